import type { InterruptLine } from '../../bus/peripheral.js';

/** The interrupt of 32 queues: which of them have called for it, and its line. */
export class Notifications {
  status = 0;
  /** Which bits of the status reach the line. */
  mask = -1;
  readonly #line: InterruptLine;

  constructor(line: InterruptLine) {
    this.#line = line;
  }

  raise(bit: number): void {
    if (((this.status |= bit) & this.mask) !== 0) this.#line.set(true);
  }

  clear(bits: number): void {
    if (((this.status &= ~bits) & this.mask) === 0) this.#line.set(false);
  }

  setMask(mask: number): void {
    this.mask = mask;
    this.#line.set((this.status & mask) !== 0);
  }
}
