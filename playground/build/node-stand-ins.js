import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';

const standIns = join(import.meta.dirname, '..', 'src', 'runner', 'node');
const host = join(import.meta.dirname, '..', '..', 'platforms', 'host', 'src');
const { resolve } = createRequire(import.meta.url);

/** A slash picks the package, and not Node.js's own module. @type {Record<string, string | undefined>} */
const LIBRARIES = { assert: 'assert/', buffer: 'buffer/', events: 'events/', path: 'pathe' };

/** @type {(name: string) => string} */
function moduleFor(name) {
  const own = join(standIns, `${name.replace('/', '-')}.ts`);
  const library = LIBRARIES[name];
  if (library) return `require(${JSON.stringify(resolve(library))})`;
  if (existsSync(own)) return `require(${JSON.stringify(own)}).default`;
  return `require(${JSON.stringify(join(standIns, 'rest.ts'))}).default[${JSON.stringify(name)}]`;
}

/**
 * Gives the worker that runs programs Node.js's modules, with files in memory. So it takes the whole of `@ixp400/host`, paths
 * and all, and the codelets run as they are. It must come before `webSources`.
 *
 * @type {import('esbuild').Plugin}
 */
export const nodeStandIns = {
  name: 'node-stand-ins',
  setup(build) {
    build.onResolve({ filter: /^node:/ }, ({ path }) => ({ path: path.slice('node:'.length), namespace: 'node' }));
    build.onLoad({ filter: /./, namespace: 'node' }, ({ path }) => ({
      contents: `module.exports = ${moduleFor(path)};`,
      resolveDir: standIns,
    }));
    build.onResolve({ filter: /^@ixp400\/host$/ }, () => ({ path: join(host, 'index.ts') }));
    build.onResolve({ filter: /^#host\/open-file$/ }, () => ({ path: join(host, 'runtime/node/open-file.ts') }));
  },
};
