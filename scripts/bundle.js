// Bundles the ixp400 command from the sources. It needs only the root's devDependencies, so it also runs when npm
// installs this repository from git.
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { inlineChartLibrary } from './inline-chart-library.js';
import { tuneModule } from './tuning/tune-module.js';

const root = join(import.meta.dirname, '..');
const { outputFiles } = await build({
  absWorkingDir: root,
  entryPoints: { ixp400: 'codelets/cli/src/bin.ts' },
  outdir: 'dist',
  tsconfig: 'tsconfig.json',
  write: false,
  bundle: true,
  splitting: true,
  minifySyntax: true,
  platform: 'node',
  format: 'esm',
  target: 'node20',
  plugins: [inlineChartLibrary],
  external: ['koffi'],
  banner: {
    js: "import { createRequire as requireAt } from 'node:module'; const require = requireAt(import.meta.url);",
  },
});
rmSync(join(root, 'dist'), { recursive: true, force: true });
mkdirSync(join(root, 'dist'));
for (const { path, text } of outputFiles) {
  writeFileSync(path, tuneModule(path, text), { mode: text.startsWith('#!') ? 0o755 : 0o644 });
}
