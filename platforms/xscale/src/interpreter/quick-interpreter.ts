import { asr, carryOf, lsl, lsr, ror, shiftCarry } from '../isa/arithmetic.js';
import { ALWAYS, listOf, LR, PC, SHIFTS } from '../isa/instruction.js';
import { CARRY, FUEL, NEGATIVE, NON_ZERO, OVERFLOW } from '../registers.js';
import type { Memory } from '../system/memory.js';
import { IN_PAGE, PAGE_BITS, PAGE_BYTES, tableFor } from '../system/page-cache.js';
import type { CodePage } from '../translator/code-page.js';

/** What has become of an instruction. One that is declined has changed nothing. */
const NEXT = 0;
const JUMPED = 1;
const DECLINED = 2;
type Result = typeof NEXT | typeof JUMPED | typeof DECLINED;

const REGISTER_OFFSET = 1 << 25;
const INDEXES_FIRST = 1 << 24;
const LINKS = 1 << 24;
const ADDS = 1 << 23;
/** In a single transfer it asks for a byte, and in a block for the user's registers. */
const BIT_22 = 1 << 22;
const WRITES_BACK = 1 << 21;
const LOADS = 1 << 20;
const SETS_FLAGS = 1 << 20;
const BY_REGISTER = 1 << 4;
/** BX, and with this bit BLX. */
const EXCHANGE = 0x012fff10;
const EXCHANGE_LINKS = 1 << 5;

// The host cannot predict its branches in code that runs so seldom, so these tables stand in for most of them.
/** Sets of data-processing opcodes, with a bit for each. The last four are the logical ones that give 1 for those two bits. */
const Opcodes = {
  Arithmetic: 0x0cfc,
  InvertLeft: 0x0088,
  InvertRight: 0x0444,
  AddCarry: 0x00e0,
  AddOne: 0x040c,
  OneOne: 0x3101,
  OneZero: 0xd202,
  ZeroOne: 0x3202,
  ZeroZero: 0x8000,
} as const;
const ONES = Uint8Array.from({ length: 256 }, (_, byte) => listOf(byte).length);
/** For each condition from EQ to LE, a bit for each value of NZCV that meets it. */
const PASSING_FLAGS = Uint16Array.from(
  [0xf0f0, 0xcccc, 0xff00, 0xaaaa, 0x0c0c, 0xaa55, 0x0a05].flatMap((set) => [set, ~set]),
);

/**
 * Runs ARM code that is not translated. Most of a kernel runs only a few times, too few even to pay for decoding it, so
 * this works straight from the encodings. It knows only the common instructions, and those only where nothing unusual
 * happens. The rest is left to the interpreter proper, against which it is tested.
 */
export class QuickInterpreter {
  readonly #words: Int32Array;
  readonly #memory: Memory;
  readonly #ram: DataView;
  readonly #pages: Int32Array;
  /** Where the page cache has the pages that the present mode may read, and write. */
  #readable = 0;
  #writable = 0;

  constructor(words: Int32Array, memory: Memory) {
    this.#words = words;
    this.#memory = memory;
    this.#ram = memory.ram;
    this.#pages = memory.pages.table;
  }

  /**
   * Runs from the PC up to a jump, to translated code, or to the end of the page or the slice. It returns `true` if it
   * has stopped sooner, before an instruction that it declines.
   *
   * @param counts - Whether to tell the page what has run.
   */
  run(code: CodePage, counts: boolean): boolean {
    const words = this.#words;
    const { address, page, user } = code;
    this.#readable = tableFor(user, false);
    this.#writable = tableFor(user, true);
    let offset = words[PC] & IN_PAGE;
    let fuel = words[FUEL];
    let result: Result;
    do {
      const word = this.#ram.getInt32(page + offset);
      const condition = word >>> 28;
      words[PC] = address + offset + 8;
      if (condition > ALWAYS) result = DECLINED;
      else result = condition === ALWAYS || passes(words, condition) ? this.#execute(word) : NEXT;
      if (result === DECLINED) break;
      if (counts) code.noteVisit(offset);
      fuel--;
      offset += 4;
    } while (result === NEXT && fuel > 0 && offset < PAGE_BYTES && !code.hasEntry(offset));
    words[FUEL] = fuel;
    if (result !== JUMPED) words[PC] = address + offset;
    return result === DECLINED;
  }

  #execute(word: number): Result {
    const kind = (word >> 25) & 7;
    if (kind >= 4) return kind === 4 ? this.#block(word) : kind === 5 ? this.#branch(word) : DECLINED;
    if (kind >= 2) return kind === 3 && word & BY_REGISTER ? DECLINED : this.#transfer(word);
    if (kind === 0 && (word & 0x90) === 0x90) return DECLINED;
    // A comparison that sets no flags would do nothing, so other instructions have those encodings.
    if ((word & 0x01900000) !== 0x01000000) return this.#process(word, kind === 1);
    return (word & 0x0ffffff0 & ~EXCHANGE_LINKS) === EXCHANGE ? this.#exchange(word) : DECLINED;
  }

  #branch(word: number): Result {
    const words = this.#words;
    const distance = (word << 8) >> 6;
    // The interpreter notices a branch to itself, and lets the core sleep.
    if (distance === -8) return DECLINED;
    if (word & LINKS) words[LR] = words[PC] - 4;
    words[PC] += distance;
    return JUMPED;
  }

  #exchange(word: number): Result {
    const words = this.#words;
    const target = words[word & 15];
    if (target & 3) return DECLINED;
    if (word & EXCHANGE_LINKS) words[LR] = words[PC] - 4;
    words[PC] = target;
    return JUMPED;
  }

  /** How far the operand is shifted, where a field of 0 stands for 32 places to the right. It is -1 for RRX. */
  #amountOf(word: number): number {
    if (word & BY_REGISTER) return this.#words[(word >> 8) & 15] & 0xff;
    const field = (word >> 7) & 31;
    const shift = (word >> 5) & 3;
    return field !== 0 || shift === 0 ? field : shift === 3 ? -1 : 32;
  }

  #shifted(word: number, amount: number): number {
    const value = this.#words[word & 15];
    const shift = (word >> 5) & 3;
    if (shift === 0) return lsl(value, amount);
    return shift === 1 ? lsr(value, amount) : shift === 2 ? asr(value, amount) : ror(value, amount);
  }

  #process(word: number, immediate: boolean): Result {
    const words = this.#words;
    const opcode = (word >> 21) & 15;
    const rd = (word >> 12) & 15;
    const amount = immediate ? (word >> 7) & 30 : word & 0xff0 && this.#amountOf(word);
    if (rd === PC || amount < 0) return DECLINED;
    const left = words[(word >> 16) & 15];
    const right = immediate ? ror(word & 0xff, amount) : amount === 0 ? words[word & 15] : this.#shifted(word, amount);
    let result: number;
    if ((Opcodes.Arithmetic >> opcode) & 1) {
      result = this.#arithmetic(opcode, left, right, (word & SETS_FLAGS) !== 0);
    } else {
      result = logic(opcode, left, right);
      if (word & SETS_FLAGS) {
        words[NEGATIVE] = words[NON_ZERO] = result;
        if (amount !== 0)
          words[CARRY] = immediate ? right >>> 31 : shiftCarry(SHIFTS[(word >> 5) & 3], words[word & 15], amount, 0);
      }
    }
    if (opcode >> 2 !== 2) words[rd] = result;
    return NEXT;
  }

  /** Each is an addition of the operands or their inverses, and a carry. */
  #arithmetic(opcode: number, left: number, right: number, setsFlags: boolean): number {
    const words = this.#words;
    const one = left ^ maskOf(Opcodes.InvertLeft, opcode);
    const other = right ^ maskOf(Opcodes.InvertRight, opcode);
    const carry = (words[CARRY] & (Opcodes.AddCarry >> opcode)) | ((Opcodes.AddOne >> opcode) & 1);
    const sum = (one + other + carry) | 0;
    if (!setsFlags) return sum;
    words[NEGATIVE] = words[NON_ZERO] = sum;
    words[CARRY] = carryOf(one, other, sum);
    words[OVERFLOW] = (one ^ sum) & (other ^ sum);
    return sum;
  }

  /** Where an address is in SDRAM, or a negative number if the page cache cannot say. */
  #lookUp(address: number, word: number): number {
    return (
      this.#pages[(word & LOADS ? this.#readable : this.#writable) + (address >>> PAGE_BITS)] | (address & IN_PAGE)
    );
  }

  #transfer(word: number): Result {
    const words = this.#words;
    const rn = (word >> 16) & 15;
    const rd = (word >> 12) & 15;
    const indexing = word & (INDEXES_FIRST | WRITES_BACK);
    const amount = word & REGISTER_OFFSET ? this.#amountOf(word) : 0;
    if (rd === PC || amount < 0 || indexing === WRITES_BACK || (rn === PC && indexing !== INDEXES_FIRST))
      return DECLINED;
    const distance = word & REGISTER_OFFSET ? this.#shifted(word, amount) : word & 0xfff;
    const indexed = (word & ADDS ? words[rn] + distance : words[rn] - distance) | 0;
    let at = this.#lookUp(indexing === 0 ? words[rn] : indexed, word);
    if (at < 0 || (at & 3 && !(word & BIT_22))) return DECLINED;
    if (word & BIT_22) at ^= this.#memory.laneFlip(1);
    const stored = words[rd];
    if (indexing !== INDEXES_FIRST) words[rn] = indexed;
    if (word & LOADS) words[rd] = word & BIT_22 ? this.#ram.getUint8(at) : this.#ram.getInt32(at);
    else if (word & BIT_22) this.#ram.setUint8(at, stored);
    else this.#ram.setInt32(at, stored);
    return NEXT;
  }

  #block(word: number): Result {
    const words = this.#words;
    const ram = this.#ram;
    const rn = (word >> 16) & 15;
    const bytes = 4 * (ONES[word & 0xff] + ONES[(word >> 8) & 0xff]);
    if (word & BIT_22 || rn === PC || bytes === 0) return DECLINED;
    const base = words[rn];
    const start = word & ADDS ? (word & INDEXES_FIRST ? 4 : 0) : word & INDEXES_FIRST ? -bytes : 4 - bytes;
    let at = this.#lookUp((base + start) | 0, word);
    if (at < 0 || at & 3 || (at & IN_PAGE) + bytes > PAGE_BYTES) return DECLINED;
    const jumps = (word & LOADS) !== 0 && (word & (1 << PC)) !== 0;
    if (jumps && ram.getInt32(at + bytes - 4) & 3) return DECLINED;
    const moved = word & WRITES_BACK ? (word & ADDS ? base + bytes : base - bytes) | 0 : base;
    if (word & LOADS) words[rn] = moved;
    for (let list = word & 0xffff; list !== 0; list &= list - 1, at += 4) {
      const index = 31 - Math.clz32(list & -list);
      if (word & LOADS) words[index] = ram.getInt32(at);
      else ram.setInt32(at, words[index]);
    }
    if (!(word & LOADS)) words[rn] = moved;
    return jumps ? JUMPED : NEXT;
  }
}

/** All ones if that bit of the set is, and else 0. */
function maskOf(set: number, bit: number): number {
  return -((set >> bit) & 1) | 0;
}

function logic(opcode: number, left: number, right: number): number {
  const ifLeft = (right & maskOf(Opcodes.OneOne, opcode)) | (~right & maskOf(Opcodes.OneZero, opcode));
  const ifNotLeft = (right & maskOf(Opcodes.ZeroOne, opcode)) | (~right & maskOf(Opcodes.ZeroZero, opcode));
  return (left & ifLeft) | (~left & ifNotLeft);
}

function passes(words: Int32Array, condition: number): boolean {
  const flags =
    ((words[NEGATIVE] >>> 31) << 3) |
    ((Math.clz32(words[NON_ZERO]) >> 5) << 2) |
    (words[CARRY] << 1) |
    (words[OVERFLOW] >>> 31);
  return ((PASSING_FLAGS[condition] >> flags) & 1) !== 0;
}
