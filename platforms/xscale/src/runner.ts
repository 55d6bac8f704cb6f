import type { Alarm, Ixp4xx } from '@ixp400/ixp4xx';
import { Interpreter, type CoreParts, type Outcome } from './interpreter/interpreter.js';
import { PC } from './isa/instruction.js';
import { PollSkipper } from './polling/poll-skipper.js';
import { CONTROL, FIQ_MASKED, FUEL, INTERRUPTS, IRQ_MASKED } from './registers.js';
import type { Coprocessor14 } from './system/coprocessor-14.js';
import type { Memory } from './system/memory.js';
import type { PerformanceMonitor } from './system/performance-monitor.js';
import type { Watchpoints } from './system/watchpoints.js';
import { Tiers } from './tiers.js';
import type { Timekeeper } from './timekeeper.js';
import type { CodeCache } from './translator/code-cache.js';

/**
 * Why a core has stopped by itself. It has `halted` when it loops on one instruction, or idles, and neither an
 * interrupt nor the watchdog can reach it. `reset` is the watchdog's doing. A watchpoint counts as a `breakpoint`.
 */
export type StopReason = 'breakpoint' | 'halted' | 'reset';

export interface RunnerParts extends CoreParts {
  readonly time: Timekeeper;
  readonly monitor: PerformanceMonitor;
  readonly breakpoints: ReadonlySet<number>;
  /** Without it, everything is interpreted. */
  readonly code: CodeCache | undefined;
}

/** The host's event loop gets a turn after about this many translated instructions' worth of work. */
const WORK_PER_TURN = 4_000_000;
const WORK_PER_SLICE = 200;
const WORK_PER_DEVICE = 40;
const WORK_PER_INTERPRETED = 20;

/** Runs a core on the clock, a slice at a time, in translated code where there is some. It sleeps when the guest waits. */
export class Runner {
  running = false;
  readonly #chip: Ixp4xx;
  readonly #onStop: (reason: StopReason) => void;
  readonly #words: Int32Array;
  readonly #time: Timekeeper;
  readonly #memory: Memory;
  readonly #monitor: PerformanceMonitor;
  readonly #coprocessor14: Coprocessor14;
  readonly #interpreter: Interpreter;
  readonly #tiers: Tiers | undefined;
  readonly #polls: PollSkipper;
  readonly #breakpoints: ReadonlySet<number>;
  readonly #watchpoints: Watchpoints;
  readonly #slice: Alarm;
  #stuck = false;
  #inSlice = false;
  /** Where it was started, which it must leave even if a breakpoint is there. */
  #startedAt = -1;
  /** What this turn has cost besides its instructions, and the count of both at which it ends. */
  #work = 0;
  #turnEnd = WORK_PER_TURN;

  constructor(chip: Ixp4xx, parts: RunnerParts, onStop: (reason: StopReason) => void) {
    this.#chip = chip;
    this.#onStop = onStop;
    this.#words = parts.registers.words;
    this.#time = parts.time;
    this.#memory = parts.memory;
    this.#monitor = parts.monitor;
    this.#coprocessor14 = parts.coprocessor14;
    this.#interpreter = new Interpreter(parts);
    this.#polls = new PollSkipper(chip, parts, parts.time);
    this.#breakpoints = parts.breakpoints;
    this.#watchpoints = parts.memory.watchpoints;
    this.#slice = chip.clock.createAlarm(() => this.#runSlices());
    const { code, memory, breakpoints } = parts;
    const interpret = (): Outcome => this.#interpret();
    this.#tiers =
      code && new Tiers({ words: this.#words, memory, code, breakpoints, interpreter: this.#interpreter, interpret });
    if (code) code.afterDevice = (value) => this.#renewSlice(value);
    chip.interrupts.onAssert = () => this.#wake();
    chip.onWatchdogReset = () => this.#stopFor('reset');
  }

  start(): void {
    this.running = true;
    this.#stuck = false;
    this.#startedAt = this.#words[PC] >>> 0;
    this.#leaveWatchpoint();
    this.#wake();
  }

  stop(): void {
    this.running = false;
    this.#time.endSlice();
    this.#slice.cancel();
  }

  step(): void {
    this.#leaveWatchpoint();
    this.#time.beginSlice(1);
    this.#interpreter.step();
    this.#watchpoints.passing = false;
    this.#coprocessor14.idle = false;
    this.#time.catchUp(0);
    this.#monitor.update();
  }

  #leaveWatchpoint(): void {
    const watchpoints = this.#watchpoints;
    watchpoints.passing = watchpoints.met !== undefined && watchpoints.all.length > 0;
    watchpoints.met = undefined;
  }

  #wake(): void {
    if (this.running && !this.#inSlice && !this.#slice.pending) this.#slice.after(0);
  }

  #stopFor(reason: StopReason): void {
    this.stop();
    this.#onStop(reason);
  }

  #runSlices(): void {
    while (!this.#sleeps() && this.#runSlice());
  }

  /** Returns whether the next slice follows at once. */
  #runSlice(): boolean {
    const { clock } = this.#chip;
    let goesOn = false;
    this.#time.beginSlice(this.#monitor.headroom);
    this.#inSlice = true;
    try {
      this.#interpreter.takeInterrupt();
      this.#execute();
      goesOn = this.running && this.#time.level && clock.undisturbed;
    } finally {
      this.#time.endSlice();
      this.#monitor.update();
      this.#inSlice = false;
      if (this.running && !goesOn) this.#slice.after(this.#time.takeLead());
    }
    this.#work += WORK_PER_SLICE;
    if (this.#turnIsOver) {
      this.#work = 0;
      this.#turnEnd = this.#time.tally.instructions + WORK_PER_TURN;
      clock.endTurn();
    }
    return goesOn;
  }

  /** Looks at the interrupt inputs, which cannot change within a slice, and returns whether the core goes on waiting. */
  #sleeps(): boolean {
    const { interrupts } = this.#chip;
    const words = this.#words;
    this.#sampleInterrupts();
    if (!this.#stuck && !this.#coprocessor14.idle) return false;
    const heard = this.#stuck ? ~words[CONTROL] : -1;
    if (!(words[INTERRUPTS] & heard)) {
      const possible = (interrupts.canRaise('irq') ? IRQ_MASKED : 0) | (interrupts.canRaise('fiq') ? FIQ_MASKED : 0);
      if (!(possible & heard) && !this.#chip.watchdogArmed) {
        this.#stopFor('halted');
        return true;
      }
      // A loop goes on being counted, and the counter's overflow may be what it waits for.
      if (!(this.#stuck && this.#monitor.enabled)) return true;
    }
    this.#stuck = this.#coprocessor14.idle = false;
    return false;
  }

  /** Begins the next slice from within translated code, unless something else must happen first. */
  #renewSlice(value: number): void {
    if (!this.running || this.#memory.busErrorPending || this.#monitor.enabled) return;
    this.#polls.noteAccess(value);
    this.#work += WORK_PER_DEVICE;
    if (this.#polls.suspects || this.#turnIsOver || this.#sampleInterrupts() & ~this.#words[CONTROL]) return;
    this.#time.renewSlice();
  }

  get #turnIsOver(): boolean {
    return this.#time.tally.instructions + this.#work >= this.#turnEnd;
  }

  #sampleInterrupts(): number {
    const { interrupts } = this.#chip;
    return (this.#words[INTERRUPTS] = (interrupts.irq ? IRQ_MASKED : 0) | (interrupts.fiq ? FIQ_MASKED : 0));
  }

  #execute(): void {
    if (this.#polls.suspects && !this.#monitor.enabled) this.#polls.followTurn(() => this.#interpret());
    if (this.#tiers && !this.#monitor.needsInterpreter) this.#tiers.run();
    else while (this.#words[FUEL] > 0) this.#interpret();
  }

  #interpret(): Outcome {
    if (this.#breakpoints.size > 0 && this.#meetsBreakpoint()) return 'jumped';
    this.#work += WORK_PER_INTERPRETED;
    const outcome = this.#interpreter.step();
    if (this.#watchpoints.all.length > 0 && this.#metWatchpoint()) return 'jumped';
    if (this.#interpreter.takeInterrupt()) return 'jumped';
    if (outcome === 'stuck') {
      this.#stuck = true;
      this.#time.endSlice();
    }
    return outcome;
  }

  #metWatchpoint(): boolean {
    this.#watchpoints.passing = false;
    if (this.#watchpoints.met === undefined) return false;
    this.#stopFor('breakpoint');
    return true;
  }

  #meetsBreakpoint(): boolean {
    const address = this.#words[PC] >>> 0;
    const meets = this.#breakpoints.has(address) && address !== this.#startedAt;
    this.#startedAt = -1;
    if (meets) this.#stopFor('breakpoint');
    return meets;
  }
}
