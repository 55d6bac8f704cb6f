import { LR, PC, SP } from './isa/instruction.js';

/** The processor modes, as the low five bits of the CPSR. */
export const Mode = {
  User: 0x10,
  Fiq: 0x11,
  Irq: 0x12,
  Supervisor: 0x13,
  Abort: 0x17,
  Undefined: 0x1b,
  System: 0x1f,
} as const;

/** The bits of the CPSR, other than the four condition flags. */
export const MODE_BITS = 0x1f;
export const THUMB = 1 << 5;
export const FIQ_MASKED = 1 << 6;
export const IRQ_MASKED = 1 << 7;
export const SATURATED = 1 << 27;
export const CONTROL_BITS = 0xff;
export const FLAG_BITS = 0xf8 << 24;

// What follows r0 to r15 in the array of words. Each flag is kept in the form that is cheapest to compute.
/** N is this word's sign. */
export const NEGATIVE = 16;
/** Z is set if this word is zero. */
export const NON_ZERO = 17;
/** C, as 0 or 1. */
export const CARRY = 18;
/** V is this word's sign. */
export const OVERFLOW = 19;
/** The rest of the CPSR. */
export const CONTROL = 20;
/** How many more instructions may run before the clock is looked at. */
export const FUEL = 21;
/** The interrupt inputs that are high, each in the place of its mask bit. */
export const INTERRUPTS = 22;
export const WORD_COUNT = 23;

const FIRST_FIQ_REGISTER = 8;
/** The modes with an SPSR, a stack pointer and a link register of their own. The others share bank 0. */
const BANKED_MODES: readonly number[] = [Mode.Fiq, Mode.Irq, Mode.Supervisor, Mode.Abort, Mode.Undefined];
const FIQ_BANK = 1;
const BANK_OF_MODE = Uint8Array.from({ length: 32 }, (_, mode) => BANKED_MODES.indexOf(mode) + 1);

/** The core's registers, as the current mode sees them. */
export class Registers {
  /** @internal Everything that translated code reads and writes. */
  readonly words: Int32Array;
  /** Sixteen words for each bank, which hold its registers while they are out of sight. */
  readonly #shelved = new Int32Array(16 * (BANKED_MODES.length + 1));
  readonly #savedStatus = new Int32Array(BANKED_MODES.length + 1);

  /** @internal */
  constructor(words: Int32Array) {
    this.words = words;
  }

  /** The address of the next instruction. */
  get pc(): number {
    return this.get(PC);
  }

  set pc(address: number) {
    this.set(PC, address);
  }

  /** The current program status register. Setting it may change the mode, and so the registers in sight. */
  get cpsr(): number {
    const { words } = this;
    const zero = words[NON_ZERO] === 0 ? 1 : 0;
    const flags = ((words[NEGATIVE] >>> 31) << 3) | (zero << 2) | (words[CARRY] << 1) | (words[OVERFLOW] >>> 31);
    return ((flags << 28) | words[CONTROL]) >>> 0;
  }

  set cpsr(value: number) {
    const { words } = this;
    const before = this.#bank;
    words[NEGATIVE] = value;
    words[NON_ZERO] = ~value & (1 << 30);
    words[CARRY] = (value >>> 29) & 1;
    words[OVERFLOW] = value << 3;
    // There are no 26-bit modes, so the top bit of the mode is always set.
    words[CONTROL] = (value & (SATURATED | CONTROL_BITS)) | Mode.User;
    if (this.#bank !== before) this.#changeBank(before, this.#bank);
  }

  /** The saved program status register. In a mode that has none, it is the CPSR and cannot be set. */
  get spsr(): number {
    return this.#bank === 0 ? this.cpsr : this.#savedStatus[this.#bank] >>> 0;
  }

  set spsr(value: number) {
    this.#savedStatus[this.#bank] = value & (FLAG_BITS | CONTROL_BITS);
  }

  /** Whether the core runs Thumb code. */
  get thumb(): boolean {
    return (this.words[CONTROL] & THUMB) !== 0;
  }

  /** Whether the core is in user mode. */
  get user(): boolean {
    return (this.words[CONTROL] & MODE_BITS) === Mode.User;
  }

  /** Reads r0 to r15, unsigned. */
  get(index: number): number {
    return this.words[checked(index)] >>> 0;
  }

  /** Writes r0 to r15. */
  set(index: number, value: number): void {
    this.words[checked(index)] = value;
  }

  /** @internal Reads a register as user mode sees it. */
  getUser(index: number): number {
    return this.#hidesUser(index) ? this.#shelved[index] : this.words[index];
  }

  /** @internal */
  setUser(index: number, value: number): void {
    (this.#hidesUser(index) ? this.#shelved : this.words)[index] = value;
  }

  /** @internal */
  reset(): void {
    for (const array of [this.words, this.#shelved, this.#savedStatus]) array.fill(0);
    this.cpsr = Mode.Supervisor | IRQ_MASKED | FIQ_MASKED;
  }

  get #bank(): number {
    return BANK_OF_MODE[this.words[CONTROL] & MODE_BITS];
  }

  #hidesUser(index: number): boolean {
    return index !== PC && shelfOf(this.#bank, index) !== index;
  }

  #changeBank(from: number, to: number): void {
    for (let index = from === FIQ_BANK || to === FIQ_BANK ? FIRST_FIQ_REGISTER : SP; index <= LR; index++) {
      this.#shelved[shelfOf(from, index)] = this.words[index];
      this.words[index] = this.#shelved[shelfOf(to, index)];
    }
  }
}

function shelfOf(bank: number, index: number): number {
  return index >= (bank === FIQ_BANK ? FIRST_FIQ_REGISTER : SP) ? 16 * bank + index : index;
}

function checked(index: number): number {
  if (!Number.isInteger(index) || index < 0 || index > PC) throw new RangeError(`a register is 0 to 15, got ${index}`);
  return index;
}
