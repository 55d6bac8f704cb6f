import { decodeArm } from './decode-arm.js';
import { decodeThumb } from './decode-thumb.js';
import type { Instruction } from './instruction.js';

const SLOT_BITS = 14;

/** Decodes instructions, and remembers recent ones by their encoding, so that nothing here can go stale. */
export class Decoder {
  readonly #armWords = new Int32Array(1 << SLOT_BITS);
  readonly #arm = new Array<Instruction>(1 << SLOT_BITS).fill(decodeArm(0));
  readonly #thumb = new Map<number, Instruction>();

  arm(word: number): Instruction {
    const slot = Math.imul(word, 0x9e3779b1) >>> (32 - SLOT_BITS);
    if (this.#armWords[slot] !== word) {
      this.#armWords[slot] = word;
      this.#arm[slot] = decodeArm(word);
    }
    return this.#arm[slot];
  }

  thumb(half: number, address: number): Instruction {
    const key = (half << 2) | (address & 2);
    let instruction = this.#thumb.get(key);
    if (instruction === undefined) this.#thumb.set(key, (instruction = decodeThumb(half, address)));
    return instruction;
  }
}
