import { readFileSync, writeFileSync } from 'node:fs';
import { ixp400, scratchFolder } from '@ixp400/testing';
import { describe, expect, it } from 'vitest';
import { assemble } from '../../playground/src/firmware/assembler.js';
import { sampleImage } from '../support/sample-firmware.js';
import { firmwarePages } from './firmware-page.js';

const open = firmwarePages();
const MARKUP = '<img src=x onerror=alert(1)>';

describe('the sample', () => {
  it('greets, blinks, echoes, and sees a button', async () => {
    const { page, screen, led, textOf } = await open();
    await page.click('#sample');
    await screen().toContain('Hello from an XScale core.');
    await textOf('#board-name').toBe('NSLU2 (IXP420)');
    for (const state of ['on', 'off', 'on'] as const) await led('ready', state);
    await page.keyboard.type('é!');
    await screen().toContain('é!');
    await led('status', 'on');
    await led('disk-1', 'off');
    await page.getByRole('button', { name: 'power' }).click();
    await led('disk-1', 'on');
    await screen().toContain('The power button was pressed.');
  });

  it('can be run, pressed, typed at and stopped by keyboard alone', async () => {
    const { page, screen, led, textOf } = await open();
    const reach = async (key: string, label: string) => {
      for (let step = 0; (await page.evaluate('document.activeElement.textContent')) !== label; step++) {
        expect(step).toBeLessThan(30);
        await page.keyboard.press(key);
      }
    };
    await reach('Tab', 'Run the sample');
    await page.keyboard.press('Enter');
    await screen().toContain('Each key is echoed');
    await page.keyboard.type('a\tb');
    await screen().toMatch(/a +b/);
    await reach('Shift+Tab', 'reset');
    await page.keyboard.press('Space');
    await led('disk-2', 'on');
    await reach('Shift+Tab', 'Stop');
    await page.keyboard.press('Enter');
    await textOf('#status').toBe('Stopped');
    await expect.poll(() => page.workers().length, { timeout: 20_000 }).toBe(0);
  });

  it('does not run ahead of the wall clock', async () => {
    const { page, textOf } = await open();
    const start = performance.now();
    await page.click('#sample');
    await textOf('#time').toMatch(/^([2-9]|\d\d+)\./);
    expect(performance.now() - start).toBeGreaterThan(1950);
  });

  it('fits a narrow screen', async () => {
    const { page, screen } = await open({ viewport: { width: 360, height: 700 } });
    await page.click('#sample');
    await screen().toContain('Hello');
    expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(360);
  });
});

describe("a user's firmware", () => {
  it('can be stopped while it computes for ever', async () => {
    const { page, choose, textOf } = await open();
    await choose('flash', 'busy.img', assemble('again: add r0, r0, #1\n b again'));
    await page.click('#boot');
    await textOf('#board-name').toContain('IXDP425');
    await page.click('#stop');
    await expect.poll(() => page.workers().length, { timeout: 20_000 }).toBe(0);
  });

  it('is said to have halted, and what it wrote to the flash can be saved', async () => {
    const { page, choose, textOf } = await open();
    // A routine in SDRAM programs a half word, with Intel's commands 0x40 and then 0xff. The assembler has no strh.
    const image = assemble(`
      ldr r0, timing\n ldr r1, [r0]\n orr r1, r1, #2\n str r1, [r0]
      adr r0, routine\n mov r1, #0x10000000\n mov r2, #16
      copy: ldr r3, [r0], #4\n str r3, [r1], #4\n subs r2, r2, #1\n bne copy
      ldr r0, place\n mov r1, #0x40\n mov r2, #0x5a\n mov pc, #0x10000000
      routine: .word 0xe1c010b0\n .word 0xe1c020b0
      poll: .word 0xe1d010b0\n tst r1, #0x80\n beq poll\n b .
      timing: .word 0xc4000000
      place: .word 0x50030002`);
    await choose('flash', 'writer.img', image);
    await page.click('#boot');
    await textOf('#status').toBe('The core has halted');
    const [download] = await Promise.all([page.waitForEvent('download'), page.click('#save-flash')]);
    const expected = Buffer.alloc(16 << 20, 0xff);
    expected.set(image);
    expected.set([0, 0x5a], 0x30000);
    expect(readFileSync(await download.path()).equals(expected)).toBe(true);
  });

  it("stays text, in a file's name and on the console", async () => {
    const { page, choose, screen, textOf } = await open();
    await choose('flash', MARKUP, new Uint8Array(64));
    await page.click('#boot');
    await textOf('#problem').toContain(`${MARKUP}: it does not begin with ARM code`);
    await page.click('#sample');
    await screen().toContain('Each key is echoed');
    await page.keyboard.insertText(`${MARKUP}\x1b]0;title\x07\x1b]8;;${page.url()}\x07link\x1b]8;;\x07`);
    await screen().toContain(`${MARKUP}link`);
    const box = await page.locator('.xterm-rows span', { hasText: /^link$/ }).boundingBox();
    await page.mouse.click((box?.x ?? NaN) + 5, (box?.y ?? NaN) + 5);
    expect([await page.locator('img, main a').count(), await page.title()]).toEqual([0, 'Firmware | ixp400']);
  });

  it('is not booted with a wrong setting, which is shown even if it was folded away', async () => {
    const { page } = await open();
    await page.click('text=More settings');
    await page.fill('#memory', '4');
    await page.click('text=More settings');
    await page.click('#boot');
    expect([await page.evaluate('document.activeElement.id'), page.workers()]).toEqual(['memory', []]);
  });

  const reversed = Buffer.from(sampleImage()).swap32();
  it.each([
    ['nothing', {}],
    ['a text file as a kernel', { kernel: Buffer.from('hello') }],
    ['a tree with no kernel', { dtb: Buffer.from('/dts-v1/;') }],
    ['a cut gzip file as a kernel', { kernel: Buffer.from('1f8b080000000000', 'hex') }],
    ['a flash image as a program', { elf: sampleImage() }],
    ['a program and a kernel', { elf: sampleImage(), kernel: sampleImage() }],
    ['a reversed flash image', { flash: reversed }],
    ['an empty flash image', { flash: new Uint8Array(0) }],
    ['too large a flash image', { flash: new Uint8Array(33 << 20) }],
  ])('is refused in the words of ixp400 boot: %s', async (_, files) => {
    const { page, choose, textOf } = await open();
    const path = scratchFolder();
    for (const [role, bytes] of Object.entries<Uint8Array>(files)) {
      writeFileSync(path(role), bytes);
      await choose(role, role, bytes);
    }
    const { status, stderr } = ixp400(['boot', ...Object.keys(files).flatMap((role) => [`--${role}`, path(role)])]);
    expect(status).toBe(2);
    await page.click('#boot');
    await textOf('#problem').toBe(
      stderr
        .replaceAll(`${path('')}/`, '')
        .replace(/^ixp400.*?: /, '')
        .trim(),
    );
  });
});
