import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { inflateSync } from 'node:zlib';
import { chromium, type Browser, type BrowserContextOptions, type Page } from 'playwright-core';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { readCNames } from '../../docs/typedoc/c-name-files.js';
import { publishedPackages } from '../../scripts/workspace.js';
import { ROOT } from '../support/tools.js';

const CHROMIUM = process.env.IXP400_CHROMIUM ?? '/usr/bin/chromium';
let browser: Browser | undefined;

beforeAll(async () => {
  if (!existsSync(CHROMIUM)) throw new Error('chromium is missing; install it with: apt-get install chromium');
  browser = await chromium.launch({ executablePath: CHROMIUM });
});
afterAll(() => browser?.close());

async function open(path: string, options: BrowserContextOptions = {}) {
  if (!browser) throw new Error('the browser did not start');
  const page = await browser.newPage({ offline: true, ...options });
  onTestFinished(() => page.close());
  const errors: string[] = [];
  page.on('console', (message) => message.type() === 'error' && errors.push(message.text()));
  page.on('pageerror', ({ message }) => errors.push(message));
  await page.goto(pathToFileURL(join(ROOT, 'docs/reference', path)).href);
  return { page, errors };
}

async function followFirstResult(page: Page, text: string) {
  await page.click('#tsd-search-trigger');
  const first = page.locator('#tsd-search-results a').first();
  // The index loads in the background, and what is typed before then finds nothing.
  await expect
    .poll(
      async () => {
        await page.fill('#tsd-search-input', text);
        return first.count();
      },
      { timeout: 90_000, interval: 500 },
    )
    .toBe(1);
  await first.click();
  await page.waitForURL((url) => url.hash !== '');
}

it.each([
  ['ixEthAccPortTxFrameSubmit', 'ethacc.EthAcc.html#porttxframesubmit'],
  ['ixOsalMutexLock', 'osal.Mutex.html#lock'],
])('the search box leads from %s to its method', async (cName, target) => {
  const { page, errors } = await open('index.html');
  await followFirstResult(page, cName);
  expect(page.url()).toContain(target);
  expect(await page.locator('.col-content').innerText()).toContain(cName);
  expect(errors).toEqual([]);
});

it.each([
  ['a type', 'IxEthAccPortId', 'EthPort', '.EthPort.html'],
  ['a callback', 'IxAtmdAccRxVcRxCallback', 'AtmRxCallback', 'atmdacc.AtmRxCallback.html'],
  ['an enumerator', 'IX_QMGR_Q_SOURCE_ID_NOT_E', "'not-empty'", 'qmgr.NotificationSource.html'],
  ['the start of longer names', 'IX_DMA_COPY', "'copy'", 'dmaacc.DmaMode.html'],
  ['a flag', 'IX_ETHACC_NE_BCASTMASK', 'EthFlag.Broadcast', 'ethacc.EthFlag.html#broadcast'],
  ['a macro', 'IX_OSAL_MBUF_POOL_GET', 'MbufPool.alloc', 'osal.MbufPool.html#alloc'],
  ['a limit', 'IX_ATM_MAX_VPI', '255', 'atmdacc.AtmVcAddress.html#vpi'],
  ['a status that is thrown', 'IX_ETH_ACC_PORT_UNINITIALIZED', 'Thrown before', 'ethacc.EthAcc.html#portinit'],
  ['a status that is returned', 'IX_QMGR_Q_OVERFLOW', "'overflow'", 'qmgr.QueueWriteResult.html'],
  ['a name without a counterpart', 'IX_ETH_TX_Q_FULL', 'No counterpart', 'ethacc.EthAcc.html#porttxframesubmit'],
])('the search box leads from %s, %s, to a line that links on', async (_, cName, says, target) => {
  const { page, errors } = await open('index.html');
  await followFirstResult(page, cName);
  const line = page.locator(':target');
  expect(await line.getAttribute('id')).toBe(cName);
  expect(await line.innerText()).toContain(says);
  await line.locator('a').first().click();
  await page.waitForURL((url) => url.href.endsWith(target));
  expect(errors).toEqual([]);
});

it('the search index has every C name of the sources and of docs/c-names', () => {
  const tagged = publishedPackages(ROOT).flatMap(({ folder }) =>
    readdirSync(join(folder, 'src'), { recursive: true, encoding: 'utf8' })
      .filter((file) => file.endsWith('.ts'))
      .flatMap((file) => [...readFileSync(join(folder, 'src', file), 'utf8').matchAll(/@cName\s+(\w+)/g)])
      .map(([, name]) => name),
  );
  const [, packed] = readFileSync(join(ROOT, 'docs/reference/assets/search.js'), 'utf8').split('"');
  const index = inflateSync(Buffer.from(packed, 'base64')).toString();
  expect(tagged).toContain('ixQMgrInit');
  const mapped = [...readCNames(join(ROOT, 'docs/c-names')).values()].flat().map(({ name }) => name);
  expect([...tagged, ...mapped].filter((name) => !index.includes(`["${name.toLowerCase()}",`))).toEqual([]);
});

it('every link leads to a file and an anchor that exist, and every parameter has a name', () => {
  const folder = join(ROOT, 'docs/reference');
  const pages = new Map(
    readdirSync(folder, { recursive: true, encoding: 'utf8' })
      .filter((file) => file.endsWith('.html'))
      .map((file) => [join(folder, file), readFileSync(join(folder, file), 'utf8')]),
  );
  const broken = [...pages].flatMap(([path, html]) =>
    [...html.matchAll(/<a [^>]*?href="(?!\w+:)([^"#]+)#?([^"]*)"/g)]
      .filter(([, file, anchor]) => {
        const target = join(dirname(path), decodeURIComponent(file));
        // A link to the playground carries a program.
        return anchor && !anchor.startsWith('code=')
          ? !pages.get(target)?.includes(` id="${anchor}"`)
          : !existsSync(target);
      })
      .map(([link]) => `${path}: ${link}`),
  );
  expect(pages.size).toBeGreaterThan(500);
  expect(broken).toEqual([]);
  expect([...pages].filter(([, html]) => html.includes('__namedParameters')).map(([path]) => path)).toEqual([]);
});

it("a component's page has its purpose, its diagram, its methods by task and its README, in that order", async () => {
  const { page, errors } = await open('modules/atmsch.html');
  expect(await page.locator('.col-content p:first-child ~ .diagram ~ #methods-by-task').count()).toBe(1);
  expect(await page.locator('.col-content').innerText()).toMatch(/Methods by task[^]*Setting up: [^]*new AtmSch\(/);
  expect(errors).toEqual([]);
});

it.each([
  ['light', 'rgb(34, 34, 34)'],
  ['dark', 'rgb(245, 245, 245)'],
] as const)("a diagram fits a phone, and its labels have the %s theme's colour", async (colorScheme, colour) => {
  const { page } = await open('modules/atmsch.html', { colorScheme, viewport: { width: 360, height: 740 } });
  const box = await page.locator('.diagram svg').boundingBox();
  expect(box && box.x + box.width).toBeLessThanOrEqual(360);
  expect(await page.evaluate("getComputedStyle(document.querySelector('.diagram text')).fill")).toBe(colour);
  expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(360);
});

it('a method links to its line of the source', async () => {
  const { page, errors } = await open('classes/qmgr.QMgr.html');
  await page.locator('.tsd-member:has(> #qread) .tsd-sources a').click();
  await page.waitForURL(/source\/packages\/qmgr\/src\/qmgr\.ts\.html#L\d+$/);
  expect(await page.locator(':target').innerText()).toContain('qRead(queue: number): number | undefined {');
  const shown = await page.locator('pre > span').allTextContents();
  const source = readFileSync(join(ROOT, 'packages/qmgr/src/qmgr.ts'), 'utf8');
  expect(shown.map((line, index) => line.slice(String(index + 1).length)).join('')).toBe(source);
  expect(errors).toEqual([]);
});

it("the SDK's page lists what is its own, and links to the packages that it passes on", async () => {
  const { page } = await open('modules/sdk.html');
  const listed = await page.locator('.tsd-member-summary-name').allInnerTexts();
  expect(listed.map((name) => name.trim())).toContain('createSdk');
  expect(listed.join()).not.toContain('QMgr');
  expect(await page.locator('.tsd-tag-alsoExports a[href$="qmgr.html"]').count()).toBe(1);
});
