/** The unit of erasing and of locking. */
export const BLOCK_BYTES = 128 << 10;

const ERASED = 0xff;

/** A flash's contents. An erased block takes no memory. A word's high byte has the lower address. */
export class FlashCells {
  readonly #blocks = new Map<number, Uint8Array>();

  word(address: number): number {
    const block = this.#blocks.get(blockOf(address));
    const at = address % BLOCK_BYTES;
    return block ? (block[at] << 8) | block[at + 1] : 0xffff;
  }

  /** Programming can only clear bits. */
  program(address: number, word: number): void {
    const block = this.#stored(blockOf(address));
    block[address % BLOCK_BYTES] &= word >> 8;
    block[(address % BLOCK_BYTES) + 1] &= word;
  }

  erase(block: number): void {
    this.#blocks.delete(block);
  }

  load(image: Uint8Array, offset: number): void {
    for (const { block, at, done, length } of pieces(offset, image.length)) {
      const piece = image.subarray(done, done + length);
      if (this.#blocks.has(block) || piece.some((byte) => byte !== ERASED)) this.#stored(block).set(piece, at);
    }
  }

  save(offset: number, total: number): Uint8Array {
    const image = new Uint8Array(total).fill(ERASED);
    for (const { block, at, done, length } of pieces(offset, total)) {
      image.set(this.#blocks.get(block)?.subarray(at, at + length) ?? [], done);
    }
    return image;
  }

  #stored(index: number): Uint8Array {
    const block = this.#blocks.get(index) ?? new Uint8Array(BLOCK_BYTES).fill(ERASED);
    this.#blocks.set(index, block);
    return block;
  }
}

/** The number of the block that holds an address. */
export function blockOf(address: number): number {
  return Math.floor(address / BLOCK_BYTES);
}

/** Cuts a range at the blocks' edges. */
function* pieces(offset: number, total: number): Generator<Record<'block' | 'at' | 'done' | 'length', number>> {
  for (let done = 0; done < total;) {
    const at = (offset + done) % BLOCK_BYTES;
    const length = Math.min(BLOCK_BYTES - at, total - done);
    yield { block: blockOf(offset + done), at, done, length };
    done += length;
  }
}
