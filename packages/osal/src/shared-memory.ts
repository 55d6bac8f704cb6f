import { hex } from './driver/arguments.js';
import { IxError } from './error.js';
import { swap16, swap32 } from './swaps.js';

/**
 * SDRAM as the NPEs see it: big-endian whatever the core is. Addresses are physical. What is written here reaches an
 * NPE after `Osal.cacheFlush`. The accessors of single values are for data paths and make no check of their own, so an
 * address outside SDRAM throws a `RangeError`.
 */
export class SharedMemory {
  readonly #bytes: Uint8Array;
  readonly #view: DataView;
  readonly #littleEndian: boolean;
  readonly #copied: ((bytes: number) => void) | undefined;

  /** @internal */
  constructor(bytes: Uint8Array, littleEndian: boolean, copied?: (bytes: number) => void) {
    this.#littleEndian = littleEndian;
    this.#copied = copied;
    this.#bytes = bytes;
    this.#view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  /** The size of SDRAM in bytes. */
  get size(): number {
    return this.#bytes.length;
  }

  /**
   * Opens a window on the memory.
   *
   * @param address - Where it starts.
   * @param length - Its bytes, from 0.
   * @returns No copy: what is written to it is written to SDRAM.
   * @throws {@link IxError} `IX_FAIL` if a range is not within SDRAM.
   * @category Ranges
   */
  view(address: number, length: number): Uint8Array {
    this.#checkRange(address, length);
    return this.#bytes.subarray(address, address + length);
  }

  /**
   * Copies between two ranges, which may overlap.
   *
   * @param destination - The address to write at.
   * @param source - The address to read at.
   * @param length - The bytes of each.
   * @throws {@link IxError} `IX_FAIL` if a range is not within SDRAM.
   * @category Ranges
   */
  copy(destination: number, source: number, length: number): void {
    this.#checkRange(destination, length);
    this.#checkRange(source, length);
    this.#bytes.copyWithin(destination, source, source + length);
    this.#copied?.(length);
  }

  /**
   * Sets every byte of a range.
   *
   * @param address - Where it starts.
   * @param value - Its low eight bits are used.
   * @param length - The bytes of the range.
   * @throws {@link IxError} `IX_FAIL` if a range is not within SDRAM.
   * @category Ranges
   */
  fill(address: number, value: number, length: number): void {
    this.#checkRange(address, length);
    this.#bytes.fill(value, address, address + length);
    this.#copied?.(length);
  }

  /**
   * Reads a byte.
   *
   * @param address - Where it lies in SDRAM.
   * @returns From 0 to 0xff.
   * @category Single values
   * @cName IX_OSAL_READ_BE_SHARED_BYTE
   */
  read8(address: number): number {
    return this.#view.getUint8(address);
  }

  /**
   * Reads a half-word.
   *
   * @param address - That of its most significant byte.
   * @returns From 0 to 0xffff.
   * @category Single values
   * @cName IX_OSAL_READ_BE_SHARED_SHORT
   */
  read16(address: number): number {
    return this.#view.getUint16(address);
  }

  /**
   * Reads a word.
   *
   * @param address - That of its most significant byte.
   * @returns From 0 to 0xffffffff.
   * @category Single values
   * @cName IX_OSAL_READ_BE_SHARED_LONG
   */
  read32(address: number): number {
    return this.#view.getUint32(address);
  }

  /**
   * Writes a byte.
   *
   * @param address - Where it lies in SDRAM.
   * @param value - Its low 8 bits are written.
   * @category Single values
   * @cName IX_OSAL_WRITE_BE_SHARED_BYTE
   */
  write8(address: number, value: number): void {
    this.#view.setUint8(address, value);
  }

  /**
   * Writes a half-word.
   *
   * @param address - That of its most significant byte.
   * @param value - Its low 16 bits are written.
   * @category Single values
   * @cName IX_OSAL_WRITE_BE_SHARED_SHORT
   */
  write16(address: number, value: number): void {
    this.#view.setUint16(address, value);
  }

  /**
   * Writes a word.
   *
   * @param address - That of its most significant byte.
   * @param value - Its low 32 bits are written.
   * @category Single values
   * @cName IX_OSAL_WRITE_BE_SHARED_LONG
   * @example
   * ```ts
   * import { Ixdp425 } from '@ixp400/boards';
   *
   * const { osal } = new Ixdp425({ endian: 'le-data' });
   * const address = osal.memAlloc(4);
   * osal.memory.write32(address, 0x01020304);
   * osal.cacheFlush(address, 4);
   * console.log(osal.memory.view(address, 4).join(' '));
   * ```
   *
   * ```text
   * 1 2 3 4
   * ```
   */
  write32(address: number, value: number): void {
    this.#view.setInt32(address, value);
  }

  /**
   * Turns a half-word between the core's own order and the NPEs'.
   *
   * @param value - In either order. Its low 16 bits count.
   * @returns Unsigned, with its bytes reversed only on a little-endian core.
   * @category Byte order
   * @cName IX_OSAL_SWAP_BE_SHARED_SHORT
   */
  swap16(value: number): number {
    return this.#littleEndian ? swap16(value) : value & 0xffff;
  }

  /**
   * Turns a word between the core's own order and the NPEs'.
   *
   * @param value - In either order. Its low 32 bits count.
   * @returns Unsigned, with its bytes reversed only on a little-endian core.
   * @category Byte order
   * @cName IX_OSAL_SWAP_BE_SHARED_LONG
   */
  swap32(value: number): number {
    return this.#littleEndian ? swap32(value) : value >>> 0;
  }

  /**
   * Copies words that an NPE wrote, such as a table of counters, out of SDRAM.
   *
   * @param address - Where the first is.
   * @param count - How many words.
   * @returns Their values.
   * @throws {@link IxError} `IX_FAIL` if they are not all within SDRAM.
   * @category Ranges
   * @cName IX_OSAL_COPY_BE_SHARED_LONG_ARRAY
   */
  readWords(address: number, count: number): Uint32Array {
    this.#checkRange(address, 4 * count);
    this.#copied?.(4 * count);
    return Uint32Array.from({ length: count }, (_, index) => this.read32(address + 4 * index));
  }

  /** @internal Writes three words in a row, as most descriptors begin. */
  writeThree(address: number, first: number, second: number, third: number): void {
    const view = this.#view;
    view.setInt32(address, first);
    view.setInt32(address + 4, second);
    view.setInt32(address + 8, third);
  }

  #checkRange(address: number, length: number): void {
    if (Number.isInteger(address + length) && address >= 0 && length >= 0 && address + length <= this.size) return;
    throw new IxError('IX_FAIL', `${length} bytes at ${hex(address)} are not within SDRAM, which has ${this.size}`);
  }
}
