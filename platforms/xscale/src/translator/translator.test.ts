import { Ixp4xx, Random } from '@ixp400/ixp4xx';
import { armBytes, testCore } from '@ixp400/testing';
import { expect, it } from 'vitest';
import { Mode, XScaleCore } from '../index.js';

const SEEDS = Number(process.env.IXP400_SEEDS ?? 40);
/** With this the quick interpreter runs all that it knows. */
const NEVER_WARM = 1e9;
const CODE = 0x200;
const CODE_BYTES = 0x400;
/** Every handler goes back to a new place in the code, whose first words switch the MMU on. */
const PROLOGUE = armBytes(`
  ea000006 ea000005 ea000004 ea000003 ea000002 ea000001 ea000000 eaffffff
  e28ee004 @ add lr, lr, #4
  e20eefff @ and lr, lr, #0x3fc
  e28eec02 @ add lr, lr, #0x200
  e1b0f00e @ movs pc, lr
  e3a00901 @ mov r0, #0x4000
  ee020f10 @ mcr p15, 0, r0, c2, c0, 0
  e3a00001 @ mov r0, #1
  ee030f10 @ mcr p15, 0, r0, c3, c0, 0
  ee0f0f11 @ mcr p15, 0, r0, c15, c1, 0
  ee110f10 @ mrc p15, 0, r0, c1, c0, 0
  e3800c02 @ orr r0, r0, #0x200
  e3800001 @ orr r0, r0, #1
  ee010f10 @ mcr p15, 0, r0, c1, c0, 0`);
const SET_UP = { at: 0x30, instructions: 9 };

/** Any encoding at all, but leaning to near branches and away from the PC, so that loops form and run a while. */
function randomArm(random: Random): number {
  const word = random.below(2 ** 32);
  const condition = (random.below(2) ? 14 : random.below(15)) << 28;
  const kind = random.below(20);
  if (kind < 3) return (random.below(15) << 28) | 0x0a000000 | ((random.below(24) - 12) & 0xffffff);
  if (kind < 10) return condition | (word & 0x03ff7fff);
  if (kind < 12) return condition | (word & 0x01f77f6f) | (random.below(2) ? 0x90 : 0x80);
  if (kind < 16) return condition | 0x04000000 | (word & 0x03f77fec);
  if (kind < 17) return condition | 0x08000000 | (word & 0x01b77fff);
  if (kind < 18) return condition | 0x01000000 | (word & 0x026fff7f);
  return word;
}

function machine(seed: number, translateAfter: number) {
  const random = new Random(seed);
  const chip = new Ixp4xx({ sdramMegabytes: 8, log: () => undefined });
  const core = new XScaleCore(chip, { translateAfter });
  const thumb = seed % 4 >= 2;
  chip.sdram.write(0, PROLOGUE);
  chip.sdram.write(0x1000, random.bytes(0x2000));
  for (let at = CODE; at < CODE + CODE_BYTES; at += 4)
    chip.sdram.write32(at, thumb ? random.below(2 ** 32) : randomArm(random));
  // Every address is mapped: one page in 32 to the code, which is read-only, and the others to two pages of data.
  for (let entry = 0; entry < 4096; entry++) chip.sdram.write32(0x4000 + 4 * entry, 0x8001);
  for (let page = 0; page < 256; page++)
    chip.sdram.write32(0x8000 + 4 * page, page % 32 ? 0x1ff2 + 0x1000 * (page & 1) : 2);

  core.bigEndian = seed % 2 === 0;
  core.registers.pc = SET_UP.at;
  for (let count = 0; count < SET_UP.instructions; count++) core.step();
  core.registers.cpsr = (random.below(2) ? Mode.User : Mode.Supervisor) | (thumb ? 0x20 : 0);
  for (let index = 0; index < 15; index++) core.registers.set(index, random.below(2 ** 30) * 4);
  core.registers.pc = CODE;
  return core;
}

function stateOf({ registers, chip, instructions }: XScaleCore) {
  const values = Array.from({ length: 16 }, (_, index) => registers.get(index));
  return {
    values,
    instructions,
    cpsr: registers.cpsr,
    spsr: registers.spsr,
    data: Buffer.from(chip.sdram.read(0x1000, 0x2000)).toString('hex'),
  };
}

// Seed 74 moves the page tables without invalidating the TLB.
it.each([...new Set([...Array(SEEDS).keys(), 74])])(
  'runs random encodings as the interpreter does, translated or not, with seed %i',
  async (seed) => {
    const [reference, ...others] = [Infinity, 0, NEVER_WARM].map((translateAfter) => machine(seed, translateAfter));
    for (let round = 0; round < 16; round++) {
      for (const core of [reference, ...others]) {
        core.start();
        await core.chip.clock.run({ nanoseconds: 300 });
        core.stop();
      }
      for (const core of others) expect(stateOf(core), `round ${round}`).toEqual(stateOf(reference));
      for (const { registers } of [reference, ...others]) registers.pc = CODE + (round * CODE_BYTES) / 16;
    }
  },
);

it('survives any guest: random code that may reach every register of the chip', async () => {
  for (let seed = 0; seed < SEEDS; seed++) {
    const random = new Random(seed);
    const chip = new Ixp4xx({ chip: seed % 2 ? 'ixp425' : 'ixp465', sdramMegabytes: 8, log: () => undefined });
    const core = new XScaleCore(chip, { translateAfter: 20 });
    chip.sdram.write(0, PROLOGUE);
    for (let at = CODE; at < CODE + CODE_BYTES; at += 4) chip.sdram.write32(at, randomArm(random));
    for (let round = 0; round < 20; round++) {
      for (let index = 0; index < 15; index++) {
        const { base, size } = chip.bus.mappings[random.below(chip.bus.mappings.length)];
        core.registers.set(index, base + 4 * random.below(Math.min(size, 0x100) / 4));
      }
      core.registers.pc = CODE + 4 * random.below(CODE_BYTES / 4);
      core.start();
      await chip.clock.run({ microseconds: 3 });
    }
    expect(core.instructions, `seed ${seed}`).toBeGreaterThan(20);
  }
});

it('translates a page in which every half-word is a block of its own', async () => {
  // Each is a Thumb branch to the next, and the one after the page stays.
  const { core, registers, run } = testCore({ 0x1000: `${'e7ff'.repeat(2048)}e7fe` }, { translateAfter: 0 });
  registers.cpsr |= 0x20;
  await run();
  expect([registers.pc, core.instructions]).toEqual([0x2000, 2049]);
});
