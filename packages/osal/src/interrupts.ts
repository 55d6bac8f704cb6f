import { checkFunction, checkInteger } from './driver/arguments.js';
import { IxError } from './error.js';
import { IoRegion } from './io-region.js';
import type { DataAbort, OsalPort, PortRegister } from './port.js';

const CONTROLLER_BASE = 0xc8003000;
const ENABLE = 0x04;
const SELECT_FIQ = 0x08;
const PENDING_IRQ = 0x0c;
const PENDING_FIQ = 0x10;
/** The IXP46x repeats the registers at this distance for interrupts 32 to 63. */
const SECOND_BANK = 0x20;
const PRODUCT_IS_IXP46X = 1 << 9;

/** A handler that is entered this often with no time passing is not clearing its cause. */
const STORM_LIMIT = 100_000;

function lowestBit(bits: number): number {
  return 31 - Math.clz32(bits & -bits);
}

/** Binds handlers to the lines of the interrupt controller, and tracks what context the core is in. */
export class Interrupts {
  readonly #port: OsalPort;
  readonly #controller: IoRegion;
  readonly #pending: PortRegister;
  readonly #handlers: (undefined | (() => void))[];
  readonly #fail: (error: unknown) => void;
  /** What is being served: an interrupt's number or a timer's name. */
  serving: number | string = 0;
  readonly #fastHandlers = new Map<number, () => void>();
  /** A line has one owner, and may have one handler that shares it. `#handlers` has them as one. */
  readonly #owners = new Map<number, () => void>();
  readonly #sharers = new Map<number, () => void>();
  #locked = false;
  #inHandler = false;
  #stormTime = 0;
  #stormCount = 0;

  constructor(port: OsalPort, fail: (error: unknown) => void) {
    this.#port = port;
    this.#fail = fail;
    this.#controller = new IoRegion(port, CONTROLLER_BASE, 0x100);
    this.#pending = this.#controller.register(PENDING_IRQ);
    this.#handlers = new Array<undefined>(port.productId & PRODUCT_IS_IXP46X ? 64 : 32).fill(undefined);
  }

  get inHandler(): boolean {
    return this.#inHandler;
  }

  bind(line: number, handler: () => void): void {
    this.#checkLine('irqBind', line);
    checkFunction('irqBind: handler', handler);
    if (this.#owners.has(line)) throw new IxError('IX_FAIL', `irqBind: interrupt ${line} already has a handler`);
    this.#owners.set(line, handler);
    this.#combine('irqBind', line);
  }

  unbind(line: number): void {
    this.#checkLine('irqUnbind', line);
    if (!this.#owners.delete(line)) throw new IxError('IX_FAIL', `irqUnbind: interrupt ${line} has no handler`);
    this.#combine('irqUnbind', line);
  }

  share(line: number, handler: (() => void) | undefined): void {
    this.#checkLine('irqShare', line);
    if (handler === undefined) {
      if (!this.#sharers.delete(line)) return;
    } else {
      checkFunction('irqShare: handler', handler);
      if (this.#sharers.has(line)) throw new IxError('IX_FAIL', `irqShare: interrupt ${line} is already shared`);
      this.#sharers.set(line, handler);
    }
    this.#combine('irqShare', line);
  }

  /** An abort breaks into any code, and masks interrupts while its handler runs. */
  bindAbort(handler: (abort: DataAbort) => void): void {
    checkFunction('abortBind: handler', handler);
    if (!this.#port.catchAborts) throw new IxError('IX_FAIL', "abortBind: this machine's port has no abort vector");
    this.#port.catchAborts((abort) => {
      const [serving, inHandler, locked] = [this.serving, this.#inHandler, this.setLocked(true)];
      this.runHandler(() => handler(abort), 'data abort');
      [this.serving, this.#inHandler] = [serving, inHandler];
      this.setLocked(locked);
    });
  }

  bindFast(line: number, handler: () => void): void {
    this.bind(line, handler);
    this.#fastHandlers.set(line, handler);
    this.#controller.update32(SELECT_FIQ + (line >> 5) * SECOND_BANK, 1 << line, -1);
  }

  unbindFast(line: number): void {
    this.unbind(line);
    this.#fastHandlers.delete(line);
    this.#controller.update32(SELECT_FIQ + (line >> 5) * SECOND_BANK, 1 << line, 0);
  }

  serveFast(): void {
    for (const [line, handler] of this.#fastHandlers) {
      if (this.#controller.read32(PENDING_FIQ + (line >> 5) * SECOND_BANK) & (1 << line)) handler();
    }
  }

  enable(call: string, line: number, enabled: boolean): void {
    this.#checkLine(call, line);
    if (enabled && !this.#handlers[line]) throw new IxError('IX_FAIL', `${call}: interrupt ${line} has no handler`);
    this.#controller.update32(ENABLE + (line >> 5) * SECOND_BANK, 1 << line, enabled ? -1 : 0);
  }

  /** Returns whether they were locked before. */
  setLocked(locked: boolean): boolean {
    const before = this.#locked;
    this.#locked = locked;
    this.#port.maskInterrupts(locked);
    return before;
  }

  /** Serves the pending line with the lowest number. */
  serve(): void {
    const pending = this.#pending.read();
    const line = pending === 0 ? this.#lineInSecondBank() : lowestBit(pending);
    const handler = line < 0 ? undefined : this.#handlers[line];
    if (handler !== undefined && !this.#isStorm()) this.runHandler(handler, line);
    else this.#giveUp(line, handler);
  }

  runHandler(handler: () => void, name: number | string): void {
    this.serving = name;
    this.#inHandler = true;
    this.#port.charge?.('interrupt', 0);
    try {
      handler();
    } catch (error) {
      this.#fail(error);
    }
    this.#inHandler = false;
  }

  #combine(call: string, line: number): void {
    const [owner, sharer] = [this.#owners.get(line), this.#sharers.get(line)];
    const both = (): void => {
      sharer?.();
      this.#owners.get(line)?.();
    };
    this.#handlers[line] = sharer ? both : owner;
    this.enable(call, line, this.#handlers[line] !== undefined);
  }

  #lineInSecondBank(): number {
    const pending = this.#handlers.length > 32 ? this.#controller.readBits(PENDING_IRQ + SECOND_BANK) : 0;
    return pending === 0 ? -1 : 32 + lowestBit(pending);
  }

  #isStorm(): boolean {
    const now = this.#port.now;
    this.#stormCount = now === this.#stormTime ? this.#stormCount + 1 : 0;
    this.#stormTime = now;
    return this.#stormCount > STORM_LIMIT;
  }

  #giveUp(line: number, handler: unknown): void {
    const reason = handler ? 'stays asserted after its handler returns' : 'has no handler';
    this.#stormCount = 0;
    if (line >= 0) this.enable('interrupt', line, false);
    this.#fail(new IxError('IX_FAIL', `interrupt ${line} ${reason}, and has been disabled`));
  }

  #checkLine(call: string, line: number): void {
    checkInteger(`${call}: interrupt`, line, 0, this.#handlers.length - 1);
  }
}
