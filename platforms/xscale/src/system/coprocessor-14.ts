import type { Timekeeper } from '../timekeeper.js';
import type { PerformanceMonitor } from './performance-monitor.js';

/** The registers with CRm 0. From 8 up they are the debug unit's, which hold their values and do nothing. */
const CLOCK_CONFIGURATION = 6;
const POWER_MODE = 7;

/** Coprocessor 14: the performance monitor, the power mode, and the debug unit. */
export class Coprocessor14 {
  /** Set when software has asked to idle. An interrupt ends that, even a masked one. */
  idle = false;
  readonly #monitor: PerformanceMonitor;
  readonly #time: Timekeeper;
  readonly #inert = new Int32Array(16);

  constructor(monitor: PerformanceMonitor, time: Timekeeper) {
    this.#monitor = monitor;
    this.#time = time;
  }

  reset(): void {
    this.idle = false;
    this.#inert.fill(0);
    this.#monitor.reset();
  }

  /** `undefined` says that there is no such register. */
  read(crn: number, crm: number): number | undefined {
    this.#time.endSlice();
    if (crm !== 0) return this.#monitor.read(crn, crm);
    return crn >= CLOCK_CONFIGURATION ? this.#inert[crn] : undefined;
  }

  /** `false` says that there is no such register. */
  write(crn: number, crm: number, _opcode2: number, value: number): boolean {
    this.#time.endSlice();
    if (crm !== 0) return this.#monitor.write(crn, crm, value);
    if (crn === POWER_MODE) this.idle = (value & 3) !== 0;
    else this.#inert[crn] = value;
    return crn >= CLOCK_CONFIGURATION;
  }
}
