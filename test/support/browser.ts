import { existsSync } from 'node:fs';
import { chromium, type Browser, type BrowserContext, type BrowserContextOptions } from 'playwright-core';
import { afterAll, beforeAll, onTestFinished } from 'vitest';
import { serveReference } from '../../playground/build/server.js';

const CHROMIUM = process.env.IXP400_CHROMIUM ?? '/usr/bin/chromium';

/** Starts Chromium and serves the reference under a path, for a file's tests. It gives the function that opens a page. */
export function servedReference() {
  let browser: Browser;
  /** Pages without options share it, and so its cache. */
  let usual: BrowserContext;
  let server: Awaited<ReturnType<typeof serveReference>>;
  beforeAll(async () => {
    if (!existsSync(CHROMIUM)) throw new Error('chromium is missing; install it with: apt-get install chromium');
    server = await serveReference(0);
    browser = await chromium.launch({ executablePath: CHROMIUM });
    usual = await browser.newContext();
  });
  afterAll(async () => {
    server.close();
    await browser.close();
  });

  return async (path: string, options?: BrowserContextOptions) => {
    const page = await (options ? browser.newPage(options) : usual.newPage());
    onTestFinished(() => page.close());
    const errors: string[] = [];
    /** What was fetched, with the reference's own address taken off. */
    const requests: string[] = [];
    page.on('console', (message) => message.type() === 'error' && errors.push(message.text()));
    page.on('pageerror', ({ message }) => errors.push(message));
    page.on('request', (request) => requests.push(request.url().replace(server.url, '')));
    await page.goto(new URL(path, server.url).href);
    return { page, errors, requests, base: server.url };
  };
}
