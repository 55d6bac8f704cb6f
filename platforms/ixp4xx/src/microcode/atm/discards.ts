import type { Utopia } from '../../blocks/utopia/utopia.js';

/** Why a cell was dropped. Each is also the place of its counter. */
export const Discard = { NoBuffer: 0, QueueFull: 1, UnknownVc: 2, TooLong: 3, OamCrc: 4 } as const;
const NAMES = ['rxFreeUnderflow', 'rxOverflow', 'unknownVc', 'aal5TooLong', 'oamCrcError'] as const;

/** The counters of PDUs follow those of cells. */
const PDUS = 8;

/** The NPE's status table: the cells that it has dropped, and the PDUs whose end went with them. */
export class Discards {
  readonly words = new Uint32Array(2 * PDUS);
  readonly #totals: Utopia['droppedCells'];

  constructor(totals: Utopia['droppedCells']) {
    this.#totals = totals;
  }

  count(cause: number, endsPdu: boolean): void {
    this.words[cause]++;
    this.#totals[NAMES[cause]]++;
    if (endsPdu) this.words[PDUS + cause]++;
  }
}
