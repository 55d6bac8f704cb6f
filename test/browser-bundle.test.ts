import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { expect, it } from 'vitest';
import { inlineChartLibrary } from '../scripts/inline-chart-library.js';
import { webSources } from '../scripts/web-sources.js';
import { BROWSER_MODULES, everythingOf } from './support/browser-modules.js';
import { ROOT } from './support/tools.js';

const NODE_GLOBALS = ['Buffer', 'process', 'setImmediate', 'SharedArrayBuffer', '__dirname'];

/** Gives the lines of the bundle that use a module or a global of Node.js. */
async function nodeGlobalsIn(contents: string) {
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: ROOT },
    tsconfig: join(ROOT, 'tsconfig.json'),
    bundle: true,
    write: false,
    logLevel: 'silent',
    platform: 'browser',
    format: 'esm',
    plugins: [webSources, inlineChartLibrary],
    // Libraries test for these globals before they use them. The tests of the installed packages bundle them too.
    packages: 'external',
    define: Object.fromEntries(NODE_GLOBALS.map((name) => [name, `ONLY_IN_NODE_${name}`])),
  });
  return outputFiles[0].text.split('\n').filter((line) => /ONLY_IN_NODE_|(from |import\()"node:/.test(line));
}

it('the libraries take nothing from Node.js in a browser', async () => {
  expect(await nodeGlobalsIn(everythingOf(BROWSER_MODULES))).toEqual([]);
});

it("the firmware page takes nothing from Node.js with the command's code", async () => {
  expect(await nodeGlobalsIn("import './playground/src/firmware/firmware.worker.js';")).toEqual([]);
});

it('the search for what they take finds it in the codelets', async () => {
  const found = (await nodeGlobalsIn("export * from '@ixp400/host/codelet';")).join('\n');
  expect(found).toContain('ONLY_IN_NODE_process');
  expect(found).toContain('"node:fs"');
});

it.each(['ixp4xx', 'xscale', 'host'])('%s has a variant for browsers of each one for Node.js', (name) => {
  const modulesFor = (runtime: string) =>
    readdirSync(join(ROOT, 'platforms', name, 'src/runtime', runtime)).filter((file) => !file.includes('.test.'));
  expect(modulesFor('web')).toEqual(modulesFor('node'));
});
