// What the reference adds to TypeDoc. Each part is in typedoc/.
import { join } from 'node:path';
import { Converter, PageEvent } from 'typedoc';
import { addCNames } from './typedoc/c-name-pages.js';
import { drawDiagrams } from './typedoc/diagrams.js';
import { resolveLinksAcrossPackages } from './typedoc/links.js';
import { gatherTags, nameParameters, orderByTask } from './typedoc/members.js';
import { categorizePages, describePackages, foldReExports } from './typedoc/package-pages.js';
import { linkPlayground } from './typedoc/playground-links.js';
import { publishSources } from './typedoc/source-pages.js';

/** @import { Application } from 'typedoc' */

const root = join(import.meta.dirname, '..');
/** TypeDoc makes its categories at priority -200, and resolves its links at -300. */
const AFTER_TYPEDOC = -400;

/** @type {(app: Application) => Promise<void>} */
export async function load(app) {
  const { converter, renderer } = app;
  converter.on(Converter.EVENT_RESOLVE_BEGIN, ({ project }) => {
    categorizePages(root, project);
    foldReExports(project);
  });
  addCNames(app, join(root, 'docs', 'c-names'));
  converter.on(
    Converter.EVENT_RESOLVE_END,
    ({ project }) => {
      nameParameters(project);
      orderByTask(project);
      describePackages(app, root, project);
      resolveLinksAcrossPackages(project);
      gatherTags(project);
    },
    AFTER_TYPEDOC,
  );
  publishSources(app, root);
  linkPlayground(app);
  await drawDiagrams(app);
  // A page opened from disk may not load the icons' file. It need not, since a script puts them into every page.
  renderer.on(PageEvent.END, (page) => {
    page.contents = page.contents?.replace(/href="[./]*assets\/icons\.svg#/g, 'href="#');
  });
}
