// Leads from every page to the playground, and gives each whole example a Run button.
import { deflateSync } from 'node:zlib';
import { JSX, MarkdownEvent, PageEvent } from 'typedoc';
import nodeModules from '../../playground/src/runner/node-modules.json' with { type: 'json' };

/** @import { Application } from 'typedoc' */

const element = JSX.createElement;
const TOOLBAR_LINKS = '<div id="tsd-toolbar-links">';
const FENCE = /^```ts\n([^]*?)^```$/gm;
/** The Markdown parser's own priority is 0. */
const BEFORE_PARSING = 100;
/** All that a page loads until a button is pressed. A browser imports nothing for a page that was opened from disk. */
const LOADER = `
addEventListener('click', ({ target }) => {
  const bar = target.closest('.example-bar button')?.parentElement;
  if (!bar) return;
  import(new URL('example.js', bar.querySelector('a').href)).then(
    ({ toggleExample }) => toggleExample(bar),
    () => (bar.querySelector('output').value = location.protocol === 'file:'
      ? 'A page that was opened from disk cannot run it. Serve these files with: pnpm playground'
      : 'The emulator did not load.'),
  );
});`;

/** What an example uses that no browser has, if anything. @type {(code: string) => string | undefined} */
export function lackedByBrowsers(code) {
  if (/\bopenLink\(|\blink: \{|'--link\b/.test(code)) return 'a live link';
  const imported = [...code.matchAll(/\b(?:from |import\(?\s*)'([^']+)'/g)].map(([, specifier]) => specifier);
  return imported.find((specifier) => !specifier.startsWith('@ixp400/') && !nodeModules.includes(specifier));
}

/** @type {(url: string) => string} */
const playgroundFrom = (url) => `${'../'.repeat(url.split('/').length - 1)}playground/index.html`;

/** The link has the form that playground/src/shared/program-link.ts reads. @type {(code: string, url: string) => JSX.Element} */
function barFor(code, url) {
  const lacked = lackedByBrowsers(code);
  const href = `${playgroundFrom(url)}#code=${deflateSync(code).toString('base64url')}`;
  const parts =
    lacked === undefined
      ? [
          element('button', { type: 'button' }, 'Run'),
          element('a', { href }, 'Open in the playground'),
          element('output', null),
        ]
      : `This runs only in Node.js, since it uses ${lacked}.`;
  return element('div', { class: 'example-bar' }, parts);
}

/** @type {(app: Application) => void} */
export function linkPlayground(app) {
  app.renderer.on(
    MarkdownEvent.PARSE,
    (event) => {
      event.parsedText = event.parsedText.replace(FENCE, (fence, /** @type {string} */ code) =>
        /^import /m.test(code) ? `${fence}\n\n${JSX.renderElement(barFor(code, event.page.url))}\n` : fence,
      );
    },
    BEFORE_PARSING,
  );
  app.renderer.on(PageEvent.END, (page) => {
    const loader = page.contents?.includes('class="example-bar"') ? `<script>${LOADER}</script>` : '';
    page.contents = page.contents
      ?.replace(TOOLBAR_LINKS, `$&<a href="${playgroundFrom(page.url)}">Playground</a>`)
      // A browser would otherwise ask the root of the site for an icon.
      .replace('</head>', '<link rel="icon" href="data:,"/></head>')
      .replace('</body>', () => `${loader}</body>`);
  });
}
