import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { chromium, type Browser, type BrowserContextOptions } from 'playwright-core';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { serveReference } from '../../playground/build/server.js';

/** Starts Chromium and the server for a file's tests, and returns what opens the firmware page. */
export function firmwarePages() {
  let browser: Browser;
  let site: Awaited<ReturnType<typeof serveReference>>;
  beforeAll(async () => {
    site = await serveReference(0);
    browser = await chromium.launch({ executablePath: process.env.IXP400_CHROMIUM ?? '/usr/bin/chromium' });
  });
  afterAll(async () => {
    site.close();
    await browser.close();
  });

  /** Whatever the page logs, throws or fetches from elsewhere fails the test. */
  return async (options: BrowserContextOptions = {}) => {
    const page = await browser.newPage(options);
    const complaints: string[] = [];
    page.on('console', (message) => complaints.push(message.text()));
    page.on('pageerror', ({ message }) => complaints.push(message));
    page.on('dialog', (dialog) => {
      complaints.push(dialog.message());
      void dialog.dismiss();
    });
    page.on('request', (request) => request.url().includes(new URL(site.url).origin) || complaints.push(request.url()));
    onTestFinished(async () => {
      await page.close();
      expect(complaints).toEqual([]);
    });
    await page.goto(`${site.url}playground/firmware.html`);
    const textOf = (selector: string, timeout = 20_000) =>
      expect.poll(async () => (await page.locator(selector).innerText()).replaceAll('\xa0', ' '), { timeout });
    return {
      page,
      textOf,
      screen: (timeout?: number) => textOf('.xterm-rows', timeout),
      led: (name: string, state: 'on' | 'off') => page.getByRole('img', { name: `${name}: ${state}` }).waitFor(),
      choose: (role: string, name: string, bytes: Uint8Array) =>
        page.setInputFiles(`#${role}`, { name, mimeType: 'application/octet-stream', buffer: Buffer.from(bytes) }),
      async drop(...paths: string[]) {
        const files = paths.map((path) => [basename(path), readFileSync(path, 'base64')]);
        const dataTransfer = await page.evaluateHandle(`(() => {
          const transfer = new DataTransfer();
          for (const [name, text] of ${JSON.stringify(files)})
            transfer.items.add(new File([Uint8Array.from(atob(text), (byte) => byte.charCodeAt(0))], name));
          return transfer;
        })()`);
        await page.dispatchEvent('body', 'drop', { dataTransfer });
      },
    };
  };
}
