import { join } from 'node:path';
import { build } from 'esbuild';
import { it } from 'vitest';
import { inlineChartLibrary } from '../../scripts/inline-chart-library.js';
import { webSources } from '../../scripts/web-sources.js';
import { expectSameAsNode, PORTABLE_PROGRAM } from '../support/portable-check.js';
import { ROOT } from '../support/tools.js';

it('waits, ciphers, captures, reports and firmware give the same results in Chromium as in Node.js', async () => {
  const { outputFiles } = await build({
    entryPoints: [PORTABLE_PROGRAM],
    tsconfig: join(ROOT, 'tsconfig.json'),
    bundle: true,
    write: false,
    globalName: 'program',
    plugins: [webSources, inlineChartLibrary],
  });
  await expectSameAsNode((page) =>
    page.addScriptTag({ content: `${outputFiles[0].text};var { runProgram } = program;` }),
  );
});
