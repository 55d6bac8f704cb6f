import { hostTimers } from './host-timers.js';

type Callback = (...values: unknown[]) => void;

/** Those that keep the program from ending. */
export const pendingTimers = new Set<Timer>();

class Timer {
  readonly #id: number;
  #over = false;

  constructor(repeats: boolean, callback: Callback, milliseconds: number | undefined, values: unknown[]) {
    this.#id = hostTimers[repeats ? 'setInterval' : 'setTimeout'](() => {
      if (!repeats) this.close();
      callback(...values);
    }, milliseconds);
    this.ref();
  }

  ref(): this {
    if (!this.#over) pendingTimers.add(this);
    return this;
  }

  unref(): this {
    pendingTimers.delete(this);
    return this;
  }

  close(): void {
    this.#over = true;
    hostTimers.clearTimeout(this.#id);
    this.unref();
  }
}

const clear = (timer?: Timer): void => timer?.close();

export default {
  setTimeout: (callback: Callback, delay?: number, ...values: unknown[]) => new Timer(false, callback, delay, values),
  setInterval: (callback: Callback, delay?: number, ...values: unknown[]) => new Timer(true, callback, delay, values),
  setImmediate: (callback: Callback, ...values: unknown[]) => new Timer(false, callback, 0, values),
  clearTimeout: clear,
  clearInterval: clear,
  clearImmediate: clear,
};
