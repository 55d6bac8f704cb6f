import { execFile } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { delimiter, join, posix } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { checkPackage, createPackageFromTarballData } from '@arethetypeswrong/core';
import type { Summary } from '@ixp400/host/codelet';
import { build, transformSync } from 'esbuild';
import { publint } from 'publint';
import { formatMessage } from 'publint/utils';
import * as vite from 'vite';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { publishedPackages } from '../../scripts/workspace.js';
import { BROWSER_MODULES, everythingOf } from '../support/browser-modules.js';
import { examplesIn, packagesToInstall } from '../support/examples.js';
import { expectSameAsNode, PORTABLE_PROGRAM } from '../support/portable-check.js';
import { ROOT } from '../support/tools.js';
import { startRegistry } from './registry.js';

const PACKAGES = publishedPackages(ROOT);
const READMES = [{ shortName: 'the-project', folder: ROOT }, ...PACKAGES].map(({ shortName, folder }) => ({
  name: shortName,
  path: join(folder, 'README.md'),
}));
const TSC = join(ROOT, 'node_modules/typescript/bin/tsc');
const OLDEST_TSC = join(import.meta.dirname, 'node_modules/typescript-oldest/bin/tsc');
const VITE = join(import.meta.dirname, 'node_modules/vite/bin/vite.js');
const scratch = mkdtempSync(join(tmpdir(), 'ixp400-install-'));
const tarballs = join(scratch, 'tarballs');
let registry: Awaited<ReturnType<typeof startRegistry>>;

/** A user's environment: the checkout's own bins are not on the path. */
const USER = {
  ...process.env,
  PATH: process.env.PATH?.split(delimiter)
    .filter((folder) => !folder.startsWith(ROOT))
    .join(delimiter),
  FORCE_COLOR: '0',
  npm_config_audit: 'false',
  npm_config_fund: 'false',
  npm_config_update_notifier: 'false',
};

function shellIn(cwd: string, environment: object = {}) {
  return (program: string, ...args: string[]) =>
    new Promise<string>((resolve, reject) => {
      execFile(program, args, { cwd, env: { ...USER, ...environment }, timeout: 500_000 }, (error, stdout) => {
        if (error) reject(new Error(error.message + stdout));
        else resolve(stdout);
      });
    });
}

function newProject(name: string, environment: object = registry.environment) {
  const folder = join(scratch, name);
  mkdirSync(folder);
  writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
  return { folder, run: shellIn(folder, environment) };
}

function expectBridged(json: string) {
  const summary = JSON.parse(json) as Summary;
  expect(summary).toMatchObject({ codelet: 'eth', mode: 'bridge', ok: true });
  expect(summary.frames.forwarded).toBeGreaterThan(0);
}

const tarballOf = ({ shortName, manifest }: (typeof PACKAGES)[number]) =>
  join(tarballs, `ixp400-${shortName}-${manifest.version}.tgz`);

beforeAll(async () => {
  await shellIn(ROOT)('pnpm', '--filter', '@ixp400/*', 'pack', '--pack-destination', tarballs);
});

afterAll(() => {
  rmSync(scratch, { recursive: true, force: true });
});

describe.each(PACKAGES)('the tarball of $shortName', (published) => {
  const bytes = () => new Uint8Array(readFileSync(tarballOf(published)));

  it('passes publint', async () => {
    const { messages, pkg } = await publint({ pack: { tarball: bytes().buffer }, level: 'warning' });
    expect(messages.map((message) => formatMessage(message, pkg))).toEqual([]);
  });

  it('has the right types for ES modules and bundlers', async () => {
    const result = await checkPackage(createPackageFromTarballData(bytes()));
    if (!result.types) expect.unreachable('it has no types');
    // This is arethetypeswrong's `esm-only` profile.
    const ignored = ['node10', 'node16-cjs'];
    expect(
      result.problems.filter((problem) => !('resolutionKind' in problem && ignored.includes(problem.resolutionKind))),
    ).toEqual([]);
  });

  it('holds its licence, its README and the sources that its maps name, and no test', () => {
    const contents = createPackageFromTarballData(bytes());
    const root = `/node_modules/${published.manifest.name}`;
    const files = contents.listFiles();
    expect(files).toEqual(
      expect.arrayContaining(['LICENSE', 'README.md', 'dist/index.js.map'].map((file) => `${root}/${file}`)),
    );
    const sources = files
      .filter((file) => file.endsWith('.map'))
      .flatMap((map) =>
        (JSON.parse(contents.readFile(map)) as { sources: string[] }).sources.map((to) => posix.join(map, '..', to)),
      );
    expect(sources.filter((source) => !files.includes(source))).toEqual([]);
    expect(files.filter((file) => file.includes('.test.'))).toEqual([]);
  });

  it('declares no member that is internal', () => {
    const contents = createPackageFromTarballData(bytes());
    const declarations = contents.listFiles().filter((file) => file.endsWith('.d.ts'));
    expect(declarations.filter((file) => /^ {4}(\/\*| )\* @internal/m.test(contents.readFile(file)))).toEqual([]);
  });
});

describe('a project with every tarball', () => {
  let project: ReturnType<typeof newProject>;
  beforeAll(async () => {
    project = newProject('from-tarballs', {});
    await project.run('npm', 'install', ...PACKAGES.map(tarballOf));
  });

  /** Writes programs into a folder of the project. */
  function write(name: string, programs: string[]) {
    const folder = join(project.folder, name);
    mkdirSync(folder);
    programs.forEach((code, index) => writeFileSync(join(folder, `${index}.ts`), code));
    return { folder, run: shellIn(folder) };
  }

  it('has every command', async () => {
    expectBridged(await project.run('node_modules/.bin/ixp400', 'eth', 'bridge', '--json'));
    for (const { manifest } of PACKAGES) {
      for (const bin of Object.keys(manifest.bin ?? {})) {
        expect(await project.run(`node_modules/.bin/${bin}`, '--version')).toContain(manifest.version);
      }
    }
  });

  describe('in a browser, with no shim or setting,', () => {
    const server = { host: '127.0.0.1', port: 0 };
    let root: string;
    beforeAll(() => {
      const main = `${everythingOf(BROWSER_MODULES)}import { runProgram } from './1.ts';\nObject.assign(globalThis, { runProgram });`;
      root = write('page', [main, readFileSync(PORTABLE_PROGRAM, 'utf8')]).folder;
      writeFileSync(
        join(root, 'index.html'),
        '<link rel="icon" href="data:,"><script type="module" src="/0.ts"></script>',
      );
    });

    it('runs from esbuild', async () => {
      const { outputFiles, warnings } = await build({ entryPoints: [join(root, '0.ts')], bundle: true, write: false });
      expect(warnings).toEqual([]);
      await expectSameAsNode((page) => page.addScriptTag({ content: outputFiles[0].text }));
    });

    it("runs from Vite's build", async () => {
      const { stderr } = await promisify(execFile)('node', [VITE, 'build'], { cwd: root, env: USER });
      expect(stderr).not.toContain('externalized');
      const preview = await vite.preview({ root, preview: server });
      onTestFinished(() => preview.close());
      await expectSameAsNode((page) => page.goto(preview.resolvedUrls?.local[0] ?? ''));
    });

    it("runs from Vite's development server", async () => {
      const development = await (await vite.createServer({ root, server })).listen();
      onTestFinished(() => development.close());
      await expectSameAsNode((page) => page.goto(development.resolvedUrls?.local[0] ?? ''));
    });
  });

  it("can read each package's manifest", () => {
    const load = createRequire(join(project.folder, 'index.js'));
    for (const { manifest } of PACKAGES) {
      expect(load(`${manifest.name}/package.json`)).toMatchObject({ name: manifest.name, keywords: manifest.keywords });
    }
  });

  it("compiles the READMEs' examples with the options of tsc --init", async () => {
    // Those options leave out the types of Node.js.
    const programs = READMES.map(({ path }) => examplesIn(path)[0].code).filter((code) => !code.includes('process.'));
    const { run } = write('default-options', programs);
    await run('node', TSC, '--init');
    expect(await run('node', TSC, '--noEmit')).toBe('');
  });

  it("has types in which the oldest TypeScript finds no fault, and which the last release's programs still fit", async () => {
    const imports = PACKAGES.flatMap(({ entries }) => entries).map(
      ({ specifier }, index) => `export * as entry${index} from '${specifier}';`,
    );
    const released = examplesIn(join(ROOT, 'test/released/record/examples.md')).map(({ code }) => code);
    const { folder, run } = write('oldest-compiler', [imports.join('\n'), ...released]);
    const types = { types: ['node'], typeRoots: [join(ROOT, 'node_modules/@types')] };
    const compilerOptions = { strict: true, module: 'nodenext', target: 'es2023', noEmit: true, ...types };
    writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify({ compilerOptions }));
    expect(await run('node', OLDEST_TSC)).toBe('');

    const [version] = /\d+\.\d+/.exec(await run('node', OLDEST_TSC, '--version')) ?? [];
    expect(readFileSync(join(ROOT, 'docs/limits.md'), 'utf8')).toContain(`TypeScript ${version} or later`);
  });
});

describe('a registry', () => {
  afterAll(() => registry.stop());
  // It listens only during these tests: a run without a limit waits for as long as its process has a socket open.
  beforeAll(async () => {
    const upstream = await shellIn(scratch)('npm', 'config', 'get', 'registry');
    registry = await startRegistry(join(scratch, 'registry'), upstream.trim());
    const target = registry.environment.npm_config_registry;
    const run = shellIn(ROOT, registry.environment);
    await run('pnpm', '--filter', '@ixp400/*', 'publish', '--no-git-checks', '--registry', target);
  });

  it('gives the command', async () => {
    const { run } = newProject('from-registry');
    await run('npm', 'install', '@ixp400/cli');
    expectBridged(await run('node_modules/.bin/ixp400', 'eth', 'bridge', '--json'));
  });

  it('lets npx run a codelet', async () => {
    expectBridged(await newProject('npx').run('npx', '--yes', '@ixp400/codelet-eth', 'bridge', '--json'));
  });

  it('gives the scheduler with OSAL alone', async () => {
    const { folder, run } = newProject('scheduler');
    await run('npm', 'install', '@ixp400/atmsch');
    const installed = readdirSync(join(folder, 'node_modules')).filter((name) => !name.startsWith('.'));
    expect(installed).toEqual(['@ixp400', 'leven']);
    expect(readdirSync(join(folder, 'node_modules/@ixp400'))).toEqual(['atmsch', 'osal']);
  });

  it.concurrent.each(READMES)("gives what the first example of $name's README needs", async ({ name, path }) => {
    const { folder, run } = newProject(`readme-${name}`);
    await run('npm', 'install', '--prefer-offline', ...packagesToInstall(path));
    const [{ code, output }] = examplesIn(path);
    writeFileSync(join(folder, 'example.js'), transformSync(code, { loader: 'ts' }).code);
    expect(await run('node', 'example.js')).toBe(output);
  });

  it("gives the manual's TypeScript project, which runs the README's bridge", async () => {
    const blocks = readFileSync(join(ROOT, 'docs/getting-started.md'), 'utf8').split(/^```(?:sh)?$/m);
    const recipe = blocks.find((block) => block.includes('tsc --init')) ?? 'exit 1';
    const folder = join(scratch, 'typescript-project');
    mkdirSync(folder);
    const [{ code, output }] = examplesIn(join(ROOT, 'README.md'));
    writeFileSync(join(folder, 'bridge.ts'), code);
    expect(await shellIn(folder, registry.environment)('sh', '-ec', recipe)).toContain(output);
  });

  it("gives what the manual's packet filter needs, with its capture", async () => {
    const page = join(ROOT, 'docs/writing-an-application.md');
    const { folder, run } = newProject('filter');
    const [, setUp] = readFileSync(page, 'utf8').split(/^```(?:sh)?$/m);
    await run('sh', '-ec', setUp);
    const [{ code, output }] = examplesIn(page);
    writeFileSync(join(folder, 'filter.mjs'), code);
    expect(await run('node', 'filter.mjs')).toBe(output);
  });
});

it('installs the last commit from git, which gives the command', async () => {
  const { run } = newProject('from-git', {});
  await run('npm', 'install', `git+${pathToFileURL(ROOT).href}`);
  expectBridged(await run('node_modules/.bin/ixp400', 'eth', 'bridge', '--json'));
});
