// What is measured is what people install: the packages from their tarballs, in a project of their own.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { buildSync, transformSync } from 'esbuild';

/** Scripts run from the root of the workspace. */
export const ROOT = process.cwd();

/** A folder that lasts for the whole run. It is outside the checkout, so that no import can fall back on the workspace. */
export const SCRATCH = mkdtempSync(join(tmpdir(), 'ixp400-bench-'));
process.on('exit', () => rmSync(SCRATCH, { recursive: true, force: true }));

const PROJECT = join(SCRATCH, 'project');
/** The installed command, once {@link installPackages} has run. */
export const IXP400 = join(PROJECT, 'node_modules', '.bin', 'ixp400');

const RELEASED_COMMIT = 'dc12bac';

function runIn(cwd: string, program: string, ...args: string[]): string {
  return execFileSync(program, args, { cwd, encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] });
}

/** Packs what `pnpm build` made, and has npm install it. */
export function installPackages(): void {
  const tarballs = join(SCRATCH, 'tarballs');
  runIn(ROOT, 'pnpm', '--filter', '@ixp400/*', 'pack', '--pack-destination', tarballs);
  mkdirSync(PROJECT);
  writeFileSync(join(PROJECT, 'package.json'), '{ "type": "module" }');
  const paths = readdirSync(tarballs).map((name) => join(tarballs, name));
  runIn(PROJECT, 'npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', '--loglevel=error', ...paths);
}

/**
 * Runs one of `bench/programs` as a user's program: in a process of its own, importing the installed packages, with
 * nothing done to it but the removal of its types. Returns what it printed as JSON.
 */
export function runProgram(name: string, ...args: string[]): unknown {
  const source = readFileSync(join(ROOT, 'bench', 'programs', `${name}.ts`), 'utf8');
  writeFileSync(join(PROJECT, `${name}.js`), transformSync(source, { loader: 'ts' }).code);
  return JSON.parse(runIn(PROJECT, process.execPath, `${name}.js`, ...args));
}

/** Bundles one of `bench/programs` for a browser, from the installed packages. A page has no arguments, so they are built in. */
export function bundleProgram(name: string, ...args: string[]): string {
  const contents = readFileSync(join(ROOT, 'bench', 'programs', `${name}.ts`), 'utf8');
  const { outputFiles } = buildSync({
    stdin: { contents, loader: 'ts', resolveDir: PROJECT },
    absWorkingDir: PROJECT,
    bundle: true,
    write: false,
    format: 'esm',
    define: { 'process.argv': JSON.stringify(['node', name, ...args]) },
  });
  return outputFiles[0].text;
}

/**
 * The command of the released commit. `IXP400_RELEASED` names a checkout of it that is built already; otherwise it is
 * built from the history, the first time that a row asks for it.
 */
export function releasedCommand(): string {
  const ready = process.env.IXP400_RELEASED;
  const folder = ready ? resolve(ready) : join(SCRATCH, 'released');
  const command = join(folder, 'dist', 'ixp400.js');
  if (existsSync(command)) return command;
  if (ready) throw new Error(`${command} is missing; IXP400_RELEASED must name a built checkout of ${RELEASED_COMMIT}`);
  const archive = join(SCRATCH, 'released.tar');
  runIn(ROOT, 'git', 'archive', '--prefix=released/', `--output=${archive}`, RELEASED_COMMIT);
  runIn(SCRATCH, 'tar', '-xf', archive);
  runIn(folder, 'pnpm', 'install', '--frozen-lockfile', '--prefer-offline', '--ignore-scripts');
  runIn(folder, process.execPath, 'scripts/bundle.js');
  return command;
}
