import type { Sdram } from '@ixp400/ixp4xx';
import { THUMB, WORD_COUNT } from './registers.js';
import { PAGE_BITS, PAGE_BYTES, PAGES, TABLE_ENTRIES } from './system/page-cache.js';

/** How many pages of code can be known at once. Number 0 stands for none. */
export const CODE_PAGES = 1 << 11;
/** A page of code has a slot for each half-word. */
export const SLOTS = PAGE_BYTES / 2;

/** The place in the directory for an address, and the bits of the CPSR. */
export function directorySlot(address: number, state: number): number {
  return 2 * (address >>> PAGE_BITS) + (state & THUMB ? 1 : 0);
}

/**
 * The arrays that the core shares with its translated code. WebAssembly reaches only one memory, so they lie in the room
 * that follows the SDRAM, where each array's `byteOffset` is its address.
 */
export class Workspace {
  /** The `WebAssembly.Memory`. Without one, nothing can be translated. */
  readonly memory: object | undefined;
  /** The registers. */
  readonly words: Int32Array;
  /** The page cache's table. */
  readonly pages: Int32Array;
  /** For each virtual page, the numbers of the pages of ARM and of Thumb code that last ran there. */
  readonly directory: Uint16Array;
  /** For each page of code, its offset in SDRAM together with the mode and Thumb bits that it is for. */
  readonly keys: Int32Array;
  /** For each slot of each page of code, 1 more than the number of the block that starts there, or 0. */
  readonly entries: Uint16Array;

  constructor(sdram: Sdram) {
    const { memory, buffer, start } = sdram.roomForCore();
    this.memory = memory;
    this.words = new Int32Array(buffer, start, WORD_COUNT);
    this.pages = new Int32Array(buffer, start + PAGE_BYTES, TABLE_ENTRIES);
    this.directory = new Uint16Array(buffer, endOf(this.pages), 2 * PAGES);
    this.keys = new Int32Array(buffer, endOf(this.directory), CODE_PAGES);
    this.entries = new Uint16Array(buffer, endOf(this.keys), CODE_PAGES * SLOTS);
  }

  /** The address of one of the {@link words}. */
  addressOf(word: number): number {
    return this.words.byteOffset + 4 * word;
  }
}

function endOf({ byteOffset, byteLength }: Int32Array | Uint16Array): number {
  return byteOffset + byteLength;
}
