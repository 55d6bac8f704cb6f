import { readdirSync, readFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { inflateSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { lackedByBrowsers } from '../../docs/typedoc/playground-links.js';
import { commentsIn, tagged } from '../../scripts/contracts/comments.js';
import { sourcesOf } from '../../scripts/contracts/sources.js';
import { publishedPackages } from '../../scripts/workspace.js';
import { servedReference } from '../support/browser.js';
import { examplesIn, examplesInText } from '../support/examples.js';
import { ROOT } from '../support/tools.js';

const REFERENCE = join(ROOT, 'docs/reference');
const FOLDERS = publishedPackages(ROOT).map(({ folder }) => folder);
const MARKDOWN = [
  ...[ROOT, ...FOLDERS].map((folder) => join(folder, 'README.md')),
  ...readdirSync(join(ROOT, 'docs')).flatMap((name) => (name.endsWith('.md') ? join(ROOT, 'docs', name) : [])),
];
/** What each example prints. The unit tests hold Node.js to the same text. */
const PRINTED = new Map(
  [
    ...MARKDOWN.flatMap(examplesIn),
    ...FOLDERS.flatMap(sourcesOf)
      .flatMap((path) => commentsIn(readFileSync(path, 'utf8')))
      .flatMap((comment) => tagged(comment, 'example').flatMap(examplesInText)),
  ].map(({ code, output }) => [code, output]),
);

/** The first button of each example, by page. */
const BUTTONS = new Map<string, { code: string; index: number }[]>();
const withButton = new Set<string>();
for (const file of readdirSync(REFERENCE, { recursive: true, encoding: 'utf8' })) {
  if (!file.endsWith('.html')) continue;
  [...readFileSync(join(REFERENCE, file), 'utf8').matchAll(/#code=([\w-]+)"/g)].forEach(([, packed], index) => {
    const code = inflateSync(Buffer.from(packed, 'base64url')).toString();
    if (!withButton.has(code)) BUTTONS.set(file, [...(BUTTONS.get(file) ?? []), { code, index }]);
    withButton.add(code);
  });
}

/** Runs in the browser: shows another page's examples, and presses those buttons in turn. */
const PRESS = `async ([file, indices]) => {
  const other = new DOMParser().parseFromString(await (await fetch(file)).text(), 'text/html');
  const bars = [...other.querySelectorAll('.example-bar:has(button)')];
  const results = [];
  for (const bar of indices.map((index) => bars[index])) {
    document.body.replaceChildren(bar);
    const status = bar.querySelector('output');
    bar.querySelector('button').click();
    while (['', 'Running…'].includes(status.value)) await new Promise((resolve) => setTimeout(resolve, 10));
    const printed = (stream) => [...document.querySelectorAll(stream)].map((piece) => piece.textContent).join('');
    results.push({ status: status.value, stdout: printed('.stdout'), stderr: printed('.stderr') });
  }
  return results;
}`;

const open = servedReference();

describe("the reference's examples", () => {
  it('all have a Run button, unless they need Node.js', () => {
    expect(PRINTED.size).toBeGreaterThan(200);
    expect([...PRINTED.keys()].filter((code) => !withButton.has(code) && !lackedByBrowsers(code))).toEqual([]);
  });

  it.each([
    ["import { connect } from 'node:net';", 'node:net'],
    ["await runEth('bridge', { link: { 0: 'tap:left' } });", 'a live link'],
    ["import { readFileSync } from 'node:fs';", undefined],
  ])('are known to need Node.js or not: %s', (code, lacked) => {
    expect(lackedByBrowsers(code)).toBe(lacked);
  });

  // Loading a page of the reference takes longer than its examples, so each folder's pages take turns in one.
  it.each([...new Set([...BUTTONS.keys()].map(dirname))])(
    'print what they do in Node.js: those in %s/',
    async (folder) => {
      const pages = [...BUTTONS].filter(([file]) => dirname(file) === folder);
      const { page, errors } = await open(pages[0][0]);
      for (const [file, examples] of pages) {
        const indices = examples.map(({ index }) => index);
        const results = await page.evaluate<object[]>(`(${PRESS})(${JSON.stringify([basename(file), indices])})`);
        expect
          .soft(results.map((result, at) => ({ file, code: examples[at].code, ...result })))
          .toMatchObject(examples.map(({ code }) => ({ status: 'Ran in this browser', stdout: PRINTED.get(code) })));
      }
      expect(errors).toEqual([]);
    },
    600_000,
  );

  it('load nothing of the playground until one is run, and then neither the editor nor the type checker', async () => {
    const { page, requests } = await open('index.html');
    await page.waitForLoadState('networkidle');
    expect(requests.filter((url) => !/^(assets\/|media\/|index\.html$|data:)/.test(url))).toEqual([]);
    requests.length = 0;
    await page.click('.example-bar button');
    await page.getByText('Ran in this browser').waitFor();
    const files = requests.filter((url) => !url.startsWith('blob:'));
    expect(files).toEqual(['playground/example.js', 'playground/run.worker.js']);
  });

  it('open in the playground', async () => {
    const { page } = await open('modules/dmaacc.html');
    await page.getByRole('link', { name: 'Open in the playground' }).last().click();
    await page.getByText('came with the link').waitFor();
    await page.click('#run');
    await page.getByText('Finished').waitFor();
    expect(await page.textContent('#output')).toBe(examplesIn(join(ROOT, 'packages/dmaacc/README.md'))[0].output);
  });

  it('say how to serve a page that was opened from disk', async () => {
    const { page } = await open(pathToFileURL(join(REFERENCE, 'index.html')).href);
    await page.click('.example-bar button');
    await expect.poll(() => page.textContent('.example-bar output')).toContain('pnpm playground');
    await page.getByRole('link', { name: 'Open in the playground' }).click();
    await page.locator('#from-disk').waitFor();
  });
});
