import { ALWAYS, PC } from '../isa/instruction.js';
import { FUEL } from '../registers.js';
import { emitInstruction } from './emit-instruction.js';
import type { Block, FlowGraph } from './flow-graph.js';
import { localName, Site, type RegionFacts } from './site.js';

/**
 * The body of a function that runs a region, with the registers in locals, and returns whether it has stopped at an
 * instruction for the interpreter. Branches become loops and labelled blocks, nested as the dominators are (Ramsey,
 * "Beyond Relooper", 2022), so that V8 sees the guest's loops as its own.
 */
export function emitRegion(graph: FlowGraph, state: number, littleEndian: boolean): string {
  const facts: RegionFacts = { state, littleEndian, used: new Set(), changed: new Set() };
  const body = new RegionEmitter(graph, facts).tree(graph.blocks[0]);
  const loads = [...facts.used].map((index) => `, ${localName(index)} = words[${index}]`);
  const stores = [...facts.changed].map((index) => `words[${index}] = ${localName(index)};`);
  // Every way out only sets constants. V8 throws its code away at the first operation that it has never seen run.
  return `let fuel = words[${FUEL}], done = 0, pc = 0, bailed = false, a = 0, b = 0, p = 0, t = 0${loads.join('')};
leave: { bail: {\n${body}\n} bailed = true; }
${stores.join(' ')} words[${PC}] = pc; words[${FUEL}] = fuel - done;
return bailed;`;
}

class RegionEmitter {
  readonly #graph: FlowGraph;
  readonly #facts: RegionFacts;
  readonly #loopHeads = new Set<Block>();

  constructor(graph: FlowGraph, facts: RegionFacts) {
    this.#graph = graph;
    this.#facts = facts;
  }

  /** A block, and all that it dominates. */
  tree(block: Block): string {
    let code = this.#block(block);
    for (const join of this.#graph.blocks) {
      if (join.dominator === block && join.forwardEntries > 1)
        code = `to${join.rank}: {\n${code}\n}\n${this.tree(join)}`;
    }
    return this.#loopHeads.has(block) ? `again${block.rank}: for (;;) {\n${code}\n}` : code;
  }

  #block(block: Block): string {
    const { steps, taken, following } = block;
    const lines = steps.map(({ address, instruction: { condition, form } }, place) => {
      const site = new Site(this.#facts, address, place);
      const when = (code: string): string => (condition === ALWAYS ? code : `if (${site.test(condition)}) {${code}}`);
      if (taken === undefined || place < steps.length - 1) return when(emitInstruction(site, form));
      // The interpreter notices a branch to itself, and lets the core sleep.
      return when(taken === address ? site.bail : this.#edge(block, taken));
    });
    if (following !== undefined) lines.push(this.#edge(block, following));
    return lines.join('\n');
  }

  #edge(from: Block, address: number): string {
    const to = this.#graph.blockAt(address);
    const leave = `pc = ${address}; done = ${from.steps.length}; break leave;`;
    const burn = `fuel = fuel - ${from.steps.length} | 0;`;
    if (to && to.rank > from.rank) return burn + (to.forwardEntries > 1 ? `break to${to.rank};` : `\n${this.tree(to)}`);
    // A loop with two ways in has no form in JavaScript, so one of them goes round by the dispatcher.
    if (!to?.dominates(from)) return leave;
    this.#loopHeads.add(to);
    return `if (fuel <= ${from.steps.length}) { ${leave} } ${burn} continue again${to.rank};`;
  }
}
