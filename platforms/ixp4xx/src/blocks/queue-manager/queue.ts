import type { Task } from '../../time/clock.js';
import type { Notifications } from './notifications.js';

export const FLAG_EMPTY = 1 << 0;
export const FLAG_NEARLY_EMPTY = 1 << 1;
export const FLAG_NEARLY_FULL = 1 << 2;
export const FLAG_FULL = 1 << 3;

export const LOWER_QUEUES = 32;

// The fields of a configuration word. The pointers count words, and wrap at the queue's size (IXP42X manual, p. 560).
const READ_POINTER_SHIFT = 7;
const BASE_SHIFT = 14;
const ENTRY_SIZE_SHIFT = 22;
const SIZE_SHIFT = 24;
const NEARLY_EMPTY_SHIFT = 26;
const NEARLY_FULL_SHIFT = 29;
const SRAM_MASK = 2047;
/** The pointers, the base and both sizes. */
const ALL_BUT_WATERMARKS = (1 << NEARLY_EMPTY_SHIFT) - 1;
/** By their code, entries have 1, 2, 4 and again 1 word (p. 568). */
const ENTRY_SHIFTS = [0, 1, 2, 0];

/** A register in which queues show their flags. */
export class FlagRegister {
  bits = 0;
}

/** Where a queue shows its flags, and calls for its interrupt. */
export interface QueueWiring {
  /** A lower queue's four flags, or an upper queue's nearly-empty flag. */
  readonly flags: FlagRegister;
  /** An upper queue's full flag. */
  readonly full: FlagRegister;
  readonly notifications: Notifications;
}

/** Where a queue tells of what happens to it. */
export interface QueueOwner {
  overflowed(queue: Queue): void;
  underflowed(queue: Queue): void;
  unconfigured(queue: Queue): void;
}

/** Checks the parity of the SRAM after each access to a word, and may fail the access with a `BusError`. */
export interface SramCheck {
  accessed(word: number, writing: boolean, queue?: number): void;
}

/** Told of each entry that has come or gone, with its last word. */
type QueueObserver = (added: boolean, word: number) => void;

/** Watermarks are coded 0 to 7 for 0, 1, 2, 4 … 64 entries. */
function watermark(code: number): number {
  return (1 << (code & 7)) >> 1;
}

/** One of the 64 rings in the queue manager's SRAM. NPEs use it directly, and the core through registers. */
export class Queue {
  /** Its number, 0 to 63. */
  readonly id: number;
  /** @internal The empty, nearly empty, nearly full and full flags. */
  flags = FLAG_EMPTY | FLAG_NEARLY_EMPTY;
  /** @internal The flag that raises its interrupt by coming on, in bits 3:0, or by going off, in bits 7:4. */
  trigger = 0;
  /** The NPE tasks that the flag bus wakes when the queue stops being empty. */
  readonly readers: Pick<Task, 'post'>[] = [];
  /** The NPE tasks that the flag bus wakes when the queue stops being full. */
  readonly writers: Pick<Task, 'post'>[] = [];
  readonly #sram: Int32Array;
  readonly #owner: QueueOwner;
  readonly #flagRegister: FlagRegister;
  readonly #fullRegister: FlagRegister;
  readonly #notifications: Notifications;
  #observer: QueueObserver | undefined = undefined;
  #check: SramCheck | undefined = undefined;
  #settings = 0;
  #base = 0;
  #size = 16;
  #entryShift = 0;
  /** The index of an entry's last word. */
  #lastWord = 0;
  #nearlyEmptyWords = 0;
  #nearlyFullWords = 16;
  /** Its size if it is configured for entries of one word and nobody watches it, and otherwise 0. */
  #simpleSize = 0;
  /** The flags that change between empty and one word, and how that changes their register. */
  #edgeFlags = 0;
  #edgeBits = 0;
  #readPointer = 0;
  #words = 0;

  /** @internal */
  constructor(id: number, sram: Int32Array, owner: QueueOwner, wiring: QueueWiring) {
    this.id = id;
    this.#sram = sram;
    this.#owner = owner;
    this.#flagRegister = wiring.flags;
    this.#fullRegister = wiring.full;
    this.#notifications = wiring.notifications;
  }

  /** How many entries it holds. */
  get length(): number {
    return this.#words >> this.#entryShift;
  }

  /** How many entries it has room for. */
  get capacity(): number {
    return this.#size >> this.#entryShift;
  }

  /** Whether it holds nothing. */
  get empty(): boolean {
    return this.#words === 0;
  }

  /** Whether it has no room. */
  get full(): boolean {
    return this.#words === this.#size;
  }

  /** Whether software has given it a place in the SRAM. */
  get configured(): boolean {
    return this.#base !== 0;
  }

  /** @internal */
  get observer(): QueueObserver | undefined {
    return this.#observer;
  }

  set observer(observer: QueueObserver | undefined) {
    this.#observer = observer;
    this.#prepareSimpleCase();
  }

  /** @internal It is set only while a word of the SRAM is damaged. */
  get check(): SramCheck | undefined {
    return this.#check;
  }

  set check(check: SramCheck | undefined) {
    this.#check = check;
    this.#prepareSimpleCase();
  }

  /** @internal */
  get configuration(): number {
    const writePointer = (this.#readPointer + this.#words) & (this.#size - 1);
    return this.#settings | (this.#readPointer << READ_POINTER_SHIFT) | writePointer;
  }

  set configuration(word: number) {
    const sameRing = ((word ^ this.configuration) & ALL_BUT_WATERMARKS) === 0;
    this.#settings = word & -(1 << BASE_SHIFT);
    this.#base = ((word >>> BASE_SHIFT) & 0xff) * 16;
    this.#size = 16 << ((word >>> SIZE_SHIFT) & 3);
    this.#entryShift = ENTRY_SHIFTS[(word >>> ENTRY_SIZE_SHIFT) & 3];
    this.#lastWord = (1 << this.#entryShift) - 1;
    this.#nearlyEmptyWords = watermark(word >>> NEARLY_EMPTY_SHIFT) << this.#entryShift;
    this.#nearlyFullWords = this.#size - (watermark(word >>> NEARLY_FULL_SHIFT) << this.#entryShift);
    this.#readPointer = (word >>> READ_POINTER_SHIFT) & (this.#size - 1);
    this.#prepareSimpleCase();
    // Equal pointers also stand for a full queue, which a change of watermarks must not empty.
    const words = sameRing && this.configured ? this.#words : (word - this.#readPointer) & (this.#size - 1);
    this.#setWords(words & -(1 << this.#entryShift));
  }

  /** Looks at a word of an entry, counted from the oldest, without taking it. */
  peek(entry = 0, word = 0): number {
    const slot = this.sramWordOf(entry, word);
    this.#check?.accessed(slot, false, this.id);
    return this.#sram[slot];
  }

  /** @internal */
  sramWordOf(entry: number, word = 0): number {
    return this.#slot((entry << this.#entryShift) + word);
  }

  /**
   * Reads a word of the oldest entry, signed; reading its last word removes it, and a word beyond that is 0. An empty queue
   * underflows, and gives 0.
   */
  pop(word = 0): number {
    if (this.#words === 0) {
      this.#owner.underflowed(this);
      return 0;
    }
    const slot = this.#slot(word);
    const value = this.#sram[slot];
    if (word === this.#lastWord) {
      this.#readPointer = (this.#readPointer + word + 1) & (this.#size - 1);
      this.#setWords(this.#words - word - 1);
      this.#observer?.(false, value);
    } else if (word > this.#lastWord) {
      return 0;
    }
    this.#check?.accessed(slot, false, this.id);
    return value;
  }

  /** Writes a word of a new entry; writing its last word adds it. A full queue overflows, and loses the value. */
  push(value: number, word = 0): void {
    const words = this.#words + word;
    this.#check?.accessed(this.full ? -1 : this.#slot(words), true, this.id);
    if (this.#base === 0) this.#owner.unconfigured(this);
    else if (this.#words === this.#size) this.#owner.overflowed(this);
    else if (word < this.#lastWord) this.#sram[this.#slot(words)] = value;
    else if (word === this.#lastWord) {
      this.#sram[this.#slot(words)] = value;
      this.#setWords(words + 1);
      this.#observer?.(true, value);
    }
  }

  // Nearly all traffic is entries of one word, in a queue that nobody watches and that is otherwise empty. The next three do
  // that case in few steps, and leave the rest to the general ones. They share no helper: the engine inlines a call by how often
  // it is made from its own function, and would take the interrupt for a rare one.

  /** @internal The word that {@link peek} gives, or 0 if the queue is empty or is not of that kind. */
  get oldest(): number {
    return this.#words === 0 || this.#simpleSize === 0 ? 0 : this.#sram[(this.#base + this.#readPointer) & SRAM_MASK];
  }

  /** @internal Does what {@link pop} does for an entry's first word. */
  take(): number {
    const words = this.#words;
    const size = this.#simpleSize;
    if (words === 0 || size === 0) return this.pop();
    const pointer = this.#readPointer;
    const value = this.#sram[(this.#base + pointer) & SRAM_MASK];
    this.#readPointer = (pointer + 1) & (size - 1);
    if (words > 1) {
      this.#setWords(words - 1);
    } else {
      this.#words = 0;
      this.flags ^= this.#edgeFlags;
      this.#flagRegister.bits ^= this.#edgeBits;
      if (this.#edgeFlags & this.trigger) this.#notifications.raise(1 << this.id);
    }
    return value;
  }

  /** @internal Does what {@link push} does for an entry's first word. */
  put(value: number): void {
    const words = this.#words;
    const size = this.#simpleSize;
    if (words >= size) {
      this.push(value);
      return;
    }
    this.#sram[(this.#base + ((this.#readPointer + words) & (size - 1))) & SRAM_MASK] = value | 0;
    if (words > 0) {
      this.#setWords(words + 1);
      return;
    }
    this.#words = 1;
    this.flags ^= this.#edgeFlags;
    this.#flagRegister.bits ^= this.#edgeBits;
    if ((this.#edgeFlags << 4) & this.trigger) this.#notifications.raise(1 << this.id);
    if (this.readers.length > 0) wake(this.readers);
  }

  #prepareSimpleCase(): void {
    const { id } = this;
    const isSimple = this.configured && this.#lastWord === 0 && !this.#observer && !this.#check;
    const nearlyEmpty = this.#nearlyEmptyWords === 0 ? FLAG_NEARLY_EMPTY : 0;
    this.#simpleSize = isSimple ? this.#size : 0;
    this.#edgeFlags = FLAG_EMPTY | nearlyEmpty;
    this.#edgeBits = id < LOWER_QUEUES ? this.#edgeFlags << (id << 2) : nearlyEmpty && 1 << id;
  }

  #slot(wordsFromOldest: number): number {
    return (this.#base + ((this.#readPointer + wordsFromOldest) & (this.#size - 1))) & SRAM_MASK;
  }

  #setWords(words: number): void {
    this.#words = words;
    let flags = words > this.#nearlyEmptyWords ? 0 : words === 0 ? FLAG_EMPTY | FLAG_NEARLY_EMPTY : FLAG_NEARLY_EMPTY;
    if (words >= this.#nearlyFullWords) flags |= words === this.#size ? FLAG_FULL | FLAG_NEARLY_FULL : FLAG_NEARLY_FULL;
    const before = this.flags;
    const changed = flags ^ before;
    if (changed === 0) return;
    this.flags = flags;
    const { id } = this;
    // A shift counts only its five lowest bits, so eight queues share a register.
    if (id < LOWER_QUEUES) {
      this.#flagRegister.bits ^= changed << (id << 2);
    } else {
      if (changed & FLAG_NEARLY_EMPTY) this.#flagRegister.bits ^= 1 << id;
      if (changed & FLAG_FULL) this.#fullRegister.bits ^= 1 << id;
    }

    const cleared = changed & before;
    if (((changed & flags) | (cleared << 4)) & this.trigger) this.#notifications.raise(1 << id);
    if (cleared & FLAG_EMPTY) wake(this.readers);
    if (cleared & FLAG_FULL && this.writers.length > 0) wake(this.writers);
  }
}

function wake(tasks: Queue['readers']): void {
  for (let index = 0; index < tasks.length; index++) tasks[index].post();
}
