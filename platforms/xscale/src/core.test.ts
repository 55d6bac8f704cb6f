import { Ixdp425 } from '@ixp400/boards';
import { armBytes, testCore } from '@ixp400/testing';
import { describe, expect, it } from 'vitest';
import { Mode, XScaleCore } from './index.js';

// The encodings are the GNU assembler's. Expected values are from the ARM Architecture Reference Manual (ARMv5) and
// Intel's XScale Core Developer's Manual.
const STAY = 'eafffffe';
const VECTORS = STAY.repeat(8);
const READ_FAULT = `
  ee15af10 @ mrc p15, 0, r10, c5, c0, 0
  ee16bf10 @ mrc p15, 0, r11, c6, c0, 0
  eafffffe @ b .`;
/** Timer 0 interrupts every 10,000 ticks, which is 150 µs. */
const START_TIMER = `
  e3a00332 @ mov r0, #0xc8000000
  e2801a03 @ add r1, r0, #0x3000
  e3a02020 @ mov r2, #0x20
  e5812004 @ str r2, [r1, #4]
  e2800a05 @ add r0, r0, #0x5000
  e3a02c27 @ mov r2, #0x2700
  e2822011 @ add r2, r2, #0x11
  e5802008 @ str r2, [r0, #8]`;
const COUNT_TICKS = `
  e2855001 @ add r5, r5, #1
  e3a02001 @ mov r2, #1
  e5802020 @ str r2, [r0, #0x20]
  e25ef004 @ subs pc, lr, #4`;

describe.each([
  { engine: 'interpreter', translateAfter: Infinity },
  { engine: 'quick interpreter', translateAfter: 1e9 },
  { engine: 'translator', translateAfter: 0 },
])('with the $engine', ({ translateAfter }) => {
  const coreWith = (listings: Record<number, string>, faults = false) =>
    testCore({ 0: VECTORS, ...listings }, { translateAfter, faults });

  it.each([
    ['an undefined instruction', 'e7f000f0', false, 0x04, Mode.Undefined, 4],
    ['CP15 in user mode', 'ee100f10', false, 0x04, Mode.Undefined, 4],
    ['the accumulator without access to CP0', 'ec510000', false, 0x04, Mode.Undefined, 4],
    ['SWI', 'ef000000', false, 0x08, Mode.Supervisor, 4],
    ['BKPT', 'e1200070', false, 0x0c, Mode.Abort, 4],
    ['an undefined Thumb instruction', 'de00', true, 0x04, Mode.Undefined, 2],
    ['SWI in Thumb', 'df00', true, 0x08, Mode.Supervisor, 2],
    ['BKPT in Thumb', 'be00', true, 0x0c, Mode.Abort, 4],
  ])('%s takes its exception', async (_, encoding, thumb, vector, mode, distance) => {
    const { registers, run, values } = coreWith({ 0x1000: encoding });
    const before = 0xa0000000 + Mode.User + (thumb ? 0x20 : 0);
    registers.cpsr = before;
    await run();
    expect([...values(15, 14), registers.cpsr, registers.spsr]).toEqual([
      vector,
      0x1000 + distance,
      0xa0000080 + mode,
      before,
    ]);
  });

  it('gives FIQ mode r8 to r14 of its own, and the other modes r13 and r14', async () => {
    const { run, values, core } = coreWith({
      0x1000: `
        e321f0df @ msr cpsr_c, #0xdf
        e3a08001 @ mov r8, #1
        e3a0d002 @ mov sp, #2
        e321f0d1 @ msr cpsr_c, #0xd1
        e3a08003 @ mov r8, #3
        e3a0d004 @ mov sp, #4
        e3a00a02 @ mov r0, #0x2000
        e8c02100 @ stmia r0, {r8, sp}^
        e321f0d2 @ msr cpsr_c, #0xd2
        e1a01008 @ mov r1, r8
        e1a0200d @ mov r2, sp
        e321f0d0 @ msr cpsr_c, #0xd0
        e321f0d3 @ msr cpsr_c, #0xd3
        eafffffe @ b .`,
    });
    await run();
    expect([...values(1, 2, 8, 13), core.registers.cpsr]).toEqual([1, 0, 1, 2, 0xd0]);
    expect(Buffer.from(core.readMemory(0x2000, 8))).toEqual(armBytes('00000001 00000002'));
  });

  it('rotates an unaligned word, or aborts with the base restored once the A bit is set', async () => {
    const { run, values } = coreWith({
      0x10: READ_FAULT,
      0x1000: `
        e3a00a02 @ mov r0, #0x2000
        e5901001 @ ldr r1, [r0, #1]
        e3a020fa @ mov r2, #0xfa
        ee012f10 @ mcr p15, 0, r2, c1, c0, 0
        e5b03002 @ ldr r3, [r0, #2]!`,
      0x2000: '11223344',
    });
    await run();
    expect(values(1, 0, 3, 10, 11, 14)).toEqual([0x44112233, 0x2000, 0, 0x1, 0x2002, 0x1018]);
  });

  it('takes an imprecise abort for an address that nothing answers, and the chip reports it', async () => {
    const { run, values, board } = coreWith(
      { 0x10: READ_FAULT, 0x1000: 'e3a0020a e5901000 @ mov r0, #0xa0000000; ldr' },
      true,
    );
    await run();
    expect(values(10, 14)).toEqual([0x406, 0x100c]);
    expect(board.lines).toEqual(['core: aborted by bus: nothing is mapped at 0xa0000000']);
  });

  it("keeps 40 bits in the accumulator, and extends their sign as the manual's MRA does", async () => {
    const { run, values } = coreWith({
      0x1000: `
        e3a00001 @ mov r0, #1
        ee0f0f11 @ mcr p15, 0, r0, c15, c1, 0
        e3a01d06 @ mov r1, #0x180
        ec410000 @ mar acc0, r0, r1
        ec532000 @ mra r2, r3, acc0
        eafffffe @ b .`,
    });
    await run();
    expect(values(2, 3)).toEqual([1, 0xffffff80]);
  });

  it('accumulates with MIA, MIAPH and MIAxy', async () => {
    const { run, values, registers } = coreWith({
      0x1000: `
        e3a00001 @ mov r0, #1
        ee0f0f11 @ mcr p15, 0, r0, c15, c1, 0
        ee202011 @ mia acc0, r1, r2
        ec554000 @ mra r4, r5, acc0
        ee282011 @ miaph acc0, r1, r2
        ec576000 @ mra r6, r7, acc0
        ee2d2011 @ miabt acc0, r1, r2
        ec598000 @ mra r8, r9, acc0
        eafffffe @ b .`,
    });
    registers.set(1, 0x8001_7ffd);
    registers.set(2, 0x1235_ffff);
    await run();
    const terms = [-0x7ffe8003n * 0x1235ffffn, -0x7fffn * 0x1235n + 0x7ffdn * -1n, 0x7ffdn * 0x1235n];
    const sums = terms.map((_, last) =>
      BigInt.asIntN(
        40,
        terms.slice(0, last + 1).reduce((sum, term) => sum + term),
      ),
    );
    expect(values(4, 5, 6, 7, 8, 9)).toEqual(
      sums.flatMap((sum) => [sum, sum >> 32n].map((word) => Number(BigInt.asUintN(32, word)))),
    );
  });

  it("takes a timer's interrupts in a busy loop, and executes 533 instructions a microsecond", async () => {
    const { run, values, core } = coreWith({
      0x18: COUNT_TICKS,
      0x1000: `${START_TIMER}
        e321f053 @ msr cpsr_c, #0x53
        e2866001 @ 1: add r6, r6, #1
        eafffffd @ b 1b`,
    });
    await run(1.6);
    expect(values(5)).toEqual([10]);
    expect(core.instructions / 1600).toBeGreaterThan(532);
    expect(core.instructions / 1600).toBeLessThan(534);
  });

  it.each([
    ['a branch to itself', STAY],
    ['the idle mode', 'e3a03001 ee073e10 eafffffd @ mov r3, #1; 1: mcr p14, 0, r3, c7, c0, 0; b 1b'],
  ])('sleeps between interrupts in %s', async (_, wait) => {
    const { run, values, core, stops } = coreWith({ 0x18: COUNT_TICKS, 0x1000: `${START_TIMER}\ne321f053 ${wait}` });
    await run(150.1);
    expect([values(5), stops]).toEqual([[1000], []]);
    expect(core.instructions).toBeLessThan(10_000);
  });

  it('halts when no interrupt can end its loop, and stops when the watchdog resets the chip', async () => {
    const halting = coreWith({ 0x1000: `${START_TIMER}\n${STAY}` });
    const resetting = coreWith({
      0x1000: `
        e3a00332 @ mov r0, #0xc8000000
        e2800a05 @ add r0, r0, #0x5000
        e3a01b12 @ mov r1, #0x4800
        e281102e @ add r1, r1, #0x2e
        e580101c @ str r1, [r0, #0x1c]
        e5801014 @ str r1, [r0, #0x14]
        e3a01005 @ mov r1, #5
        e5801018 @ 1: str r1, [r0, #0x18]
        e2822001 @ 2: add r2, r2, #1
        eafffffd @ b 2b`,
    });
    await Promise.all([halting.run(), resetting.run()]);
    expect([halting.stops, resetting.stops]).toEqual([['halted'], ['reset']]);
  });

  it.each([
    ['resets', 5, 'reset'],
    ['only counts', 4, 'halted'],
  ])('ends a branch to itself as it should when the watchdog %s', async (_, enable, reason) => {
    const { run, stops, registers } = coreWith({
      0x1000: `
        e580101c @ str r1, [r0, #0x1c]
        e5801014 @ str r1, [r0, #0x14]
        e5802018 @ str r2, [r0, #0x18]
        ${STAY}`,
    });
    [0xc8005000, 0x482e, enable].forEach((value, index) => registers.set(index, value));
    await run();
    expect(stops).toEqual([reason]);
  });

  it('takes register 1 with CRm 1 for the auxiliary control register, as Linux 2.4 writes it', async () => {
    const { run, values, core } = coreWith({
      0x1000: `
        e3a00001 @ mov r0, #1
        ee010f11 @ mcr p15, 0, r0, c1, c1, 0
        ee111f30 @ mrc p15, 0, r1, c1, c0, 1
        ee112f10 @ mrc p15, 0, r2, c1, c0, 0
        ${STAY}`,
    });
    await run();
    expect([...values(1, 2), core.bigEndian]).toEqual([1, 0xf8, true]);
  });

  it('runs what a program writes over its own loop, and what an NPE writes', async () => {
    const { run, values, board, registers } = coreWith({
      0x1000: `
        e3a00064 @ mov r0, #100
        e59f1014 @ ldr r1, 3f
        e3500032 @ 1: cmp r0, #50
        050f1004 @ streq r1, 2f
        e2822001 @ 2: add r2, r2, #1
        e2500001 @ subs r0, r0, #1
        1afffffa @ bne 1b
        eafffffe @ b .
        e2822010 @ 3: add r2, r2, #16`,
    });
    await run();
    expect(values(2)).toEqual([50 + 50 * 16]);
    board.chip.sdram.write(0x1008, armBytes('e3a02007 e1a00000 e1a00000 @ mov r2, #7; nop; nop'));
    registers.pc = 0x1000;
    await run();
    expect(values(2)).toEqual([7]);
  });

  it("moves a little-endian core's bytes to the opposite lanes, or swaps them on a page with the P bit", async () => {
    const { run, core, board, values } = coreWith({
      0x1000: `
        e3a00331 @ mov r0, #0xc4000000
        e3a01c01 @ mov r1, #0x100
        e5801024 @ str r1, [r0, #0x24]
        e3a00901 @ mov r0, #0x4000
        ee020f10 @ mcr p15, 0, r0, c2, c0, 0
        e3a00001 @ mov r0, #1
        ee030f10 @ mcr p15, 0, r0, c3, c0, 0
        ee010f10 @ mcr p15, 0, r0, c1, c0, 0
        e3a00a02 @ mov r0, #0x2000
        e5901000 @ ldr r1, [r0]
        e5d02000 @ ldrb r2, [r0]
        e2800601 @ add r0, r0, #0x100000
        e5903000 @ ldr r3, [r0]
        e5d04000 @ ldrb r4, [r0]
        eafffffe @ b .`,
      0x2000: '11223344',
      0x4000: '00000c02 00000e02',
    });
    await run();
    expect([core.bigEndian, board.chip.faults, values(1, 2, 3, 4)]).toEqual([
      false,
      [],
      [0x11223344, 0x44, 0x44332211, 0x11],
    ]);
  });

  it('follows a change of mapping once the TLB entry is invalidated, and a closed domain at once', async () => {
    const { run, values } = coreWith({
      0x10: READ_FAULT,
      0x1000: `
        e3a00901 @ mov r0, #0x4000
        ee020f10 @ mcr p15, 0, r0, c2, c0, 0
        e3a01005 @ mov r1, #5
        ee031f10 @ mcr p15, 0, r1, c3, c0, 0
        e3a020f9 @ mov r2, #0xf9
        ee012f10 @ mcr p15, 0, r2, c1, c0, 0
        e3a02601 @ mov r2, #0x100000
        e5923000 @ ldr r3, [r2]
        e3a07001 @ mov r7, #1
        ee037f10 @ mcr p15, 0, r7, c3, c0, 0
        e5904004 @ ldr r4, [r0, #4]
        e0844002 @ add r4, r4, r2
        e5804004 @ str r4, [r0, #4]
        e2824902 @ add r4, r2, #0x8000
        ee084f36 @ mcr p15, 0, r4, c8, c6, 1
        ee031f10 @ mcr p15, 0, r1, c3, c0, 0
        e5925000 @ ldr r5, [r2]
        ee037f10 @ mcr p15, 0, r7, c3, c0, 0
        e5926000 @ ldr r6, [r2]`,
      0x4000: '00000c02 00100c22',
      0x100000: '000000aa',
      0x200000: '000000bb',
    });
    await run();
    expect(values(3, 5, 6, 10, 11)).toEqual([0xaa, 0xbb, 0, 0x19, 0x100000]);
  });

  it('counts cycles, instructions, branches, accesses and jumps in the PMU', async () => {
    const { run, values } = coreWith({
      0x1000: `
        e59f0034 @ ldr r0, 2f
        ee080e11 @ mcr p14, 0, r0, c8, c1, 0
        e3a00007 @ mov r0, #7
        ee000e11 @ mcr p14, 0, r0, c0, c1, 0
        e3a01ffa @ mov r1, #1000
        e89d000c @ 1: ldmia sp, {r2, r3}
        e2511001 @ subs r1, r1, #1
        1afffffc @ bne 1b
        ee001e11 @ mcr p14, 0, r1, c0, c1, 0
        ee110e11 @ mrc p14, 0, r0, c1, c1, 0
        ee101e12 @ mrc p14, 0, r1, c0, c2, 0
        ee112e12 @ mrc p14, 0, r2, c1, c2, 0
        ee123e12 @ mrc p14, 0, r3, c2, c2, 0
        ee134e12 @ mrc p14, 0, r4, c3, c2, 0
        eafffffe @ b .
        0d0a0507 @ 2: .word 0x0d0a0507`,
    });
    await run();
    expect(values(0, 1, 2, 3, 4)).toEqual([3002, 3002, 1000, 2000, 999]);
  });

  it("interrupts when the PMU's clock counter overflows", async () => {
    const { run, values } = coreWith({
      0x18: 'ee113e11 ee154e11 eafffffe @ read the clock counter into r3, and the flags into r4',
      0x1000: `
        e3a00332 @ mov r0, #0xc8000000
        e2800a03 @ add r0, r0, #0x3000
        e3a01701 @ mov r1, #0x40000
        e5801004 @ str r1, [r0, #4]
        e3e00a0f @ mvn r0, #0xf000
        ee010e11 @ mcr p14, 0, r0, c1, c1, 0
        e3a00001 @ mov r0, #1
        ee040e11 @ mcr p14, 0, r0, c4, c1, 0
        ee000e11 @ mcr p14, 0, r0, c0, c1, 0
        e321f053 @ msr cpsr_c, #0x53
        eafffffe @ b .`,
    });
    await run();
    expect(values(15, 4, 3)).toEqual([0x20, 1, 1]);
  });

  it('stops at a breakpoint in a loop each time round', async () => {
    const { run, values, core, stops } = coreWith({ 0x1000: 'e2800001 e2811001 eafffffc @ add r0; add r1; loop' });
    await run(0.01);
    core.stop();
    core.setBreakpoint(0x1004);
    await run();
    const [first] = values(0);
    await run();
    expect([stops, values(15, 0, 1)]).toEqual([
      ['breakpoint', 'breakpoint'],
      [0x1004, first + 1, first],
    ]);
  });
});

it('runs two cores on one clock at full speed', async () => {
  const first = new Ixdp425({ sdramMegabytes: 8 });
  const cores = [first, new Ixdp425({ sdramMegabytes: 8, clock: first.clock })].map(({ chip }) => new XScaleCore(chip));
  for (const core of cores) {
    core.bigEndian = true;
    core.writeMemory(0, armBytes('e2800001 eafffffd'));
    core.start();
  }
  await first.run({ milliseconds: 1 });
  expect(cores.map(({ instructions }) => Math.round(instructions / 1000))).toEqual([533, 533]);
});

/** Counts its looks at the time stamp in r0, as U-Boot waits for the flash. */
const POLLING = `
  e3a02332 e3822a05 @ r2 = 0xc8005000
  e5921000 @ ldr r1, [r2]
  e2800001 @ add r0, r0, #1
  eafffffc @ b to the ldr`;
/** Three instructions and an access of 50 cycles, at 533 MHz. */
const LOOKS_PER_MILLISECOND = 533_000 / 53;

it('has a core that polls keep time, and give way to an alarm and to the end of a run', async () => {
  const { board, run, values } = testCore({ 0x1000: POLLING });
  let looksAtAlarm = 0;
  board.clock.createAlarm(() => ([looksAtAlarm] = values(0))).after({ microseconds: 500 });
  await run(1);
  expect(looksAtAlarm / LOOKS_PER_MILLISECOND).toBeCloseTo(0.5, 2);
  expect(values(0)[0] / LOOKS_PER_MILLISECOND).toBeCloseTo(1, 2);
  expect(values(1)[0] / 66_666).toBeCloseTo(1, 2);
});

it('has two cores that poll on one clock take turns', async () => {
  const first = new Ixdp425({ sdramMegabytes: 8 });
  const cores = [first, new Ixdp425({ sdramMegabytes: 8, clock: first.clock })].map(({ chip }) => new XScaleCore(chip));
  for (const core of cores) {
    core.bigEndian = true;
    core.writeMemory(0, armBytes(POLLING));
    core.start();
  }
  await first.run({ milliseconds: 1 });
  for (const { registers } of cores) expect(registers.get(0)).toBeGreaterThan(LOOKS_PER_MILLISECOND / 4);
});

it('refuses a bad option or register by name, and a second core', () => {
  expect(() => testCore({}).board.osal).toThrow('already run by an XScale core; make another for an OSAL');
  expect(() => testCore({}, { translateAfter: -1 })).toThrow(/translateAfter must be/);
  expect(() => testCore({}).registers.get(16)).toThrow('a register is 0 to 15, got 16');
});
