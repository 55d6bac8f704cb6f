import { Interrupt, type Alarm, type Ixp4xx } from '@ixp400/ixp4xx';
import { Interpreter, type Outcome } from './interpreter/interpreter.js';
import { Decoder } from './isa/decoder.js';
import { PC } from './isa/instruction.js';
import { CONTROL, FIQ_MASKED, FUEL, INTERRUPTS, IRQ_MASKED, Registers } from './registers.js';
import { Coprocessor14 } from './system/coprocessor-14.js';
import { Memory } from './system/memory.js';
import { Control } from './system/mmu.js';
import { PerformanceMonitor } from './system/performance-monitor.js';
import { SystemControl } from './system/system-control.js';
import { Timekeeper } from './timekeeper.js';
import { CodeCache } from './translator/code-cache.js';

/** Options of a core. */
export interface XScaleOptions {
  /**
   * How often a piece of code is interpreted before it is translated, up to 60,000. With `Infinity` the interpreter runs
   * everything. Results are the same either way.
   */
  translateAfter?: number;
}

/**
 * Why a core has stopped by itself. It has `halted` when it loops on one instruction, or idles, and no interrupt can
 * reach it. `reset` is the watchdog's doing.
 */
export type StopReason = 'breakpoint' | 'halted' | 'reset';

const TRANSLATE_AFTER = 200;
const MOST_TRANSLATE_AFTER = 60_000;
/** The host's event loop gets a turn after about this many translated instructions' worth of work. */
const WORK_PER_TURN = 4_000_000;
const WORK_PER_SLICE = 200;
const WORK_PER_INTERPRETED = 20;

/** The XScale core of an IXP4xx: ARMv5TE with Thumb, an MMU and a performance monitor, on the chip's bus and clock. */
export class XScaleCore {
  /** The chip that it is part of. */
  readonly chip: Ixp4xx;
  /** Its registers. */
  readonly registers = new Registers();
  /** Called when it has stopped by itself. */
  onStop: (reason: StopReason) => void = () => undefined;
  readonly #words = this.registers.words;
  readonly #time: Timekeeper;
  readonly #memory: Memory;
  readonly #systemControl: SystemControl;
  readonly #monitor: PerformanceMonitor;
  readonly #coprocessor14: Coprocessor14;
  readonly #interpreter: Interpreter;
  readonly #code: CodeCache;
  readonly #translates: boolean;
  readonly #slice: Alarm;
  readonly #breakpoints = new Set<number>();
  #running = false;
  #stuck = false;
  #inSlice = false;
  /** The breakpoint that a start has begun on, and so must step off. */
  #startedAt = -1;
  #work = 0;

  /** Puts a core into a chip that has none, in its reset state: stopped, little-endian, in supervisor mode, at address 0. */
  constructor(chip: Ixp4xx, { translateAfter = TRANSLATE_AFTER }: XScaleOptions = {}) {
    if (!(translateAfter >= 0 && (translateAfter <= MOST_TRANSLATE_AFTER || translateAfter === Infinity)))
      throw new RangeError(
        `translateAfter must be from 0 to ${MOST_TRANSLATE_AFTER}, or Infinity; got ${translateAfter}`,
      );
    const { registers } = this;
    const decoder = new Decoder();
    const time = new Timekeeper(chip.clock, this.#words, chip.part.megahertz);
    const memory = new Memory(chip, time);
    const systemControl = new SystemControl(memory, chip.part.productId);
    const monitor = new PerformanceMonitor(time.tally, chip.interrupts.line(Interrupt.CorePmu));
    const coprocessor14 = new Coprocessor14(monitor, time);
    const code = new CodeCache(this.#words, memory, decoder, this.#breakpoints, translateAfter);
    this.chip = chip;
    this.#time = time;
    this.#memory = memory;
    this.#systemControl = systemControl;
    this.#monitor = monitor;
    this.#coprocessor14 = coprocessor14;
    this.#code = code;
    this.#translates = translateAfter !== Infinity;
    this.#interpreter = new Interpreter({
      registers,
      memory,
      decoder,
      systemControl,
      coprocessor14,
      tally: time.tally,
    });
    this.#slice = chip.clock.createAlarm(() => this.#runSlice());

    memory.guard = code;
    systemControl.onByteOrder = () => code.clear();
    const ignore = (): void => undefined;
    chip.sdram.watcher = { read: ignore, willWrite: ignore, didWrite: (at, length) => code.written(at, length) };
    chip.interrupts.onAssert = () => this.#wake();
    chip.onWatchdogReset = () => this.#stopFor('reset');
    this.reset();
  }

  /** How many instructions it has executed, counting those that failed their condition. */
  get instructions(): number {
    return this.#time.tally.instructions;
  }

  /** Whether it has been started, and has not stopped since. An idle core is running. */
  get running(): boolean {
    return this.#running;
  }

  /** The B bit of its control register, which a boot loader sets before it starts a big-endian program. */
  get bigEndian(): boolean {
    return !this.#memory.bus.littleEndian;
  }

  set bigEndian(big: boolean) {
    this.#systemControl.setControl((this.#memory.mmu.control & ~Control.BigEndian) | (big ? Control.BigEndian : 0));
  }

  /** Stops it, and puts it into its reset state. The rest of the chip is left as it is. */
  reset(): void {
    this.stop();
    this.registers.reset();
    this.#systemControl.reset();
    this.#coprocessor14.reset();
  }

  /** Has it execute from the PC whenever the clock runs. */
  start(): void {
    this.#running = true;
    this.#stuck = false;
    this.#startedAt = this.registers.pc;
    this.#wake();
  }

  /** Stops it between two instructions. The rest of the chip runs on. */
  stop(): void {
    this.#running = false;
    this.#time.endSlice();
    this.#slice.cancel();
  }

  /** Executes one instruction of a stopped core, and lets its time pass. No interrupt is taken. */
  step(): void {
    if (this.#running) throw new Error('step: the core is running; stop it first');
    this.#time.beginSlice(1);
    this.#interpreter.step();
    this.#coprocessor14.idle = false;
    this.#time.catchUp(0);
    this.#monitor.update();
  }

  /** Has it stop before the instruction at that virtual address, or no longer. */
  setBreakpoint(address: number, wanted = true): void {
    if (wanted) this.#breakpoints.add(address >>> 0);
    else this.#breakpoints.delete(address >>> 0);
    this.#code.clear();
  }

  /** Reads from a virtual address, whatever its permissions. The result ends early where nothing is mapped. */
  readMemory(address: number, length: number): Uint8Array {
    const bytes = new DataView(new ArrayBuffer(length));
    let done = 0;
    while (done < length) {
      const size = sizeAt(address + done, length - done);
      const value = this.#memory.peek((address + done) | 0, size);
      if (value === undefined) break;
      if (size === 4) bytes.setInt32(done, value, !this.bigEndian);
      else bytes.setUint8(done, value);
      done += size;
    }
    return new Uint8Array(bytes.buffer, 0, done);
  }

  /** Writes to a virtual address, whatever its permissions, and returns how many bytes found a place. */
  writeMemory(address: number, bytes: Uint8Array): number {
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    let done = 0;
    while (done < bytes.length) {
      const size = sizeAt(address + done, bytes.length - done);
      const value = size === 4 ? view.getInt32(done, !this.bigEndian) : bytes[done];
      if (!this.#memory.poke((address + done) | 0, size, value)) break;
      done += size;
    }
    return done;
  }

  #wake(): void {
    if (this.#running && !this.#inSlice && !this.#slice.pending) this.#slice.after(0);
  }

  #stopFor(reason: StopReason): void {
    this.stop();
    this.onStop(reason);
  }

  #runSlice(): void {
    if (this.#sleeps()) return;
    const { clock } = this.chip;
    const before = this.instructions;
    this.#time.beginSlice(this.#monitor.headroom);
    this.#inSlice = true;
    try {
      this.#interpreter.takeInterrupt();
      this.#execute();
    } finally {
      this.#time.endSlice();
      this.#monitor.update();
      this.#inSlice = false;
      if (this.#running) this.#slice.after(this.#time.takeLead());
    }
    this.#work += this.instructions - before + WORK_PER_SLICE;
    if (this.#work < WORK_PER_TURN) return;
    this.#work = 0;
    clock.endTurn();
  }

  /** Looks at the interrupt inputs, which cannot change within a slice, and returns whether the core goes on waiting. */
  #sleeps(): boolean {
    const { interrupts } = this.chip;
    const words = this.#words;
    words[INTERRUPTS] = (interrupts.irq ? IRQ_MASKED : 0) | (interrupts.fiq ? FIQ_MASKED : 0);
    if (!this.#stuck && !this.#coprocessor14.idle) return false;
    const heard = this.#stuck ? ~words[CONTROL] : -1;
    if (words[INTERRUPTS] & heard) return (this.#stuck = this.#coprocessor14.idle = false);
    const possible = (interrupts.canRaise('irq') ? IRQ_MASKED : 0) | (interrupts.canRaise('fiq') ? FIQ_MASKED : 0);
    if (!(possible & heard)) this.#stopFor('halted');
    // A loop goes on being counted, and the counter's overflow may be what it waits for.
    else if (this.#stuck && this.#monitor.enabled) return (this.#stuck = false);
    return true;
  }

  #execute(): void {
    const words = this.#words;
    const translates = this.#translates && !this.#monitor.needsInterpreter;
    while (words[FUEL] > 0) {
      const code = translates ? this.#code.find() : undefined;
      if (code === undefined) while (this.#interpret() === 'next' && words[FUEL] > 0);
      else if (code()) this.#interpret();
    }
  }

  #interpret(): Outcome {
    if (this.#breakpoints.size > 0 && this.#meetsBreakpoint()) return 'jumped';
    this.#work += WORK_PER_INTERPRETED;
    const outcome = this.#interpreter.step();
    if (this.#interpreter.takeInterrupt()) return 'jumped';
    if (outcome === 'stuck') {
      this.#stuck = true;
      this.#time.endSlice();
    }
    return outcome;
  }

  #meetsBreakpoint(): boolean {
    const address = this.#words[PC] >>> 0;
    const meets = this.#breakpoints.has(address) && address !== this.#startedAt;
    this.#startedAt = -1;
    if (meets) this.#stopFor('breakpoint');
    return meets;
  }
}

/** A debugger moves whole words where it can, since some registers take nothing narrower. */
function sizeAt(address: number, remaining: number): 1 | 4 {
  return address % 4 === 0 && remaining >= 4 ? 4 : 1;
}
