import { PC } from '../isa/instruction.js';
import { CARRY, CONTROL, Mode, MODE_BITS, NEGATIVE, NON_ZERO, OVERFLOW, THUMB } from '../registers.js';
import * as wasm from '../wasm/code.js';
import type { Code } from '../wasm/code.js';
import type { Workspace } from '../workspace.js';

/** The parameters of a page's function, and then its scratch variables. `WIDE` has 64 bits. */
export const [ENTRY, FUEL_LEFT, A, B, P, T, LEFT, RIGHT, WIDE] = wasm.locals(9);
export const PARAMETERS = 2;
export const VARIABLES = 6;
/** What a bail brings: the fuel to give back, above the instruction's offset in its page. */
export const REFUND_SHIFT = 12;

/** By condition, what it asks of the operands of a subtraction. */
const COMPARISONS = [
  ...[wasm.equal, wasm.differ, wasm.notBelow, wasm.below, undefined, undefined, undefined, undefined],
  ...[wasm.above, wasm.notAbove, wasm.notLess, wasm.less, wasm.greater, wasm.notGreater],
];

/** What holds for all of a page's function. */
export interface PageFacts {
  readonly workspace: Workspace;
  /** The page's virtual address, and its offset in SDRAM. */
  readonly address: number;
  readonly page: number;
  /** The address of its part of the workspace's entries. */
  readonly entries: number;
  /** The mode and Thumb bits of the CPSR. */
  readonly state: number;
  readonly littleEndian: boolean;
  /** Whether the instruction at that offset has been seen to reach a block on the bus. */
  touchesDevice(offset: number): boolean;
}

/** What the instructions of a block share while it is written. */
export interface BlockState {
  /** The ways out of the page's blocks: to the interpreter, and to an address that the branch brings. */
  readonly bailOut: wasm.Label;
  readonly jumpOut: wasm.Label;
  /** Whether the flags are those of comparing `LEFT` with `RIGHT`, so that a condition can ask these instead. */
  compared: boolean;
}

/**
 * One instruction's place in a page, and the pieces of code that depend on it. The registers stay in memory, so
 * translated code can be entered and left anywhere at no cost. Only numbers from the guest ever become part of it.
 */
export class Site {
  readonly facts: PageFacts;
  readonly offset: number;
  /** How many instructions of its block come after it. The block's fuel is taken at its top. */
  readonly #after: number;
  readonly block: BlockState;

  constructor(facts: PageFacts, block: BlockState, offset: number, after: number) {
    this.facts = facts;
    this.offset = offset;
    this.#after = after;
    this.block = block;
  }

  get thumb(): boolean {
    return (this.facts.state & THUMB) !== 0;
  }

  get user(): boolean {
    return (this.facts.state & MODE_BITS) === Mode.User;
  }

  /** The address of the next instruction. */
  get next(): number {
    return (this.facts.address + this.offset + (this.thumb ? 2 : 4)) | 0;
  }

  /** What the PC reads as. */
  get pc(): number {
    return (this.next + (this.thumb ? 2 : 4)) | 0;
  }

  /** What a call leaves in the link register. */
  get link(): number {
    return this.next | (this.thumb ? 1 : 0);
  }

  /** The fuel that is left once this instruction has run. */
  get fuelAfter(): Code {
    return this.#after === 0 ? FUEL_LEFT.get : wasm.add(FUEL_LEFT.get, this.#after);
  }

  /** Leaves this instruction, untouched, to the interpreter. */
  get bail(): Code {
    return wasm.branch(this.block.bailOut, this.#bailValue);
  }

  bailIf(test: Code): Code {
    return wasm.drop(wasm.branchIf(test, this.block.bailOut, this.#bailValue));
  }

  get(index: number): Code {
    return index === PC ? this.pc : wasm.load32(0, this.facts.workspace.addressOf(index));
  }

  set(index: number, value: Code): Code {
    if (index >= NEGATIVE && index <= OVERFLOW) this.block.compared = false;
    return wasm.store32(0, this.facts.workspace.addressOf(index), value);
  }

  /** Sets N and Z from the result in `T`. */
  setSignAndZero(): Code {
    return [this.set(NEGATIVE, T.get), this.set(NON_ZERO, T.get)];
  }

  /** Goes on by way of the dispatcher. */
  jump(target: Code): Code {
    return [this.set(PC, target), wasm.giveBack(this.fuelAfter)];
  }

  /** Jumps to an address that is known only when it runs. If that is in this page, it spares the dispatcher. */
  jumpAnywhere(target: Code): Code {
    return [FUEL_LEFT.set(this.fuelAfter), wasm.branch(this.block.jumpOut, target)];
  }

  /** Jumps to an address whose lowest bit chooses Thumb. */
  exchange(target: Code): Code {
    const { thumb } = this;
    const changes = wasm.and(T.keep(target), 1);
    const toggle = this.set(CONTROL, wasm.xor(this.get(CONTROL), THUMB));
    return [
      wasm.when(thumb ? wasm.isZero(changes) : changes, [toggle, this.jump(wasm.and(T.get, thumb ? -4 : -2))]),
      this.jumpAnywhere(wasm.and(T.get, thumb ? -2 : -4)),
    ];
  }

  /** The test of a condition. Each odd one is the opposite of the one before. */
  test(condition: number): Code {
    const direct = this.block.compared ? COMPARISONS[condition] : undefined;
    if (direct) return direct(LEFT.get, RIGHT.get);
    const holds = this.#holds(condition >> 1);
    return condition % 2 === 0 ? holds : wasm.isZero(holds);
  }

  #holds(test: number): Code {
    if (test === 0) return wasm.isZero(this.get(NON_ZERO));
    if (test === 1) return this.get(CARRY);
    if (test <= 3) return wasm.less(this.get(test === 2 ? NEGATIVE : OVERFLOW), 0);
    const first = test === 4 ? this.get(CARRY) : wasm.notLess(wasm.xor(this.get(NEGATIVE), this.get(OVERFLOW)), 0);
    return test === 5 ? first : wasm.and(first, wasm.differ(this.get(NON_ZERO), 0));
  }

  get #bailValue(): number {
    return ((this.#after + 1) << REFUND_SHIFT) | this.offset;
  }
}
