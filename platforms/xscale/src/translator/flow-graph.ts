import { ALWAYS, type Instruction } from '../isa/instruction.js';
import { leavesRegion, localTarget } from './reach.js';

/** V8 takes long over a large function, and again each time that it meets a path for the first time. */
const MOST_INSTRUCTIONS = 160;

export interface Step {
  readonly address: number;
  readonly instruction: Instruction;
}

/** Instructions that are entered only at the top. */
export class Block {
  readonly steps: Step[] = [];
  /** Where a branch at its end goes. */
  taken: number | undefined = undefined;
  /** Where the code goes on after its end. */
  following: number | undefined = undefined;
  /** Its place in reverse postorder, in which every edge goes forward but those that close loops. */
  rank = -1;
  /** The last block that every forward path to this one passes through. */
  dominator: Block | undefined = undefined;
  forwardEntries = 0;

  /** Whether every forward path to the other passes through this. */
  dominates(other: Block | undefined): boolean {
    return other !== undefined && (other === this || this.dominates(other.dominator));
  }
}

/** The code that plain branches can reach from an entry point, as blocks. */
export class FlowGraph {
  /** In order of rank. The first is the entry. */
  readonly blocks: Block[] = [];
  readonly #byAddress = new Map<number, Block>();

  /** `fetch` gives nothing for an address that must not be part of the region. */
  constructor(entry: number, size: 2 | 4, fetch: (address: number) => Instruction | undefined) {
    const { instructions, leaders } = discover(entry, size, fetch);
    for (const leader of leaders) {
      if (instructions.has(leader)) this.#byAddress.set(leader, blockFrom(leader, size, instructions, leaders));
    }
    this.#order(entry, new Set());
    this.blocks.forEach((block, rank) => (block.rank = rank));
    for (const block of this.blocks) this.#linkForward(block);
  }

  blockAt(address: number | undefined): Block | undefined {
    return address === undefined ? undefined : this.#byAddress.get(address);
  }

  #order(address: number | undefined, seen: Set<Block>): void {
    const block = this.blockAt(address);
    if (!block || seen.has(block)) return;
    seen.add(block);
    this.#order(block.taken, seen);
    this.#order(block.following, seen);
    this.blocks.unshift(block);
  }

  #linkForward(block: Block): void {
    for (const next of [this.blockAt(block.taken), this.blockAt(block.following)]) {
      if (!next || next.rank <= block.rank) continue;
      let dominator: Block | undefined = next.dominator ?? block;
      while (dominator && !dominator.dominates(block)) dominator = dominator.dominator;
      next.dominator = dominator;
      next.forwardEntries++;
    }
  }
}

function goesOn({ condition, form }: Instruction): boolean {
  return condition !== ALWAYS || !(form.kind === 'branch' || leavesRegion(form));
}

function discover(
  entry: number,
  size: 2 | 4,
  fetch: (address: number) => Instruction | undefined,
): { instructions: Map<number, Instruction>; leaders: Set<number> } {
  const instructions = new Map<number, Instruction>();
  const leaders = new Set([entry]);
  // A set's iterator also visits what is added meanwhile.
  for (const leader of leaders) {
    for (let address = leader; !instructions.has(address) && instructions.size < MOST_INSTRUCTIONS;) {
      const instruction = fetch(address);
      if (!instruction) break;
      instructions.set(address, instruction);
      const target = localTarget(instruction.form, address, size);
      if (target !== undefined) leaders.add(target);
      if (!goesOn(instruction)) break;
      address = (address + size) | 0;
      if (target !== undefined) leaders.add(address);
    }
  }
  return { instructions, leaders };
}

function blockFrom(leader: number, size: 2 | 4, instructions: Map<number, Instruction>, leaders: Set<number>): Block {
  const block = new Block();
  for (let address = leader, instruction = instructions.get(address); instruction;) {
    block.steps.push({ address, instruction });
    block.taken = localTarget(instruction.form, address, size);
    address = (address + size) | 0;
    block.following = goesOn(instruction) ? address : undefined;
    instruction = block.following === undefined || leaders.has(address) ? undefined : instructions.get(address);
  }
  return block;
}
