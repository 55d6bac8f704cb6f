import type { Queue } from '../../blocks/queue-manager/queue.js';
import type { Sdram } from '../../bus/sdram.js';
import { hex } from '../../hex.js';
import type { Microcode } from '../microcode.js';
import { BUFFER_LENGTH, DATA, DESCRIPTOR_BYTES, ENTRY_ADDRESS, NEXT } from './descriptor.js';
import { FIRST_FREE_QUEUE } from './queues.js';

/** The NPE fills a buffer in blocks of this size. */
export const BLOCK = 64;
export const NO_ROOM = -1;
/** The longest frame needs fewer buffers than this, so a chain that loops comes to an end. */
const MOST_BUFFERS = 512;

/** The empty buffers of a port. An entry of the free queue may be a chain, which is used up before the next is taken. */
export class FreeBuffers {
  readonly #microcode: Microcode;
  readonly #sdram: Sdram;
  readonly #queue: Queue;
  /** What is left of the last entry's chain, or 0. */
  #spare = 0;

  constructor(microcode: Microcode) {
    this.#microcode = microcode;
    this.#sdram = microcode.hardware.sdram;
    this.#queue = microcode.hardware.queues[FIRST_FREE_QUEUE + microcode.npe.index];
  }

  /** Writes the frame to a chain of buffers and returns the first one's header, or NO_ROOM if it does not fit. */
  store(frame: Uint8Array): number {
    const sdram = this.#sdram;
    const { length } = frame;
    const header = this.#queue.oldest & ENTRY_ADDRESS;
    // Nearly every frame fits the next buffer. Where nobody counts the accesses, that header need be read only once.
    const words = sdram.plainWordsAt(header, DESCRIPTOR_BYTES);
    if (words === undefined || this.#spare !== 0 || (words.getUint16(header + BUFFER_LENGTH) & -BLOCK) < length) {
      return this.#storeWithCare(frame);
    }
    this.#queue.take();
    this.#spare = words.getInt32(header + NEXT);
    sdram.write(words.getInt32(header + DATA), frame);
    words.setInt32(header + BUFFER_LENGTH, (length << 16) | length);
    words.setInt32(header + NEXT, 0);
    return header;
  }

  /** Buffers are taken only once it is sure that the whole frame fits. */
  #storeWithCare(frame: Uint8Array): number {
    const { length } = frame;
    const header = this.#spare === 0 && !this.#queue.empty ? this.#queue.peek(0) & ENTRY_ADDRESS : this.#spare;
    if ((header === 0 || this.#capacityOf(header) < length) && !this.#chainHasRoomFor(length)) return NO_ROOM;
    const first = this.#take();
    if (this.#capacityOf(first) < length) return this.#storeInChain(first, frame);
    const sdram = this.#sdram;
    sdram.write(sdram.read32(first + DATA), frame);
    sdram.write32(first + BUFFER_LENGTH, (length << 16) | length);
    sdram.write32(first + NEXT, 0);
    return first;
  }

  #chainHasRoomFor(length: number): boolean {
    const queue = this.#queue;
    let header = this.#spare;
    for (let room = 0, entry = 0, buffers = 0; buffers < MOST_BUFFERS; buffers++) {
      if (header === 0) {
        if (entry === queue.length) return false;
        header = queue.peek(entry++) & ENTRY_ADDRESS;
      }
      room += this.#capacityOf(header);
      if (room >= length) return true;
      header = this.#sdram.read32(header + NEXT);
    }
    return false;
  }

  #storeInChain(first: number, frame: Uint8Array): number {
    const sdram = this.#sdram;
    let header = first;
    for (let stored = 0, buffers = 1; ; buffers++) {
      const length = Math.min(frame.length - stored, this.#capacityOf(header));
      if (length === 0)
        this.#microcode.fault(`the free buffer at ${hex(header)} has room for less than ${BLOCK} bytes`);
      sdram.write(sdram.read32(header + DATA), frame.subarray(stored, stored + length));
      sdram.write32(header + BUFFER_LENGTH, (length << 16) | (header === first ? frame.length : 0));
      stored += length;
      const next = stored < frame.length && buffers < MOST_BUFFERS ? this.#take() : 0;
      sdram.write32(header + NEXT, next);
      if (next === 0) return first;
      header = next;
    }
  }

  #take(): number {
    const header = this.#spare === 0 ? this.#microcode.take(this.#queue) & ENTRY_ADDRESS : this.#spare;
    this.#spare = header === 0 ? 0 : this.#sdram.read32(header + NEXT);
    return header;
  }

  #capacityOf(header: number): number {
    return this.#sdram.read16(header + BUFFER_LENGTH) & -BLOCK;
  }
}
