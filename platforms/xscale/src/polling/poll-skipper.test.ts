import { Random } from '@ixp400/ixp4xx';
import { testCore } from '@ixp400/testing';
import { expect, it } from 'vitest';

const DEVICE = 0xd0000000;
const READY_AT = 301_234;
const hexOf = (word: number) => (word >>> 0).toString(16).padStart(8, '0');

/** Runs a listing beside a device that becomes ready in time, and an alarm that comes now and then. r0 has the device. */
async function poll(listing: string, translateAfter: number, registers: number[] = []) {
  const { core, board } = testCore({ 0x1000: listing }, { translateAfter });
  const { clock, bus, sdram } = board.chip;
  let accesses = 0;
  bus.map(DEVICE, 0x1000, {
    name: 'slow device',
    read: () => (accesses++, clock.now >= READY_AT ? 1 : 0),
    write: () => ++accesses > 0,
    reset: () => undefined,
    steadyUntil: (offset) => (offset >= 4 ? 0 : clock.now < READY_AT ? READY_AT : Infinity),
  });
  const states: unknown[] = [];
  const alarm = clock.createAlarm(() => {
    states.push(core.instructions);
    alarm.after(70_001);
  }, true);
  alarm.after(50_000);
  sdram.write(0x3800, Uint8Array.of(9));
  [DEVICE, ...registers].forEach((value, index) => core.registers.set(index, value));
  core.start();
  for (const nanoseconds of [123_457, 277_000]) {
    await board.run({ nanoseconds });
    const values = Array.from({ length: 16 }, (_, index) => core.registers.get(index));
    states.push([values, core.registers.cpsr, core.instructions, clock.now, sdram.read32(0x4000)]);
  }
  return { states, accesses };
}

async function shareOfAccesses(listing: string, registers?: number[]) {
  const [skipping, reference] = [await poll(listing, 0, registers), await poll(listing, Infinity, registers)];
  expect(skipping.states, listing).toEqual(reference.states);
  return skipping.accesses / reference.accesses;
}

it.each([
  [
    'a bare poll',
    `
    e5901000 @ 1: ldr r1, [r0]
    e3110001 @ tst r1, #1
    0afffffc @ beq 1b
    eafffffe @ b .`,
  ],
  [
    'a count that runs out first',
    `
    e3a02c05 @ mov r2, #0x500
    e5901000 @ 1: ldr r1, [r0]
    e3110001 @ tst r1, #1
    1afffffe @ bne .
    e2522001 @ subs r2, r2, #1
    1afffffa @ bne 1b
    eafffffe @ b .`,
  ],
  [
    'a count up, compared with a limit',
    `
    e3a02000 @ mov r2, #0
    e3a03a03 @ mov r3, #0x3000
    e1d010b2 @ 1: ldrh r1, [r0, #2]
    e3510000 @ cmp r1, #0
    1afffffe @ bne .
    e2822007 @ add r2, r2, #7
    e1520003 @ cmp r2, r3
    3afffff9 @ blo 1b
    eafffffe @ b .`,
  ],
  [
    'a count that passes zero and overflows',
    `
    e3a02000 @ mov r2, #0
    e5901000 @ 1: ldr r1, [r0]
    e2922501 @ adds r2, r2, #0x400000
    62833001 @ addvs r3, r3, #1
    22844001 @ addcs r4, r4, #1
    e3110001 @ tst r1, #1
    0afffff9 @ beq 1b
    eafffffe @ b .`,
  ],
  [
    'a poll in a function with a frame',
    `
    e3a0d901 @ mov sp, #0x4000
    eb000003 @ 1: bl 2f
    e2855001 @ add r5, r5, #1
    e3110001 @ tst r1, #1
    0afffffb @ beq 1b
    eafffffe @ b .
    e92d4010 @ 2: push {r4, lr}
    e5901000 @ ldr r1, [r0]
    e8bd8010 @ pop {r4, pc}`,
  ],
])('skips %s, and leaves all as the interpreter does', async (_, listing) => {
  expect(await shareOfAccesses(listing)).toBeLessThan(0.25);
});

it.each([
  [
    'a count in memory',
    `
    e3a03901 @ mov r3, #0x4000
    e5901000 @ 1: ldr r1, [r0]
    e5932000 @ ldr r2, [r3]
    e2822001 @ add r2, r2, #1
    e5832000 @ str r2, [r3]
    e3a02000 @ mov r2, #0
    e3110001 @ tst r1, #1
    0afffff8 @ beq 1b
    eafffffe @ b .`,
  ],
  [
    'a count of which one bit is tested',
    `
    e5901000 @ 1: ldr r1, [r0]
    e2822001 @ add r2, r2, #1
    e3120c01 @ tst r2, #0x100
    12833001 @ addne r3, r3, #1
    e3110001 @ tst r1, #1
    0afffff9 @ beq 1b
    eafffffe @ b .`,
  ],
  [
    'a sum of counts',
    `
    e5901000 @ 1: ldr r1, [r0]
    e2822001 @ add r2, r2, #1
    e0833002 @ add r3, r3, r2
    e3110001 @ tst r1, #1
    0afffffa @ beq 1b
    eafffffe @ b .`,
  ],
  [
    'a count that is an address',
    `
    e3a03901 @ mov r3, #0x4000
    e5901000 @ 1: ldr r1, [r0]
    e4532001 @ ldrb r2, [r3], #-1
    e0844002 @ add r4, r4, r2
    e3110001 @ tst r1, #1
    0afffffa @ beq 1b
    eafffffe @ b .`,
  ],
  [
    'a register that promises nothing',
    `
    e5901004 @ 1: ldr r1, [r0, #4]
    e3110001 @ tst r1, #1
    0afffffc @ beq 1b
    eafffffe @ b .`,
  ],
  [
    'a loop that stores to the register',
    `
    e3a01000 @ mov r1, #0
    e5801000 @ 1: str r1, [r0]
    eafffffd @ b 1b`,
  ],
])('runs every turn of %s', async (_, listing) => {
  expect(await shareOfAccesses(listing)).toBe(1);
});

it('leaves random arithmetic around a poll as the interpreter does', async () => {
  const shares = [];
  for (let seed = 0; seed < Number(process.env.IXP400_SEEDS ?? 40); seed++) {
    const random = new Random(seed);
    const register = () => 2 + random.below(4);
    const body = Array.from({ length: 3 }, () => {
      // SUB, RSB, ADD, CMP and CMN are the likeliest.
      const opcode = random.below(5) ? [2, 3, 4, 10, 11][random.below(5)] : random.below(16);
      const setsFlags = opcode >> 2 === 2 ? 1 : random.below(2);
      const operand = random.below(3) ? (1 << 25) | random.below(random.below(2) ? 4 : 0x1000) : register();
      const condition = random.below(3) ? 14 : random.below(14);
      const rd = register();
      const rn = random.below(3) ? rd : register();
      return hexOf((condition << 28) | (opcode << 21) | (setsFlags << 20) | (rn << 16) | (rd << 12) | operand);
    });
    const nearAnEdge = () => (random.below(2) * 2 ** 31 + random.below(4000) - 2000) >>> 0;
    shares.push(await shareOfAccesses(`e5901000 ${body.join(' ')} eafffffa`, Array.from({ length: 5 }, nearAnEdge)));
  }
  expect(shares.filter((share) => share < 0.5).length).toBeGreaterThan(shares.length / 4);
});
