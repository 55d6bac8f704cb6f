import { Mode, MODE_BITS, THUMB } from '../registers.js';
import { PAGE_BYTES } from '../system/page-cache.js';
import { SLOTS } from '../workspace.js';

/** What making a module costs whatever its size, as the number of instructions that take as long to translate. */
const MODULE_COST = 40;
/** A place counts as warm once it has run this share of the times that would pay for its translation. */
const WARM_SHARE = 1 / 32;
const MOST_COUNTED = 0xff;
/** A trip to the interpreter for a block on the bus costs as much as this many instructions there. */
const DEVICE_HEAT = 4;

const Mark = { Translated: 1, Device: 2 } as const;

/**
 * What is known of the code in a page of SDRAM, at one virtual address and for one state of the core. Places are offsets
 * into the page.
 *
 * All of its warm code is translated at once, and anew when more has become warm. That is done when interpreting has cost
 * as much as the translation will, so no guest pays more than about twice what the best choice would have cost.
 */
export class CodePage {
  readonly number: number;
  readonly address: number;
  readonly page: number;
  readonly state: number;
  /** How many of its instructions are translated. */
  size = 0;
  /** Its part of the workspace's entries. */
  readonly entries: Uint16Array;
  readonly #threshold: number;
  readonly #warmAt: number;
  readonly #visits = new Uint8Array(SLOTS);
  readonly #arrivals = new Uint8Array(SLOTS);
  readonly #marks = new Uint8Array(SLOTS);
  /** The places at which the interpreter has often begun. */
  readonly starts: number[] = [];
  #warmPlaces = 0;
  /** How many instructions have been interpreted since the last translation, and whether another would differ. */
  #heat = 0;
  #hasNews = false;

  constructor(number: number, address: number, page: number, state: number, entries: Uint16Array, threshold: number) {
    this.number = number;
    this.address = address;
    this.page = page;
    this.state = state;
    this.entries = entries;
    this.#threshold = threshold;
    this.#warmAt = Math.min(Math.ceil(threshold * WARM_SHARE), MOST_COUNTED);
  }

  get user(): boolean {
    return (this.state & MODE_BITS) === Mode.User;
  }

  get thumb(): boolean {
    return (this.state & THUMB) !== 0;
  }

  get worthTranslating(): boolean {
    return this.#hasNews && this.#heat >= this.#threshold * (MODULE_COST + this.#warmPlaces);
  }

  hasEntry(offset: number): boolean {
    return this.entries[offset >> 1] !== 0;
  }

  isTranslated(offset: number): boolean {
    return (this.#marks[offset >> 1] & Mark.Translated) !== 0;
  }

  isWarm(offset: number): boolean {
    return this.#visits[offset >> 1] >= this.#warmAt;
  }

  touchesDevice(offset: number): boolean {
    return (this.#marks[offset >> 1] & Mark.Device) !== 0;
  }

  /** Whether any translated instruction lies in the words that those bytes touch. */
  overlaps(start: number, end: number): boolean {
    for (let offset = start & ~3; offset < Math.min((end + 3) & ~3, PAGE_BYTES); offset += 2)
      if (this.isTranslated(offset)) return true;
    return false;
  }

  noteArrival(offset: number): void {
    const count = this.#arrivals[offset >> 1];
    const needed = Math.max(this.#warmAt, 1);
    if (count === needed) return;
    this.#arrivals[offset >> 1] = count + 1;
    if (count + 1 < needed) return;
    this.starts.push(offset);
    this.#hasNews = true;
  }

  noteVisit(offset: number): void {
    this.#heat++;
    const count = this.#visits[offset >> 1];
    if (count === this.#warmAt) return;
    this.#visits[offset >> 1] = count + 1;
    if (count + 1 < this.#warmAt) return;
    this.#warmPlaces++;
    this.#hasNews = true;
  }

  noteDevice(offset: number): void {
    this.#heat += DEVICE_HEAT;
    if (this.touchesDevice(offset)) return;
    this.#marks[offset >> 1] |= Mark.Device;
    this.#hasNews = true;
  }

  noteTranslated(offset: number): void {
    this.#marks[offset >> 1] |= Mark.Translated;
  }

  coolDown(): void {
    this.#heat = 0;
    this.#hasNews = false;
  }
}
