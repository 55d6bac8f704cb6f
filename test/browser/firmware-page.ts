import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import type { BrowserContextOptions } from 'playwright-core';
import { expect, onTestFinished } from 'vitest';
import { servedReference } from '../support/browser.js';

/** Starts Chromium and the server for a file's tests, and returns what opens the firmware page. */
export function firmwarePages() {
  const open = servedReference();

  /** An error, a dialog or a fetch from elsewhere fails the test. */
  return async (options: BrowserContextOptions = {}) => {
    const { page, errors, requests, base } = await open('playground/firmware.html', options);
    page.on('dialog', (dialog) => {
      errors.push(dialog.message());
      void dialog.dismiss();
    });
    onTestFinished(() => {
      const isOwn = (url: string) => url.startsWith('playground/') || url.startsWith(`blob:${new URL(base).origin}`);
      expect([...errors, ...requests.filter((url) => !isOwn(url))]).toEqual([]);
    });
    const textOf = (selector: string, timeout = 20_000) =>
      expect.poll(async () => (await page.locator(selector).innerText()).replaceAll('\xa0', ' '), { timeout });
    return {
      page,
      textOf,
      screen: (timeout?: number) => textOf('.xterm-rows', timeout),
      led: (name: string, state: 'on' | 'off') => page.getByRole('img', { name: `${name}: ${state}` }).waitFor(),
      choose: (role: string, name: string, bytes: Uint8Array) =>
        page.setInputFiles(`#${role}`, { name, mimeType: 'application/octet-stream', buffer: Buffer.from(bytes) }),
      drop: async (...paths: string[]) => {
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
