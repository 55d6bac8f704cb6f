import type { IoRegion, PortRegister } from '@ixp400/osal';
import {
  ACCESS_STRIDE,
  GROUP_SIZE,
  HIGH_FULL,
  HIGH_NEARLY_EMPTY,
  LOW_STATUS,
  OVERFLOW_STATUS,
  QueueStatus,
  SRAM,
} from './registers.js';

/** The shape of a queue. */
export interface QueueConfig {
  /** What `show` calls it: up to 16 characters. */
  name: string;
  /** Its number, 0 to 63. */
  queue: number;
  /** Its size in words. */
  size: 16 | 32 | 64 | 128;
  /** The words in each entry. The default is 1. */
  entrySize?: 1 | 2 | 4;
}

/** A number of entries that a watermark can be set to. */
export type Watermark = 0 | 1 | 2 | 4 | 8 | 16 | 32 | 64;

export const WATERMARKS: readonly Watermark[] = [0, 1, 2, 4, 8, 16, 32, 64];
/** The SRAM is given out in blocks of 16 words. */
export const BLOCK_WORDS = 16;

const READ_POINTER_SHIFT = 7;
const BASE_SHIFT = 14;
const ENTRY_SIZE_SHIFT = 22;
const SIZE_SHIFT = 24;
const NEARLY_EMPTY_SHIFT = 26;
const NEARLY_FULL_SHIFT = 29;
const { Empty, NearlyEmpty, Full } = QueueStatus;

/** The registers of one configured queue. */
export class HardwareQueue {
  readonly name: string;
  readonly id: number;
  readonly size: number;
  readonly entrySize: number;
  readonly firstBlock: number;
  readonly #registers: IoRegion;
  readonly #access: number;
  /** The first of its access words. */
  readonly #entry: PortRegister;
  readonly #configuration: number;
  /** The register that has its full flag and, for a lower queue, its empty flag. */
  readonly #status: PortRegister;
  readonly #fullBit: number;
  readonly #emptyBit: number;

  constructor(registers: IoRegion, { name, queue, size, entrySize = 1 }: QueueConfig, firstBlock: number) {
    this.name = name;
    this.id = queue;
    this.size = size;
    this.entrySize = entrySize;
    this.firstBlock = firstBlock;
    this.#registers = registers;
    this.#access = queue * ACCESS_STRIDE;
    this.#entry = registers.register(this.#access);
    this.#configuration = SRAM + 4 * queue;
    this.#status = registers.register(queue < GROUP_SIZE ? LOW_STATUS + 4 * (queue >> 3) : HIGH_FULL);
    this.#fullBit = queue < GROUP_SIZE ? Full << (4 * (queue & 7)) : 1 << queue;
    this.#emptyBit = Empty << (4 * (queue & 7));
    const shape = (Math.log2(size / BLOCK_WORDS) << SIZE_SHIFT) | (Math.log2(entrySize) << ENTRY_SIZE_SHIFT);
    registers.write32(this.#configuration, shape | (firstBlock << BASE_SHIFT));
  }

  get capacity(): number {
    return this.size / this.entrySize;
  }

  get flags(): number {
    const { id } = this;
    const registers = this.#registers;
    if (id < GROUP_SIZE) return (registers.read32(LOW_STATUS + 4 * (id >> 3)) >>> (4 * (id & 7))) & 0xf;
    const nearlyEmpty = (registers.read32(HIGH_NEARLY_EMPTY) >>> id) & 1 ? NearlyEmpty : 0;
    return nearlyEmpty | ((registers.read32(HIGH_FULL) >>> id) & 1 ? Full : 0);
  }

  /** The upper queues have no flag for it. */
  get empty(): boolean {
    return this.id < GROUP_SIZE ? (this.#status.read() & this.#emptyBit) !== 0 : this.length === 0;
  }

  get full(): boolean {
    return (this.#status.read() & this.#fullBit) !== 0;
  }

  get length(): number {
    const pointers = this.#registers.read32(this.#configuration);
    const words = (pointers - (pointers >>> READ_POINTER_SHIFT)) & (this.size - 1);
    return words === 0 && this.full ? this.capacity : words / this.entrySize;
  }

  /** Reads and clears the underflow and overflow flags. */
  takeErrors(): number {
    if (this.id >= GROUP_SIZE) return 0;
    const register = OVERFLOW_STATUS + 4 * (this.id >> 4);
    const shift = 2 * (this.id & 15);
    const errors = (this.#registers.read32(register) >>> shift) & 3;
    if (errors) this.#registers.update32(register, 3 << shift, 0);
    return errors * QueueStatus.Underflow;
  }

  /** Takes an entry of one word, if there is one. */
  take(): number | undefined {
    const empty = this.id < GROUP_SIZE ? this.#status.read() & this.#emptyBit : Number(this.empty);
    return empty === 0 ? this.#entry.read() >>> 0 : undefined;
  }

  /** Adds an entry of one word, if there is room. */
  put(entry: number): 'written' | 'overflow' {
    if (this.#status.read() & this.#fullBit) return 'overflow';
    this.#entry.write(entry | 0);
    return 'written';
  }

  read(word: number): number {
    return this.#registers.read32(this.#access + 4 * word);
  }

  write(word: number, value: number): void {
    this.#registers.write32(this.#access + 4 * word, value);
  }

  /** Where a word of a waiting entry lies in the SRAM. */
  offsetOf(entry: number, word: number): number {
    const oldest = this.#registers.read32(this.#configuration) >>> READ_POINTER_SHIFT;
    return SRAM + 4 * (this.firstBlock * BLOCK_WORDS + ((oldest + entry * this.entrySize + word) & (this.size - 1)));
  }

  setWatermarks(nearlyEmpty: Watermark, nearlyFull: Watermark): void {
    const codes =
      (WATERMARKS.indexOf(nearlyEmpty) << NEARLY_EMPTY_SHIFT) | (WATERMARKS.indexOf(nearlyFull) << NEARLY_FULL_SHIFT);
    this.#registers.update32(this.#configuration, -1 << NEARLY_EMPTY_SHIFT, codes);
  }

  release(): void {
    this.#registers.write32(this.#configuration, 0);
  }
}
