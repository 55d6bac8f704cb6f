// Leads from every page to the playground.
import { PageEvent } from 'typedoc';

/** @import { Application } from 'typedoc' */

const TOOLBAR_LINKS = '<div id="tsd-toolbar-links">';

/** @type {(app: Application) => void} */
export function linkPlayground(app) {
  app.renderer.on(PageEvent.END, (page) => {
    const folder = `${'../'.repeat(page.url.split('/').length - 1) || './'}playground/`;
    page.contents = page.contents?.replace(TOOLBAR_LINKS, `$&<a href="${folder}index.html">Playground</a>`);
  });
}
