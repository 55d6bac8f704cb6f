import { logLine, nextTurn } from '@ixp400/ixp4xx';
import type { EndianMode, OsalPort, PortAlarm, PortClient } from '@ixp400/osal';

/** Options of a {@link RealTimePort}. */
export interface RealTimePortOptions {
  /** How much memory it has, in whole megabytes from 1 to 256. The default is 8. */
  megabytes?: number;
  /** Takes the lines of the log. By default they go to standard error. */
  log?: (line: string) => void;
}

interface Alarm {
  readonly callback: () => void;
  readonly background: boolean;
}

/** The only registers that OSAL itself uses. */
const Register = { Enable: 0xc8003004, PendingIrq: 0xc800300c, Timestamp: 0xc8005000 } as const;
const NANOSECONDS_PER_TICK = 15;
const LONGEST_TIMEOUT_MILLISECONDS = 2 ** 31 - 1;

/**
 * A port of OSAL with no chip behind it, on the host's own time. It has memory, buffers, threads, timers and 32 interrupt lines
 * that the program raises itself. It has no fast interrupt and no profiling, and a driver's register access is refused.
 */
export class RealTimePort implements OsalPort {
  /** That of an IXP425. */
  readonly productId: number = 0x690541c1;
  readonly endianMode: EndianMode = 'be';
  readonly memory: Uint8Array;
  readonly log: (line: string) => void;
  readonly #view: DataView;
  readonly #start = performance.now();
  /** When each alarm that is set falls due. */
  readonly #alarms = new Map<Alarm, number>();
  #client: PortClient | undefined;
  #wake: (() => void) | undefined;
  #raised = 0;
  #enabled = 0;
  #masked = false;
  #inHandler = false;
  #pause: 'urgent' | 'wanted' | undefined;

  /** @throws `RangeError` if `megabytes` is out of range. */
  constructor({ megabytes = 8, log = logLine }: RealTimePortOptions = {}) {
    if (!Number.isInteger(megabytes) || megabytes < 1 || megabytes > 256)
      throw new RangeError(`megabytes must be a whole number from 1 to 256, got ${megabytes}`);
    this.memory = new Uint8Array(megabytes << 20);
    this.#view = new DataView(this.memory.buffer);
    this.log = log;
  }

  get now(): number {
    return Math.round((performance.now() - this.#start) * 1e6);
  }

  /**
   * Raises or drops an interrupt line, as a device would. A handler must drop its own line.
   *
   * @param line - From 0 to 31.
   * @throws `RangeError` for any other.
   */
  setInterrupt(line: number, raised: boolean): void {
    if (!Number.isInteger(line) || line < 0 || line > 31)
      throw new RangeError(`setInterrupt: line must be from 0 to 31, got ${line}`);
    this.#raised = raised ? this.#raised | (1 << line) : this.#raised & ~(1 << line);
    this.#wake?.();
  }

  /**
   * Serves interrupts, timers and threads until only background timers are left.
   *
   * @returns A promise that rejects with what a callback or a thread throws, or if threads are blocked for good.
   */
  async run(): Promise<void> {
    for (;;) {
      await nextTurn();
      if (this.#pause !== 'urgent' && this.#serve()) continue;
      if (this.#pause) {
        this.#pause = undefined;
        this.#client?.resume();
      } else if ([...this.#alarms.keys()].some(({ background }) => !background) || this.#client?.workWaits()) {
        await this.#sleep();
      } else {
        this.#client?.idle();
        return;
      }
    }
  }

  attach(client: PortClient): void {
    if (this.#client) throw new Error('this port already runs an OSAL');
    this.#client = client;
  }

  maskInterrupts(masked: boolean): void {
    this.#masked = masked;
    this.#wake?.();
  }

  spend(nanoseconds: number): void {
    const end = this.now + nanoseconds;
    do this.#serve();
    while (this.now < end);
  }

  createAlarm(callback: () => void, background: boolean): PortAlarm {
    const alarm = { callback, background };
    return {
      after: (nanoseconds) => {
        this.#alarms.set(alarm, this.now + nanoseconds);
        this.#wake?.();
      },
      cancel: () => {
        this.#alarms.delete(alarm);
        this.#wake?.();
      },
    };
  }

  pause(urgent: boolean): void {
    if (this.#pause !== 'urgent') this.#pause = urgent ? 'urgent' : 'wanted';
    this.#wake?.();
  }

  read8(address: number): number {
    return this.#view.getUint8(this.#inMemory(address));
  }

  read16(address: number): number {
    return this.#view.getUint16(this.#inMemory(address));
  }

  read32(address: number): number {
    if (address >>> 0 === Register.Enable) return this.#enabled;
    if (address >>> 0 === Register.PendingIrq) return this.#raised & this.#enabled;
    if (address >>> 0 === Register.Timestamp) return (this.now / NANOSECONDS_PER_TICK) | 0;
    return this.#view.getInt32(this.#inMemory(address));
  }

  write8(address: number, value: number): void {
    this.#view.setUint8(this.#inMemory(address), value);
  }

  write16(address: number, value: number): void {
    this.#view.setUint16(this.#inMemory(address), value);
  }

  write32(address: number, value: number): void {
    if (address >>> 0 === Register.Enable) this.#enabled = value;
    else this.#view.setInt32(this.#inMemory(address), value);
    this.#wake?.();
  }

  #inMemory(address: number): number {
    if (address >= 0 && address < this.memory.length) return address;
    throw new RangeError(
      `this port has no chip, and so nothing at 0x${(address >>> 0).toString(16)}; use a board for drivers`,
    );
  }

  get #nextAlarm(): [Alarm, number] | undefined {
    return [...this.#alarms].sort(([, one], [, other]) => one - other).at(0);
  }

  /** Takes one interrupt or alarm, if it may, and says whether it did. */
  #serve(): boolean {
    if (this.#masked || this.#inHandler) return false;
    const [alarm, due = Infinity] = this.#nextAlarm ?? [];
    const interrupted = (this.#raised & this.#enabled) !== 0;
    if (!interrupted && due > this.now) return false;
    this.#inHandler = true;
    try {
      if (interrupted) this.#client?.interrupt();
      else if (alarm && this.#alarms.delete(alarm)) alarm.callback();
    } finally {
      this.#inHandler = false;
    }
    return true;
  }

  async #sleep(): Promise<void> {
    const due = this.#masked ? Infinity : (this.#nextAlarm?.[1] ?? Infinity);
    let timeout: ReturnType<typeof setTimeout> | undefined;
    await new Promise<void>((resolve) => {
      this.#wake = resolve;
      timeout = setTimeout(resolve, Math.min(Math.max(0, due - this.now) / 1e6, LONGEST_TIMEOUT_MILLISECONDS));
    });
    clearTimeout(timeout);
    this.#wake = undefined;
  }
}
