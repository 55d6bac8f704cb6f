import type { ByteSink } from '../files/memory-output.js';
import { Block, BYTE_ORDER_MAGIC, Option } from './pcapng-reader.js';
import { LAST_PCAP_SECOND, LONGEST_RECORD } from './record.js';

/** The form of a capture that is to be written. */
export interface CaptureFormat {
  /** The file format. */
  format: 'pcap' | 'pcapng';
  /** What each record starts with. */
  linkType: number;
  /** Announces that each record ends in an FCS of this many bytes. */
  fcsBytes?: number;
}

const PCAP_NANOSECOND_MAGIC = 0xa1b23c4d;
const PCAP_VERSION = 0x00040002;
const PCAP_FCS_ANNOUNCED = 1 << 26;
/** An option's length, in the word that has its code. */
const ONE_BYTE = 1 << 16;

/** Writes little-endian pcap or pcapng, with time stamps in nanoseconds. */
export class CaptureWriter {
  readonly #stream: ByteSink;
  readonly #isPcapng: boolean;
  readonly #interfaceWords: readonly number[];
  #interface = 0;
  /** The second that the stored times count from. Neither format stores a negative one. */
  #epoch = 0;

  constructor(stream: ByteSink, { format, linkType, fcsBytes = 0 }: CaptureFormat) {
    this.#stream = stream;
    this.#isPcapng = format === 'pcapng';
    const fcsOption = fcsBytes > 0 ? [ONE_BYTE | Option.FcsLength, fcsBytes] : [];
    this.#interfaceWords = [linkType, LONGEST_RECORD, ONE_BYTE | Option.Resolution, 9, ...fcsOption];
    if (!this.#isPcapng) {
      const link = linkType | (fcsBytes > 0 ? PCAP_FCS_ANNOUNCED | ((fcsBytes / 2) << 28) : 0);
      this.#writeWords([PCAP_NANOSECOND_MAGIC, PCAP_VERSION, 0, 0, LONGEST_RECORD, link]);
      return;
    }
    this.#writeBlock(Block.Section, [BYTE_ORDER_MAGIC, 1, -1, -1]);
    this.#writeBlock(Block.Interface, [...this.#interfaceWords, 0]);
  }

  /** Adds a record. A pcap file cannot hold a time before 1970, so its times are then moved to start there. */
  write(data: Uint8Array, seconds: number, nanoseconds: number): void {
    if (seconds < this.#epoch) this.#moveEpoch(seconds);
    if (this.#isPcapng) this.#writePacketBlock(data, seconds - this.#epoch, nanoseconds);
    else this.#writePcapRecord(data, Math.min(seconds - this.#epoch, LAST_PCAP_SECOND), nanoseconds);
  }

  #moveEpoch(seconds: number): void {
    this.#epoch = seconds;
    if (!this.#isPcapng) return;
    const offset = [(8 * ONE_BYTE) | Option.TimeOffset, seconds, Math.floor(seconds / 2 ** 32)];
    this.#writeBlock(Block.Interface, [...this.#interfaceWords, ...offset, 0]);
    this.#interface++;
  }

  #writePcapRecord(data: Uint8Array, seconds: number, nanoseconds: number): void {
    const { view } = this.#stream;
    const at = this.#stream.reserve(16 + data.length);
    view.setUint32(at, seconds, true);
    view.setUint32(at + 4, nanoseconds, true);
    view.setUint32(at + 8, data.length, true);
    view.setUint32(at + 12, data.length, true);
    this.#copy(data, at + 16);
  }

  #writePacketBlock(data: Uint8Array, seconds: number, nanoseconds: number): void {
    const { view } = this.#stream;
    const length = 32 + ((data.length + 3) & ~3);
    const at = this.#stream.reserve(length);
    // A billion is 1953125 × 512, and taking the factors one at a time keeps a 64-bit count exact in doubles.
    const scaled = seconds * 1_953_125;
    const high = Math.floor(scaled / 2 ** 23);
    const low = (scaled - high * 2 ** 23) * 512 + nanoseconds;
    view.setUint32(at + length - 8, 0);
    view.setUint32(at, Block.Packet, true);
    view.setUint32(at + 4, length, true);
    view.setUint32(at + 8, this.#interface, true);
    view.setUint32(at + 12, high + Math.floor(low / 2 ** 32), true);
    view.setUint32(at + 16, low, true);
    view.setUint32(at + 20, data.length, true);
    view.setUint32(at + 24, data.length, true);
    this.#copy(data, at + 28);
    view.setUint32(at + length - 4, length, true);
  }

  /** The engine looks a method up anew at each call on a typed array, but only once on its prototype. */
  #copy(data: Uint8Array, at: number): void {
    Uint8Array.prototype.set.call(this.#stream.bytes, data, at);
  }

  #writeBlock(type: number, body: readonly number[]): void {
    const length = 4 * body.length + 12;
    this.#writeWords([type, length, ...body, length]);
  }

  #writeWords(words: readonly number[]): void {
    const at = this.#stream.reserve(4 * words.length);
    words.forEach((word, index) => this.#stream.view.setUint32(at + 4 * index, word, true));
  }
}
