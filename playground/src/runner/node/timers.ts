import { hostTimers } from './host-timers.js';

type Callback = (...values: unknown[]) => void;
type State = 'waiting' | 'fired' | 'closed';

/** Those that keep the program from ending. */
export const pendingTimers = new Set<Timer>();

class Timer {
  readonly #start: () => number;
  #id: number;
  #state: State = 'waiting';
  #keepsAlive = true;

  constructor(repeats: boolean, callback: Callback, milliseconds: number | undefined, values: unknown[]) {
    const fire = (): void => {
      if (!repeats) this.#enter('fired');
      callback(...values);
    };
    this.#start = (): number => hostTimers[repeats ? 'setInterval' : 'setTimeout'](fire, milliseconds);
    this.#id = this.#start();
    this.ref();
  }

  hasRef(): boolean {
    return this.#keepsAlive;
  }

  ref(): this {
    this.#keepsAlive = true;
    this.#enter(this.#state);
    return this;
  }

  unref(): this {
    this.#keepsAlive = false;
    this.#enter(this.#state);
    return this;
  }

  refresh(): this {
    if (this.#state === 'closed') return this;
    hostTimers.clearTimeout(this.#id);
    this.#id = this.#start();
    this.#enter('waiting');
    return this;
  }

  close(): void {
    hostTimers.clearTimeout(this.#id);
    this.#enter('closed');
  }

  #enter(state: State): void {
    this.#state = state;
    if (state === 'waiting' && this.#keepsAlive) pendingTimers.add(this);
    else pendingTimers.delete(this);
  }
}

function clear(timer: unknown): void {
  if (timer instanceof Timer) timer.close();
}

export default {
  setTimeout: (callback: Callback, delay?: number, ...values: unknown[]) => new Timer(false, callback, delay, values),
  setInterval: (callback: Callback, delay?: number, ...values: unknown[]) => new Timer(true, callback, delay, values),
  setImmediate: (callback: Callback, ...values: unknown[]) => new Timer(false, callback, 0, values),
  clearTimeout: clear,
  clearInterval: clear,
  clearImmediate: clear,
};
