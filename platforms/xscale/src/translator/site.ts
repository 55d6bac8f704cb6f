import { PC } from '../isa/instruction.js';
import { CARRY, CONTROL, Mode, MODE_BITS, NEGATIVE, NON_ZERO, OVERFLOW, THUMB } from '../registers.js';

/** The locals that stand for r0 to r14 and the flags, by their places in the core's words. */
const NAMES: Readonly<Record<number, string | undefined>> = {
  [NEGATIVE]: 'n',
  [NON_ZERO]: 'z',
  [CARRY]: 'c',
  [OVERFLOW]: 'v',
};

export function localName(index: number): string {
  return NAMES[index] ?? `r${index}`;
}

/** What holds for a whole region, and which of the core's words it has used so far. */
export interface RegionFacts {
  /** The mode and Thumb bits of the CPSR. */
  readonly state: number;
  readonly littleEndian: boolean;
  readonly used: Set<number>;
  readonly changed: Set<number>;
}

/**
 * One instruction's place in a region, and the pieces of JavaScript that depend on it. Besides the registers and flags,
 * that code has the scratch locals `a`, `b`, `p` and `t`. Only numbers from the guest ever become part of it.
 */
export class Site {
  readonly facts: RegionFacts;
  readonly address: number;
  /** How many instructions of its block come before it. */
  readonly #before: number;

  constructor(facts: RegionFacts, address: number, before: number) {
    this.facts = facts;
    this.address = address;
    this.#before = before;
  }

  get thumb(): boolean {
    return (this.facts.state & THUMB) !== 0;
  }

  get user(): boolean {
    return (this.facts.state & MODE_BITS) === Mode.User;
  }

  /** What the PC reads as. */
  get pc(): number {
    return (this.address + (this.thumb ? 4 : 8)) | 0;
  }

  /** What a call leaves in the link register. */
  get link(): number {
    return (this.address + (this.thumb ? 3 : 4)) | 0;
  }

  /** Leaves this instruction, untouched, to the interpreter. */
  get bail(): string {
    return `{ pc = ${this.address}; done = ${this.#before}; break bail; }`;
  }

  get(index: number): string {
    if (index === PC) return `(${this.pc})`;
    this.facts.used.add(index);
    return localName(index);
  }

  set(index: number, value: string): string {
    this.facts.changed.add(index);
    return `${this.get(index)} = ${value};`;
  }

  /** Sets N and Z from a result. */
  setSignAndZero(result: string): string {
    return this.set(NEGATIVE, result) + this.set(NON_ZERO, result);
  }

  jump(target: string): string {
    return `pc = ${target}; done = ${this.#before + 1}; break leave;`;
  }

  /** Jumps to the address in `t`, whose lowest bit chooses Thumb. */
  exchange(): string {
    const setThumb = `words[${CONTROL}] = words[${CONTROL}] & ${~THUMB} | (t & 1) << 5;`;
    return setThumb + this.jump('t & ((t & 1) << 1 | -4)');
  }

  /** The test of a condition. Each odd one is the opposite of the one before. */
  test(condition: number): string {
    const nonZero = (): string => `${this.get(NON_ZERO)} !== 0`;
    const noLess = (): string => `(${this.get(NEGATIVE)} ^ ${this.get(OVERFLOW)}) >= 0`;
    const test = [
      () => `${this.get(NON_ZERO)} === 0`,
      () => `${this.get(CARRY)} !== 0`,
      () => `${this.get(NEGATIVE)} < 0`,
      () => `${this.get(OVERFLOW)} < 0`,
      () => `${this.get(CARRY)} !== 0 && ${nonZero()}`,
      noLess,
      () => `${noLess()} && ${nonZero()}`,
    ][condition >> 1]();
    return condition % 2 === 0 ? test : `!(${test})`;
  }
}
