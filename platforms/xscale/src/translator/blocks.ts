// Chooses what of a page to translate, and cuts it into blocks. Places are offsets into the page.
import { ALWAYS, type Instruction } from '../isa/instruction.js';
import { PAGE_BYTES } from '../system/page-cache.js';
import { branchTarget, comesBack, endsBlock } from './reach.js';

/** A block runs only if the slice has fuel for all of it, so the interpreter ends each slice with fewer than this. */
export const LONGEST_BLOCK = 32;

/** Instructions that are entered only at the top. Conditional branches may leave on the way. */
export interface Block {
  readonly start: number;
  readonly instructions: Instruction[];
  /** Whether control can pass its end. */
  goesOn: boolean;
}

/** What the blocks are made from. */
export interface PageSource {
  readonly size: 2 | 4;
  touchesDevice(offset: number): boolean;
  /** Gives nothing where code must not be translated, or is not worth it. */
  fetch(offset: number): Instruction | undefined;
}

/** The blocks that can be reached from those places without leaving the page, in order of address. */
export function findBlocks(source: PageSource, entries: readonly number[]): Block[] {
  const { size } = source;
  const found = Array<Instruction | undefined>(PAGE_BYTES / size);
  const leaders = new Set(entries);
  // A set's iterator also visits what is added meanwhile.
  for (const leader of leaders) {
    for (let offset = leader; offset >= 0 && offset < PAGE_BYTES && !found[offset / size]; offset += size) {
      const instruction = source.fetch(offset);
      if (!instruction) break;
      found[offset / size] = instruction;
      const target = branchTarget(instruction.form, offset, size);
      if (target !== undefined) leaders.add(target);
      if (comesBack(instruction.form) || source.touchesDevice(offset)) leaders.add(offset + size);
      if (!passesOn(instruction)) break;
    }
  }

  const blocks: Block[] = [];
  let block: Block | undefined;
  for (let offset = 0; offset < PAGE_BYTES; offset += size) {
    const instruction = found[offset / size];
    if (!instruction) {
      block = undefined;
      continue;
    }
    if (!block?.goesOn || leaders.has(offset) || block.instructions.length === LONGEST_BLOCK)
      blocks.push((block = { start: offset, instructions: [], goesOn: true }));
    block.instructions.push(instruction);
    block.goesOn = passesOn(instruction);
  }
  return blocks;
}

function passesOn({ condition, form }: Instruction): boolean {
  return condition !== ALWAYS || !endsBlock(form);
}
