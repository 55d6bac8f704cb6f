import { join } from 'node:path';
import { scratchFolder, tool } from '@ixp400/testing';
import { it } from 'vitest';
import { buildSystem } from '../../scripts/guest/system.js';
import { CROSS_PREFIX } from '../../scripts/guest/tools.js';
import { SAMPLE_SOURCE } from '../support/sample-firmware.js';
import { firmwarePages } from './firmware-page.js';

const open = firmwarePages();
/** The first run builds the kernel. */
const MOST_MILLISECONDS = 3600_000;

it(
  "boots Linux from dropped files, on the tree's board, and answers at its shell",
  async () => {
    const { folder, kernel, initrd } = buildSystem(scratchFolder()('guest'));
    const { page, drop, screen, led, textOf } = await open();
    await drop(initrd, join(folder, 'intel-ixp42x-linksys-nslu2.dtb'), kernel);
    await textOf('#kernel-name').toBe('zImage');
    await page.fill('#append', 'colour=teal');
    await page.click('#boot');
    await textOf('#board-name').toContain('NSLU2');
    await screen(120_000).toMatch(/# \s*$/);

    await page.keyboard.type('echo $((6 * 7)) $(uname -m) $colour\n');
    await screen().toContain('42 armv5teb teal');
    await led('disk-1', 'off');
    await page.keyboard.type('echo 1 | tee /sys/class/leds/*disk-1/brightness\n');
    await led('disk-1', 'on');
    await page.keyboard.type('poweroff -f\n');
    await textOf('#status').toBe('The guest has cut the power');
  },
  MOST_MILLISECONDS,
);

it('runs a dropped ELF file on the board that is chosen', async () => {
  const path = scratchFolder();
  tool(`${CROSS_PREFIX}as`, '-EB', '-march=armv5te', SAMPLE_SOURCE, '-o', path('sample.o'));
  tool(`${CROSS_PREFIX}ld`, '-EB', '-Ttext=0', '--entry=0', path('sample.o'), '-o', path('sample.elf'));
  const { page, drop, screen, led, textOf } = await open();
  await drop(path('sample.elf'));
  await textOf('#elf-name').toBe('sample.elf');
  await page.selectOption('#board', 'nslu2');
  await page.click('#boot');
  await screen().toContain('Hello from an XScale core.');
  await page.getByRole('button', { name: 'reset' }).click();
  await led('disk-2', 'on');
});
