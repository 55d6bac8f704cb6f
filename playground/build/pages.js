// Wraps each page's body in what all of them share.

/**
 * @typedef {object} Page
 * @property {string} folder Under src/. It has the body in page.html, and the script, which imports the style, in page.ts.
 * @property {string} file
 * @property {string} title
 */

/** @type {Page[]} */
export const PAGES = [
  { folder: 'program', file: 'index.html', title: 'Playground' },
  { folder: 'firmware', file: 'firmware.html', title: 'Firmware' },
];

/** Workers inherit it, so that no program can send a user's files elsewhere. The core's translator needs eval. */
const POLICY = [
  "default-src 'self'",
  "script-src 'self' blob: 'unsafe-eval'",
  "style-src 'self' 'unsafe-inline'",
  "img-src 'self' data:",
  "base-uri 'none'",
  "form-action 'none'",
].join('; ');

/** @type {(page: Page, body: string) => string} */
export function wholePage(page, body) {
  const links = PAGES.map(
    ({ file, title }) => `<a href="${file}"${file === page.file ? ' aria-current="page"' : ''}>${title}</a>`,
  );
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${POLICY}">
<title>${page.title} | ixp400</title>
<link rel="icon" href="data:,">
<link rel="stylesheet" href="${page.folder}.css">
<script src="frame.js"></script>
<script type="module" src="${page.folder}.js"></script>
</head>
<body>
<header class="site">
<a class="name" href="../index.html">ixp400</a>
<nav aria-label="Pages">${links.join('')}<a href="../index.html">Reference</a></nav>
<select id="theme" aria-label="Theme"><option value="os">System</option><option value="light">Light</option><option value="dark">Dark</option></select>
</header>
<p id="from-disk" class="notice" hidden>A browser runs no program for a page that was opened from disk. <code>pnpm playground</code> serves these files.</p>
${body}
</body>
</html>
`;
}
