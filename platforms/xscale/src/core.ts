import { hex, Interrupt, type Ixp4xx } from '@ixp400/ixp4xx';
import { CacheModel } from './caches/cache-model.js';
import { Decoder } from './isa/decoder.js';
import { Registers } from './registers.js';
import { Runner, type StopReason } from './runner.js';
import { Coprocessor14 } from './system/coprocessor-14.js';
import { Memory } from './system/memory.js';
import { Control } from './system/mmu.js';
import { PAGE_BYTES } from './system/page-cache.js';
import { PerformanceMonitor } from './system/performance-monitor.js';
import { SystemControl } from './system/system-control.js';
import type { Watchpoint } from './system/watchpoints.js';
import { Timekeeper } from './timekeeper.js';
import { CodeCache } from './translator/code-cache.js';
import { Workspace } from './workspace.js';

/** Options of a core. */
export interface XScaleOptions {
  /**
   * About how often a piece of code is interpreted before it is translated. With `Infinity` the interpreter runs
   * everything. It changes only the speed: every register, count and time is the same, as long as the host
   * changes code only with {@link XScaleCore.writeMemory}.
   */
  translateAfter?: number;
}

const TRANSLATE_AFTER = 500;
const NO_WEBASSEMBLY =
  'core: the host gives no WebAssembly memory, so all code is interpreted, which is far slower; ' +
  'if ulimit -v is the cause, set NODE_OPTIONS=--disable-wasm-trap-handler';

/** The XScale core of an IXP4xx: ARMv5TE with Thumb, an MMU and a performance monitor, on the chip's bus and clock. */
export class XScaleCore {
  /** The chip that it is part of. */
  readonly chip: Ixp4xx;
  /** Its registers. */
  readonly registers: Registers;
  /** Called when it has stopped by itself. */
  onStop: (reason: StopReason) => void = () => undefined;
  readonly #time: Timekeeper;
  readonly #memory: Memory;
  readonly #systemControl: SystemControl;
  readonly #coprocessor14: Coprocessor14;
  readonly #caches: CacheModel;
  readonly #code: CodeCache | undefined;
  readonly #runner: Runner;
  readonly #breakpoints = new Set<number>();

  /** Puts a core into a chip that has none, in its reset state: stopped, little-endian, in supervisor mode, at address 0. */
  constructor(chip: Ixp4xx, { translateAfter = TRANSLATE_AFTER }: XScaleOptions = {}) {
    if (!(translateAfter >= 0)) throw new RangeError(`translateAfter must be 0 or more, got ${translateAfter}`);
    chip.fitCore('an XScale core');
    const workspace = new Workspace(chip.sdram);
    const registers = new Registers(workspace.words);
    const breakpoints = this.#breakpoints;
    const decoder = new Decoder();
    const time = new Timekeeper(chip.clock, registers.words, chip.part.megahertz);
    const { tally } = time;
    const memory = new Memory(chip, time, workspace.pages);
    const systemControl = new SystemControl(memory, chip.part.productId);
    const monitor = new PerformanceMonitor(tally, chip.interrupts.line(Interrupt.CorePmu));
    const coprocessor14 = new Coprocessor14(monitor, time);
    const caches = new CacheModel(tally, memory.mmu, () => systemControl.read(1, 0, 1) ?? 0);
    const code =
      translateAfter === Infinity || !workspace.memory
        ? undefined
        : new CodeCache(workspace, memory, decoder, breakpoints, translateAfter);
    const parts = {
      registers,
      memory,
      decoder,
      systemControl,
      coprocessor14,
      tally,
      caches,
      time,
      monitor,
      breakpoints,
      code,
    };
    if (translateAfter < Infinity && !code) chip.log(NO_WEBASSEMBLY);
    this.chip = chip;
    this.registers = registers;
    this.#time = time;
    this.#memory = memory;
    this.#systemControl = systemControl;
    this.#coprocessor14 = coprocessor14;
    this.#caches = caches;
    this.#code = code;
    this.#runner = new Runner(chip, parts, (reason) => this.onStop(reason));

    const ignore = (): void => undefined;
    memory.guard = code;
    chip.bus.onRepeatedSdram = (address) => {
      chip.bus.onRepeatedSdram = ignore;
      chip.log(`core: ${hex(address)} is beyond the ${chip.sdram.size >> 20} MB of SDRAM, which repeats there`);
    };
    systemControl.onByteOrder = () => code?.clear();
    chip.sdram.watcher = { read: ignore, willWrite: ignore, didWrite: (at, length) => code?.written(at, length) };
    this.reset();
  }

  /** How many instructions it has executed, counting those that failed their condition. */
  get instructions(): number {
    return this.#time.tally.instructions;
  }

  /** Whether it has been started, and has not stopped since. An idle core is running. */
  get running(): boolean {
    return this.#runner.running;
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
    this.#caches.reset();
    this.#memory.pages.forgetAll();
  }

  /** Has it execute from the PC whenever the clock runs. */
  start(): void {
    this.#runner.start();
  }

  /** Stops it between two instructions. The rest of the chip runs on. */
  stop(): void {
    this.#runner.stop();
  }

  /** Executes one instruction of a stopped core, and lets its time pass. No interrupt is taken. */
  step(): void {
    if (this.running) throw new Error('step: the core is running; stop it first');
    this.#runner.step();
  }

  /** Has it stop before the instruction at that virtual address, or no longer. */
  setBreakpoint(address: number, wanted = true): void {
    if (wanted) this.#breakpoints.add(address >>> 0);
    else this.#breakpoints.delete(address >>> 0);
    this.#code?.clear();
  }

  /** The watchpoint that has stopped it, with the address that was about to be touched, until it goes on. */
  get watchpointMet(): Watchpoint | undefined {
    return this.#memory.watchpoints.met;
  }

  /**
   * Has it stop, as at a breakpoint, before any instruction that would touch certain memory. Only accesses to the same
   * pages become slower. What an NPE or a PCI card does is not watched.
   *
   * @param watchpoints - They replace any earlier ones, so an empty array ends the watching.
   */
  setWatchpoints(watchpoints: readonly Watchpoint[]): void {
    this.#memory.watchpoints.all = [...watchpoints];
    this.#memory.watchpoints.met = undefined;
    this.#memory.pages.forgetAll();
  }

  /**
   * Reads a register of coprocessor 15, as MRC does.
   *
   * @param crn - Its number, from 0 to 15.
   * @param opcode2 - 1 chooses the cache type in register 0, and the auxiliary control in register 1.
   * @returns It, unsigned, or `undefined` if there is none.
   */
  readSystemRegister(crn: number, opcode2 = 0): number | undefined {
    const value = this.#systemControl.read(crn, 0, opcode2);
    return value === undefined ? undefined : value >>> 0;
  }

  /**
   * Writes a register of coprocessor 15, as MCR does.
   *
   * @param crn - Its number, from 0 to 15. One that does not exist takes nothing.
   * @param value - Bits that cannot be written are ignored.
   * @param opcode2 - As for {@link readSystemRegister}.
   */
  writeSystemRegister(crn: number, value: number, opcode2 = 0): void {
    this.#systemControl.write(crn, 0, opcode2, value | 0);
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
      else if (size === 2) bytes.setUint16(done, value, !this.bigEndian);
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
      const wholePage = (address + done) % PAGE_BYTES === 0 && bytes.length - done >= PAGE_BYTES;
      if (wholePage && this.#memory.pokePage((address + done) | 0, view, done)) {
        done += PAGE_BYTES;
        continue;
      }
      const size = sizeAt(address + done, bytes.length - done);
      const value =
        size === 4
          ? view.getInt32(done, !this.bigEndian)
          : size === 2
            ? view.getUint16(done, !this.bigEndian)
            : bytes[done];
      if (!this.#memory.poke((address + done) | 0, size, value)) break;
      done += size;
    }
    return done;
  }
}

/** A debugger moves whole words or half-words where it can, since some registers take nothing narrower. */
function sizeAt(address: number, remaining: number): 1 | 2 | 4 {
  return address % 4 === 0 && remaining >= 4 ? 4 : address % 2 === 0 && remaining >= 2 ? 2 : 1;
}
