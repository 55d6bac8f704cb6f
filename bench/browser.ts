import { chromium } from 'playwright-core';
import { runProgram, type Benchmark } from './benchmark.js';
import { bundleProgram } from './installed.js';

const SECONDS = '10';
const MOST_MILLISECONDS = 600_000;

/** Runs one of `bench/programs` in a page of a new browser. Returns what it printed as JSON. */
async function runInChromium(name: string, ...args: string[]): Promise<unknown> {
  const content = bundleProgram(name, ...args);
  const browser = await chromium.launch({ executablePath: process.env.IXP400_CHROMIUM ?? '/usr/bin/chromium' });
  try {
    const page = await browser.newPage();
    const failed = new Promise<never>((_, reject) => page.on('pageerror', reject));
    const printed = page.waitForEvent('console', { timeout: MOST_MILLISECONDS });
    const [line] = await Promise.race([failed, Promise.all([printed, page.addScriptTag({ content, type: 'module' })])]);
    return JSON.parse(line.text());
  } finally {
    await browser.close();
  }
}

export const browserBenchmarks: readonly Benchmark[] = [
  {
    work: "the README's bridge, in Chromium",
    beside: 'Node.js',
    unit: 'frames/s',
    target: { atLeast: 0.5 },
    measure: async () => ({
      ours: (await runInChromium('bridge', SECONDS)) as number,
      peer: runProgram('bridge', SECONDS) as number,
    }),
  },
];
