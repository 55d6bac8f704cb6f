import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { publishedPackages } from '../../scripts/workspace.js';
import nodeModules from '../src/runner/node-modules.json' with { type: 'json' };
import { declarations } from './declarations.js';
import { readStarters } from './starters.js';

const root = join(import.meta.dirname, '..', '..');

function moduleTable() {
  const ours = publishedPackages(root).flatMap(({ entries }) => entries.map(({ specifier }) => specifier));
  const imports = [
    ...ours.map((specifier, index) => `import * as m${index} from '${specifier}';`),
    ...nodeModules.map((specifier, index) => `import m${ours.length + index} from '${specifier}';`),
  ];
  const table = [...ours, ...nodeModules].map((specifier, index) => `'${specifier}': m${index}`);
  return `${imports.join('\n')}\nexport default { ${table.join(', ')} };`;
}

/** @type {Record<string, () => import('esbuild').OnLoadResult>} */
const MODULES = {
  modules: () => ({ contents: moduleTable(), resolveDir: join(root, 'playground') }),
  sample: () => ({ contents: readFileSync(join(root, 'samples', 'office-lan.pcap')), loader: 'binary' }),
  starters: () => ({ contents: JSON.stringify(readStarters()), loader: 'json' }),
  declarations: () => ({ contents: `export default ${declarations()};` }),
};

/** Makes the `playground:` modules, which src/generated.d.ts declares. @type {import('esbuild').Plugin} */
export const generated = {
  name: 'generated',
  setup(build) {
    // Only a module that seems to be a file has tsconfig.json's paths for its imports.
    build.onResolve({ filter: /^playground:/ }, ({ path }) => ({
      path: join(root, 'playground', `${path.slice('playground:'.length)}.generated`),
    }));
    for (const [name, make] of Object.entries(MODULES))
      build.onLoad({ filter: new RegExp(`[\\\\/]${name}\\.generated$`) }, make);
  },
};
