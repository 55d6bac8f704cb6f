import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { Ixp4xx, Random } from '@ixp400/ixp4xx';
import { tool } from '@ixp400/testing';
import { loadElf, XScaleCore } from '@ixp400/xscale';
import { describe, expect, it } from 'vitest';
import { buildProgram } from './guest.js';
import { AREA_BYTES, RandomProgram } from './random-program.js';

const CASES = 600;
const SEEDS = Array.from({ length: Number(process.env.IXP400_SEEDS ?? 3) }, (_, index) => index + 1);

async function runOnCore(path: string, translateAfter: number) {
  const symbols = tool('arm-linux-gnueabi-nm', '-g', path);
  const addressOf = (name: string) => parseInt(new RegExp(`(\\w+) . ${name}$`, 'm').exec(symbols)?.[1] ?? '', 16);
  const chip = new Ixp4xx({ sdramMegabytes: 8 });
  const core = new XScaleCore(chip, { translateAfter });
  loadElf(core, readFileSync(path));
  core.registers.pc = addressOf('bare');
  core.setBreakpoint(addressOf('finish'));
  core.start();
  await chip.clock.run({ milliseconds: 10 });
  expect([core.running, core.registers.pc, chip.faults]).toEqual([false, addressOf('finish'), []]);
  return Buffer.from(core.readMemory(addressOf('areas'), CASES * AREA_BYTES));
}

describe.each([
  ['little', 'qemu-arm'],
  ['big', 'qemu-armeb'],
] as const)('random %s-endian programs', (endian, qemu) => {
  it.each(SEEDS)(`leave the registers, flags and memory that ${qemu} does, with seed %i`, async (seed) => {
    const program = new RandomProgram(new Random(seed + (endian === 'big' ? 1000 : 0)), CASES);
    const path = buildProgram('main.s', program.source, endian);
    tool(qemu, '-version');
    const expected = execFileSync(qemu, ['-cpu', 'pxa255', path]);
    expect(expected).toHaveLength(CASES * AREA_BYTES);

    for (const translateAfter of [Infinity, 1e9, 0]) {
      const actual = await runOnCore(path, translateAfter);
      program.cases.forEach((body, index) => {
        const area = (all: Buffer) => all.toString('hex', index * AREA_BYTES, (index + 1) * AREA_BYTES).match(/.{8}/g);
        expect(area(actual), `translateAfter ${translateAfter}:\n${body}\n`).toEqual(area(expected));
      });
    }
  });
});
