import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { chromium, type Page } from 'playwright-core';
import { expect, onTestFinished } from 'vitest';
import { runProgram, type Files } from './portable-program.js';
import { sampleImage } from './sample-firmware.js';
import { ROOT } from './tools.js';

export const PORTABLE_PROGRAM = join(import.meta.dirname, 'portable-program.ts');

/** Has Chromium load a page that sets `globalThis.runProgram`, and holds its results to those of Node.js. */
export async function expectSameAsNode(load: (page: Page) => Promise<unknown>): Promise<void> {
  const input = readFileSync(join(ROOT, 'samples/office-lan.pcap'));
  const packed = ['gzip', 'zstd', 'lz4'].map((tool) => execFileSync(tool, ['-c'], { input }));
  const files: Files = { captures: [input, ...packed].map((bytes) => [...bytes]), flash: [...sampleImage()] };
  const expected = await runProgram(files);
  expect(expected.bridged[3].frames).toBeGreaterThan(10);
  expect(expected.firmware[0]).toContain('The reset button was pressed.');

  const browser = await chromium.launch({ executablePath: process.env.IXP400_CHROMIUM ?? '/usr/bin/chromium' });
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  const complaints: string[] = [];
  page.on('console', (message) => ['warning', 'error'].includes(message.type()) && complaints.push(message.text()));
  page.on('pageerror', ({ message }) => complaints.push(message));
  await load(page);
  expect(complaints).toEqual([]);
  expect(await page.evaluate(`runProgram(${JSON.stringify(files)})`)).toEqual(expected);
  expect(complaints).toEqual([]);
}
