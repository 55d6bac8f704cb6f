import { BLOCK_BYTES } from './flash-cells.js';

/** How much one buffered program takes. */
export const BUFFER_BYTES = 32;

const FIRST_WORD = 0x10;
const text = (letters: string): number[] => Array.from(letters, (letter) => letter.charCodeAt(0));
const pair = (value: number): number[] => [value & 0xff, value >> 8];

/** The Common Flash Interface's table of a J3 of that size, by word address. */
export function cfiQuery(bytes: number): readonly number[] {
  return [
    new Array<number>(FIRST_WORD).fill(0),
    text('QRY'),
    [1, 0, 0x31, 0, 0, 0, 0, 0], // Intel's command set, its table at 0x31, and no other set
    [0x27, 0x36, 0, 0], // 2.7 to 3.6 V, and no programming supply
    [7, 7, 10, 0], // log2 of the usual µs for a word and a buffer, and ms for a block; no chip erase
    [4, 4, 4, 0], // log2 of the longest times over those
    [Math.log2(bytes), 2, 0], // the size, and a bus of 8 or 16 bits
    pair(Math.log2(BUFFER_BYTES)),
    [1, ...pair(bytes / BLOCK_BYTES - 1), ...pair(BLOCK_BYTES / 256)], // one region of equal blocks
    text('PRI11'),
    [0xce, 0, 0, 0], // both suspends, lock bits, a protection register, page reads
    [1, 1, 0], // programming while an erase is suspended; a lock bit in each block's status
    [0x33, 0], // best at 3.3 V
    [1, 0x80, 0, 3, 3], // one protection register at 0x80: 8 bytes from the factory, and 8 for the user
    [3, 0], // pages of 8 bytes, and no synchronous reads
  ].flat();
}
