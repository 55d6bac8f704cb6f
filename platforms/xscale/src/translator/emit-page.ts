import { ALWAYS, LR, PC, type Instruction } from '../isa/instruction.js';
import { THUMB } from '../registers.js';
import { IN_PAGE, PAGE_BYTES } from '../system/page-cache.js';
import type { ModuleShape } from '../wasm/assembler.js';
import * as wasm from '../wasm/code.js';
import type { Code } from '../wasm/code.js';
import type { Block } from './blocks.js';
import { emitInstruction } from './emit-instruction.js';
import { compares } from './emit-compute.js';
import { branchTarget } from './reach.js';
import { ENTRY, FUEL_LEFT, PARAMETERS, REFUND_SHIFT, Site, T, VARIABLES, type PageFacts } from './site.js';

/**
 * The function that runs a page's blocks. It is given the number of the block to start at, and the fuel. It leaves the PC
 * where it has stopped, and gives the fuel that is left, inverted if the next instruction is for the interpreter.
 */
export function emitPage(facts: PageFacts, blocks: readonly Block[]): ModuleShape {
  return {
    name: `guest_${(facts.address >>> 0).toString(16)}`,
    parameters: PARAMETERS,
    variables: VARIABLES,
    memoryBytes: facts.workspace.words.buffer.byteLength,
    calls: ['touchDevice'],
    hasTable: false,
    body: new PageEmitter(facts, blocks).emit(),
  };
}

/**
 * WebAssembly has no goto. So the blocks stand in order of address, each just after the end of its own label, and a
 * branch forward goes straight there. A branch back goes round by the switch at the top, unless it is to its own block.
 */
class PageEmitter {
  readonly #facts: PageFacts;
  readonly #blocks: readonly Block[];
  readonly #size: 2 | 4;
  readonly #numbers: Map<number, number>;
  readonly #labels: wasm.Label[];
  readonly #top = new wasm.Label();
  readonly #bailOut = new wasm.Label();
  readonly #jumpOut = new wasm.Label();
  /** The block that is being written, and the loop around it if it has turned out to need one. */
  #current = 0;
  #again: wasm.Label | undefined = undefined;

  constructor(facts: PageFacts, blocks: readonly Block[]) {
    this.#facts = facts;
    this.#blocks = blocks;
    this.#size = facts.state & THUMB ? 2 : 4;
    this.#numbers = new Map(blocks.map(({ start }, number) => [start, number]));
    this.#labels = blocks.map(() => new wasm.Label());
  }

  emit(): Code {
    const { workspace, address } = this.#facts;
    const body = [
      this.#labels.toReversed().map(wasm.begin),
      wasm.branchAmong(this.#labels, ENTRY.get),
      this.#blocks.map((_, number) => [wasm.END, this.#block(number)]),
    ];
    const turn = [T.set(wasm.valueBlock(this.#jumpOut, [body, wasm.UNREACHABLE])), this.#jumpToT()];
    return [
      T.set(wasm.valueBlock(this.#bailOut, [wasm.loop(this.#top, turn), wasm.UNREACHABLE])),
      wasm.store32(0, workspace.addressOf(PC), wasm.or(wasm.and(T.get, IN_PAGE), address)),
      wasm.xor(wasm.add(FUEL_LEFT.get, wasm.shiftRight(T.get, REFUND_SHIFT)), -1),
    ];
  }

  /** Most returns stay within the page. Its entries are looked at here, as the dispatcher would. */
  #jumpToT(): Code {
    const { workspace, address, entries } = this.#facts;
    const entry = wasm.load16(wasm.and(T.get, IN_PAGE), entries);
    return [
      wasm.when(
        wasm.below(wasm.subtract(T.get, address), PAGE_BYTES),
        wasm.branchIf(wasm.notLess(ENTRY.keep(wasm.subtract(entry, 1)), 0), this.#top),
      ),
      wasm.store32(0, workspace.addressOf(PC), T.get),
      wasm.giveBack(FUEL_LEFT.get),
    ];
  }

  /** It runs only if there is fuel for all of it, so that a slice ends at the same instruction as when it is interpreted. */
  #block(number: number): Code {
    const { start, instructions, goesOn } = this.#blocks[number];
    const { length } = instructions;
    this.#current = number;
    const state = { bailOut: this.#bailOut, jumpOut: this.#jumpOut, compared: false };
    const sites = instructions.map(
      (_, place) => new Site(this.#facts, state, start + place * this.#size, length - place - 1),
    );
    const code = [
      sites[0].bailIf(wasm.less(FUEL_LEFT.keep(wasm.subtract(FUEL_LEFT.get, length)), 0)),
      sites.map((site, place) => this.#instruction(site, instructions[place])),
    ];
    const last = sites[length - 1];
    const meetsNext = this.#numbers.has(start + length * this.#size);
    const again = this.#again;
    this.#again = undefined;
    return [again ? wasm.loop(again, code) : code, goesOn && !meetsNext ? last.jump(last.next) : wasm.NOTHING];
  }

  #instruction(site: Site, { condition, form }: Instruction): Code {
    const target = branchTarget(form, site.offset, this.#size);
    const test = condition === ALWAYS ? undefined : site.test(condition);
    let code: Code;
    if (target === undefined) code = emitInstruction(site, form);
    // The interpreter notices a branch to itself, and lets the core sleep.
    else if (target === site.offset) code = site.bail;
    else code = [form.kind === 'branch' && form.links ? site.set(LR, site.link) : [], this.#goTo(site, target)];
    if (test !== undefined) return wasm.when(test, code);
    if (compares(form)) site.block.compared = true;
    return code;
  }

  #goTo(site: Site, target: number): Code {
    const number = this.#numbers.get(target);
    if (number === undefined) return site.jump(this.#facts.address + target);
    const refund = FUEL_LEFT.set(site.fuelAfter);
    if (number > this.#current) return [refund, wasm.branch(this.#labels[number])];
    if (number < this.#current) return [refund, ENTRY.set(number), wasm.branch(this.#top)];
    return [refund, wasm.branch((this.#again ??= new wasm.Label()))];
  }
}
