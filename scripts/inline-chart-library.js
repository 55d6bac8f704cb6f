// Usage: node inline-chart-library.js FILE, which replaces the compiled report/chart-library.js.
import { readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';

const { resolve } = createRequire(import.meta.url);
const SOURCE = join(import.meta.dirname, '../platforms/host/src/report/chart-library.ts');

/** The source reads the report's chart library from node_modules, which neither a bundle nor a browser has. This holds its text. */
function inlined() {
  const files = [...readFileSync(SOURCE, 'utf8').matchAll(/(\w+): readInstalled\('([^']+)'\)/g)];
  const texts = Object.fromEntries(files.map(([, part, file]) => [part, readFileSync(resolve(file), 'utf8')]));
  return `export function readChartLibrary() {\n  return ${JSON.stringify(texts)};\n}\n`;
}

/** @type {import('esbuild').Plugin} */
export const inlineChartLibrary = {
  name: 'inline-chart-library',
  setup(build) {
    build.onLoad({ filter: /report[\\/]chart-library\.ts$/ }, () => ({ contents: inlined() }));
  },
};

if (process.argv[1] === import.meta.filename) writeFileSync(process.argv[2], inlined());
