import { join } from 'node:path';

const platforms = join(import.meta.dirname, '..', 'platforms');

/**
 * tsconfig.json maps the workspace's packages to their sources for Node.js. This makes the choices that the published
 * packages' conditions make for a browser. A bundle that has reports also needs `inlineChartLibrary`.
 *
 * @type {import('esbuild').Plugin}
 */
export const webSources = {
  name: 'web-sources',
  setup(build) {
    build.onResolve({ filter: /^#(ixp4xx|xscale|host)\// }, ({ path }) => {
      const [owner, module] = path.slice(1).split('/');
      return { path: join(platforms, owner, 'src/runtime/web', `${module}.ts`), sideEffects: false };
    });
    build.onResolve({ filter: /^@ixp400\/host$/ }, () => ({ path: join(platforms, 'host/src/browser.ts') }));
  },
};
