import type { Peripheral } from '../../bus/peripheral.js';
import type { Clock } from '../../time/clock.js';
import { DownCounter, NANOSECONDS_PER_TICK } from './down-counter.js';
import { Timestamp } from './timestamp.js';
import { Interrupt, type InterruptController } from '../interrupt-controller/interrupt-controller.js';

const Register = {
  Timestamp: 0x00,
  Timer0: 0x04,
  Timer0Reload: 0x08,
  Timer1: 0x0c,
  Timer1Reload: 0x10,
  Watchdog: 0x14,
  WatchdogEnable: 0x18,
  WatchdogKey: 0x1c,
  Status: 0x20,
  Compare: 0x24,
  FirstScaling: 0x28,
} as const;
/**
 * From `FirstScaling`, an IXP46x has a configuration and a prescale register for the time stamp, and then for each timer.
 * A timer's configuration has the two lowest bits of its reload value below these flags.
 */
const SCALING_WRITABLE = [0x3, 0xffff, 0xf, 0xffff, 0xf, 0xffff];
const Scaling = { ThreeQuarters: 1 << 0, Pause: 1 << 1 } as const;
const RELOAD_LOW_BITS = 2;
const RELOAD_ENABLE = 1 << 0;
const RELOAD_ONE_SHOT = 1 << 1;
const RELOAD_CONTROL = RELOAD_ENABLE | RELOAD_ONE_SHOT;
const WATCHDOG_KEY = 0x482e;
const WATCHDOG_RESETS = 1 << 0;
const WATCHDOG_INTERRUPTS = 1 << 1;
const WATCHDOG_COUNTS = 1 << 2;
const STATUS_TIMESTAMP = 1 << 2;
const STATUS_WATCHDOG = 1 << 3;
const STATUS_WARM_RESET = 1 << 4;
/** The interrupt of each status bit. */
const INTERRUPTS = [Interrupt.Timer0, Interrupt.Timer1, Interrupt.Timestamp, Interrupt.Watchdog];

/** Only a counter whose clock is scaled can be paused. */
function tickOf(flags: number, prescale: number): number {
  const tick = (prescale + 1) * (flags & Scaling.ThreeQuarters ? (4 * NANOSECONDS_PER_TICK) / 3 : NANOSECONDS_PER_TICK);
  return flags & Scaling.Pause && tick !== NANOSECONDS_PER_TICK ? Infinity : tick;
}

/** The operating-system timers and the watchdog, which count the 66.66 MHz peripheral clock. */
export class Timers implements Peripheral {
  readonly name = 'timers';
  readonly #is46x: boolean;
  readonly #interrupts: InterruptController;
  readonly #timers: DownCounter[];
  readonly #reloads = new Int32Array(2);
  readonly #watchdog: DownCounter;
  readonly #timestamp: Timestamp;
  readonly #scaling = new Int32Array(SCALING_WRITABLE.length);
  /** An IXP42x has no such register, and tells when the time stamp wraps. */
  #compare = 0;
  #watchdogEnable = 0;
  #watchdogKey = 0;
  #status = 0;

  constructor(clock: Clock, interrupts: InterruptController, is46x: boolean, resetChip: () => void) {
    this.#is46x = is46x;
    this.#interrupts = interrupts;
    this.#timers = [0, 1].map((timer) => new DownCounter(clock, () => this.#timerExpired(timer)));
    this.#watchdog = new DownCounter(clock, () => {
      if (this.#watchdogEnable & WATCHDOG_INTERRUPTS) this.#setStatus(this.#status | STATUS_WATCHDOG);
      if (!(this.#watchdogEnable & WATCHDOG_RESETS)) return;
      resetChip();
      this.#setStatus(STATUS_WARM_RESET);
    });
    this.#timestamp = new Timestamp(clock, () => this.#setStatus(this.#status | STATUS_TIMESTAMP));
    this.reset();
  }

  /** Whether the watchdog is counting down to a reset. */
  get willReset(): boolean {
    return this.#watchdog.counting && (this.#watchdogEnable & WATCHDOG_RESETS) !== 0;
  }

  reset(): void {
    for (const timer of this.#timers) timer.load(0, false);
    this.#reloads.fill(0);
    this.#watchdog.load(0xffffffff, false);
    this.#watchdogEnable = 0;
    this.#watchdogKey = 0;
    this.#compare = 0;
    for (const index of this.#scaling.keys()) this.#setScaling(index, 0);
    this.#timestamp.load(this.#is46x ? 1 : 0);
    this.#setStatus(0);
  }

  read(offset: number): number | undefined {
    // Every delay loop polls the time stamp, and kept apart that is small enough for the engine to inline.
    return offset === Register.Timestamp ? this.#timestamp.value | 0 : this.#read(offset);
  }

  #read(offset: number): number | undefined {
    switch (offset) {
      case Register.Timer0:
      case Register.Timer1:
        return this.#timers[offset === Register.Timer0 ? 0 : 1].value;
      case Register.Timer0Reload:
      case Register.Timer1Reload:
        return this.#reloads[offset === Register.Timer0Reload ? 0 : 1];
      case Register.Watchdog:
        return this.#watchdog.value;
      case Register.WatchdogEnable:
        return this.#watchdogEnable;
      case Register.WatchdogKey:
        return this.#watchdogKey;
      case Register.Status:
        return this.#status;
      default:
        if (!this.#is46x) return undefined;
        return offset === Register.Compare ? this.#compare : this.#scaling.at((offset - Register.FirstScaling) / 4);
    }
  }

  steadyUntil(offset: number): number {
    return (offset & ~3) === Register.Status ? Infinity : 0;
  }

  write(offset: number, value: number): boolean {
    switch (offset) {
      case Register.Timestamp:
        this.#timestamp.load(value);
        this.#setStatus(this.#status);
        return true;
      case Register.Timer0:
      case Register.Timer1:
        return true;
      case Register.Timer0Reload:
      case Register.Timer1Reload:
        this.#reloadTimer(offset === Register.Timer0Reload ? 0 : 1, value);
        return true;
      case Register.Watchdog:
        this.#setWatchdog(value, this.#watchdogEnable);
        return true;
      case Register.WatchdogEnable:
        this.#setWatchdog(this.#watchdog.value, value & 7);
        return true;
      case Register.WatchdogKey:
        this.#watchdogKey = value & 0xffff;
        return true;
      case Register.Status:
        this.#setStatus(this.#status & ~value);
        return true;
      default:
        if (this.read(offset) === undefined) return false;
        if (offset === Register.Compare) this.#compare = value;
        else this.#setScaling((offset - Register.FirstScaling) / 4, value);
        this.#setStatus(this.#status);
        return true;
    }
  }

  #setScaling(index: number, value: number): void {
    this.#scaling[index] = value & SCALING_WRITABLE[index];
    const [configuration, prescale] = this.#scaling.subarray(index & ~1);
    if (index < 2) this.#timestamp.setTick(tickOf(configuration, prescale));
    else this.#timers[(index >> 1) - 1].setTick(tickOf(configuration >> RELOAD_LOW_BITS, prescale));
  }

  #reloadValue(timer: number): number {
    return (this.#reloads[timer] & ~RELOAD_CONTROL) | (this.#scaling[2 + 2 * timer] & RELOAD_CONTROL);
  }

  /** A one-shot of 0 runs out at once. A period of 0 would never let time pass, and so does not count. */
  #reloadTimer(timer: number, reload: number): void {
    this.#reloads[timer] = reload;
    const ticks = this.#reloadValue(timer);
    this.#timers[timer].load(
      ticks,
      (reload & RELOAD_ENABLE) !== 0 && (ticks !== 0 || (reload & RELOAD_ONE_SHOT) !== 0),
    );
  }

  /** A one-shot keeps its enable bit, whatever the IXP42x's manual says: Linux writes back what it reads to start the next. */
  #timerExpired(timer: number): void {
    if (this.#reloads[timer] & RELOAD_ONE_SHOT) this.#timers[timer].load(this.#reloadValue(timer), false);
    else this.#reloadTimer(timer, this.#reloads[timer]);
    this.#setStatus(this.#status | (1 << timer));
  }

  #setWatchdog(ticks: number, enable: number): void {
    if (this.#watchdogKey !== WATCHDOG_KEY) return;
    this.#watchdogEnable = enable;
    this.#watchdog.load(ticks, (enable & WATCHDOG_COUNTS) !== 0);
  }

  #setStatus(status: number): void {
    this.#status = status;
    for (let bit = 0; bit < INTERRUPTS.length; bit++)
      this.#interrupts.set(INTERRUPTS[bit], (status & (1 << bit)) !== 0);
    // A match changes nothing while its flag is still set, so it then costs no event.
    this.#timestamp.watchFor(status & STATUS_TIMESTAMP ? undefined : this.#compare);
  }
}
