// Usage: node playground/build.js
// Builds the pages that run programs into docs/reference/playground. TypeDoc empties the folder above, so this comes after it.
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { build } from 'esbuild';
import { inlineChartLibrary } from '../scripts/inline-chart-library.js';
import { webSources } from '../scripts/web-sources.js';
import { generated } from './build/generated.js';
import { nodeStandIns } from './build/node-stand-ins.js';
import { PAGES, wholePage } from './build/pages.js';

const sources = join(import.meta.dirname, 'src');
const outdir = join(import.meta.dirname, '..', 'docs', 'reference', 'playground');

/** @satisfies {import('esbuild').BuildOptions} */
const common = {
  outdir,
  tsconfig: join(import.meta.dirname, 'tsconfig.json'),
  bundle: true,
  platform: 'browser',
  target: 'es2023',
  plugins: [generated, webSources, inlineChartLibrary],
  loader: { '.s': 'text' },
  // Programs print the names of classes, and read stack traces.
  minifySyntax: true,
  minifyWhitespace: true,
};

/** Each `NAME.worker.ts` under src/ becomes `NAME.worker.js`, which `startWorker('NAME')` starts. */
const workers = readdirSync(sources, { recursive: true, encoding: 'utf8' })
  .filter((file) => file.endsWith('.worker.ts'))
  .map((file) => ({ in: join(sources, file), out: basename(file, '.ts') }));
const pages = PAGES.map(({ folder }) => ({ in: join(sources, folder, 'page.ts'), out: folder }));
const example = { in: join(sources, 'example', 'run-example.ts'), out: 'example' };
const runsPrograms = (/** @type {{ out: string }} */ { out }) => out === 'run.worker';

rmSync(outdir, { recursive: true, force: true });
mkdirSync(outdir, { recursive: true });
await Promise.all([
  build({ ...common, entryPoints: [join(sources, 'shared', 'frame.ts')], format: 'iife' }),
  build({ ...common, entryPoints: [...pages, example, ...workers.filter((one) => !runsPrograms(one))], format: 'esm' }),
  build({
    ...common,
    entryPoints: workers.filter(runsPrograms),
    format: 'esm',
    // Bundling would make `Mbuf2` of `Mbuf`, which a program prints.
    keepNames: true,
    plugins: [nodeStandIns, ...common.plugins],
  }),
]);
for (const page of PAGES) {
  writeFileSync(
    join(outdir, page.file),
    wholePage(page, readFileSync(join(sources, page.folder, 'page.html'), 'utf8')),
  );
}
