import type { Clock } from '@ixp400/ixp4xx';
import { FUEL } from './registers.js';
import { Tally } from './system/performance-monitor.js';

/** A slice may run this far past an event. Without it, two cores on one clock would take turns at every instruction. */
const SHORTEST_SLICE = 128;
const LONGEST_SLICE = 1 << 18;

/**
 * Turns the core's cycles into the clock's time, at one instruction a cycle. The core runs ahead of the clock in slices,
 * each of which ends at the next event or at an access to the chip, so nothing can tell that it was ahead.
 */
export class Timekeeper {
  readonly tally = new Tally();
  readonly #clock: Clock;
  readonly #words: Int32Array;
  readonly #megahertz: number;
  #granted = 0;
  /** What the clock has yet to be told of, in thousandths of a cycle: `megahertz` of those make a nanosecond. */
  #owed = 0;

  constructor(clock: Clock, words: Int32Array, megahertz: number) {
    this.#clock = clock;
    this.#words = words;
    this.#megahertz = megahertz;
  }

  /** Whether the slice is over, and the clock has been told of all of it. */
  get level(): boolean {
    return this.#granted === 0 && this.#words[FUEL] === 0 && this.#owed < this.#megahertz;
  }

  /** Gives the core fuel to reach the next event, but for no more than that many instructions. */
  beginSlice(limit: number): void {
    this.#grant(Math.min(this.#cyclesFor(this.#clock.quietUntil - this.#clock.now), Math.ceil(limit)));
  }

  /** Begins a slice if the clock has nothing to do first. */
  renewSlice(): void {
    const quiet = this.#clock.undisturbedFor;
    if (quiet > 0) this.#grant(this.#cyclesFor(quiet));
  }

  /** Counts the fuel that was used, and takes away the rest. */
  endSlice(stalledCycles = 0): void {
    const used = this.#granted - this.#words[FUEL];
    this.#granted = this.#words[FUEL] = 0;
    this.tally.instructions += used;
    this.tally.cycles += used + stalledCycles;
    this.#owed += (used + stalledCycles) * 1000;
  }

  /** Gives the whole nanoseconds by which the core is ahead. The caller must let them pass. */
  takeLead(): number {
    const nanoseconds = Math.floor(this.#owed / this.#megahertz);
    this.#owed -= nanoseconds * this.#megahertz;
    return nanoseconds;
  }

  /** Ends the slice, and lets the chip live through it. */
  catchUp(stalledCycles: number): void {
    this.endSlice(stalledCycles);
    this.#clock.spend(this.takeLead());
  }

  /** Between slices, how many cycles can pass while the clock stays short of that time. */
  cyclesBefore(time: number): number {
    return Math.floor(((time - this.#clock.now) * this.#megahertz - this.#owed - 1) / 1000);
  }

  /** Between slices, counts instructions that were not run, and lets their time pass. */
  skip(instructions: number, cycles: number): void {
    this.tally.instructions += instructions;
    this.catchUp(cycles);
  }

  #cyclesFor(nanoseconds: number): number {
    const cycles = (nanoseconds * this.#megahertz) / 1000;
    return cycles >= LONGEST_SLICE ? LONGEST_SLICE : cycles <= SHORTEST_SLICE ? SHORTEST_SLICE : Math.ceil(cycles);
  }

  #grant(fuel: number): void {
    this.#granted = this.#words[FUEL] = fuel;
  }
}
