import { joinBytes } from './join-bytes.js';

const BUFFER_BYTES = 1 << 20;

/** What a {@link CaptureWriter} writes to: an {@link OutputStream} or a {@link MemoryOutput}. */
export interface ByteSink {
  /** A buffer that stays the same for the sink's whole life. */
  readonly bytes: Uint8Array;
  /** The same buffer. */
  readonly view: DataView;
  /**
   * Adds bytes for the caller to fill before its next call.
   *
   * @param length - How many, up to a megabyte.
   * @returns Where in {@link bytes} they start.
   */
  reserve(length: number): number;
}

/**
 * Gathers what is written in memory, and so needs no file system.
 *
 * @example Writing a capture to bytes, and reading it back
 * ```ts
 * import { CaptureReader, CaptureWriter, InputStream, LinkType, MemoryOutput } from '@ixp400/host';
 *
 * const output = new MemoryOutput();
 * const writer = new CaptureWriter(output, { format: 'pcapng', linkType: LinkType.Ethernet });
 * writer.write(new Uint8Array(60), 12, 500);
 *
 * for (const record of new CaptureReader(InputStream.of('mine.pcapng', output.toBytes()))) {
 *   console.log(record.data.length, record.seconds, record.nanoseconds);
 * }
 * ```
 *
 * ```text
 * 60 12 500
 * ```
 */
export class MemoryOutput implements ByteSink {
  readonly bytes: Uint8Array = new Uint8Array(BUFFER_BYTES);
  readonly view: DataView = new DataView(this.bytes.buffer);
  readonly #earlier: Uint8Array[] = [];
  #used = 0;

  /** @throws `RangeError` for more than a megabyte. */
  reserve(length: number): number {
    if (length > BUFFER_BYTES) throw new RangeError(`reserve: length must be ${BUFFER_BYTES} at most, got ${length}`);
    if (this.#used + length > BUFFER_BYTES) {
      this.#earlier.push(this.bytes.slice(0, this.#used));
      this.#used = 0;
    }
    this.#used += length;
    return this.#used - length;
  }

  /** A copy of all that has been written so far, as a `Blob` takes it. Writing may go on afterwards. */
  toBytes(): Uint8Array<ArrayBuffer> {
    return joinBytes([...this.#earlier, this.bytes.subarray(0, this.#used)]);
  }
}
