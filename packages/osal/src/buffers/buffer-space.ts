import type { Heap } from '../heap.js';
import type { BufferChecker, CheckedBuffer, CheckedSpace } from './buffer-checker.js';

/** Where a header's ix_ctrl holds the buffer's place in the table. */
const CONTROL_INDEX = 32;

/** What the buffers of one machine share, and the way from a header's address back to its object. */
export class BufferSpace<Buffer extends CheckedBuffer> implements CheckedSpace {
  readonly bytes: Uint8Array;
  readonly view: DataView;
  /** The core's own header fields are in the core's byte order. */
  readonly littleEndian: boolean;
  readonly heap: Heap;
  readonly log: (text: string) => void;
  readonly pools = new Set<{ bufferContaining(address: number): Buffer | undefined }>();
  checker: BufferChecker | undefined;
  /** Told of each copy into or out of a buffer, where copies cost time. */
  copied: ((bytes: number) => void) | undefined = undefined;
  readonly #lastHeader: number;
  readonly #buffers: (Buffer | undefined)[] = [];
  readonly #vacancies: number[] = [];

  constructor(bytes: Uint8Array, littleEndian: boolean, heap: Heap, log: (text: string) => void) {
    this.bytes = bytes;
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    this.littleEndian = littleEndian;
    this.#lastHeader = bytes.length - CONTROL_INDEX - 4;
    this.heap = heap;
    this.log = log;
  }

  register(buffer: Buffer): void {
    const index = this.#vacancies.pop() ?? this.#buffers.length;
    this.#buffers[index] = buffer;
    this.view.setInt32(buffer.address + CONTROL_INDEX, index, true);
  }

  unregister(buffer: Buffer): void {
    const index = this.view.getInt32(buffer.address + CONTROL_INDEX, true);
    if (this.#buffers[index] !== buffer) return;
    this.#buffers[index] = undefined;
    this.#vacancies.push(index);
  }

  /** The buffer whose header starts at that address, which may be any number that hardware came up with. */
  at(address: number): Buffer | undefined {
    if (address < 0 || address > this.#lastHeader) return undefined;
    const index = this.view.getInt32(address + CONTROL_INDEX, true);
    const buffers = this.#buffers;
    const buffer = index >>> 0 < buffers.length ? buffers[index] : undefined;
    return buffer?.address === address ? buffer : undefined;
  }

  all(): Buffer[] {
    return this.#buffers.filter((buffer) => buffer !== undefined);
  }
}
