import type { Sdram } from '../../bus/sdram.js';
import { ByteBuffer } from '../../byte-buffer.js';
import { MAX_FRAME_BYTES, uint16At } from '../../blocks/mac/frame.js';

export const TYPE_OFFSET = 12;
export const TAG_BYTES = 4;
export const VLAN_TPID = 0x8100;
/** A length/type field from here up is a type. */
export const FIRST_TYPE = 0x600;

/** Room for the longest frame to grow by a tag or an 802.11 header. */
const ROOM = MAX_FRAME_BYTES + 64;

/** A frame in the NPE's own memory, where its headers can be rewritten. */
export class FrameEditor {
  readonly #buffer: ByteBuffer;
  readonly bytes: Uint8Array;
  length = 0;
  readonly #start: number;

  constructor(buffer = new ByteBuffer(ROOM)) {
    this.#buffer = buffer;
    this.bytes = buffer.bytes;
    this.#start = buffer.bytes.byteOffset;
  }

  /** Valid until the next edit. */
  get frame(): Uint8Array {
    return this.#buffer.view(this.length);
  }

  get type(): number {
    return uint16At(this.bytes, TYPE_OFFSET);
  }

  append(part: Uint8Array): void {
    this.bytes.set(part, this.length);
    this.length += part.length;
  }

  /** The editor must have been made on one of that SDRAM's `npeBuffer`s. */
  appendFrom(sdram: Sdram, address: number, length: number): void {
    sdram.readInto(this.#start + this.length, address, length);
    this.length += length;
  }

  /** Likewise, in place of what it holds. */
  loadFrom(sdram: Sdram, address: number, length: number): void {
    sdram.readInto(this.#start, address, length);
    this.length = length;
  }

  /** Does nothing if the frame is the one being edited already. */
  load(frame: Uint8Array): void {
    if (frame === this.frame) return;
    this.length = 0;
    this.append(frame);
  }

  set16(offset: number, value: number): void {
    this.bytes[offset] = value >> 8;
    this.bytes[offset + 1] = value;
  }

  setAddress(offset: number, source: Uint8Array, sourceOffset: number): void {
    for (let byte = 0; byte < 6; byte++) this.bytes[offset + byte] = source[sourceOffset + byte];
  }

  /** Makes what follows `from` start at `to` instead. */
  moveTail(from: number, to: number): void {
    this.bytes.copyWithin(to, from, this.length);
    this.length += to - from;
  }

  insertTag(tag: number): void {
    this.moveTail(TYPE_OFFSET, TYPE_OFFSET + TAG_BYTES);
    this.set16(TYPE_OFFSET, VLAN_TPID);
    this.set16(TYPE_OFFSET + 2, tag);
  }

  removeTag(): void {
    this.moveTail(TYPE_OFFSET + TAG_BYTES, TYPE_OFFSET);
  }

  padTo(length: number): void {
    if (this.length >= length) return;
    this.bytes.fill(0, this.length, length);
    this.length = length;
  }
}
