import { errorCode } from '../input-error.js';

/** Waits out `EAGAIN`, which a standard stream gives when another process has made it non-blocking. */
export function blocking(operation: () => number): number {
  for (;;) {
    try {
      return operation();
    } catch (error) {
      if (errorCode(error) !== 'EAGAIN') throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2);
    }
  }
}
