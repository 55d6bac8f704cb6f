import { compileFunction } from '#xscale/compile';
import { clamp } from '../interpreter/compute.js';
import { asr, lsl, lsr, ror, shiftCarry, signedHigh, unsignedHigh } from '../isa/arithmetic.js';
import type { Decoder } from '../isa/decoder.js';
import { PC, type Instruction } from '../isa/instruction.js';
import { CONTROL, Mode, MODE_BITS, THUMB } from '../registers.js';
import type { CodeGuard, Memory } from '../system/memory.js';
import { IN_PAGE, PAGE_BITS, PAGE_BYTES, tableFor } from '../system/page-cache.js';
import { emitRegion } from './emit-region.js';
import { FlowGraph } from './flow-graph.js';

/** Runs until it must stop, and returns whether the next instruction is for the interpreter. */
export type TranslatedCode = () => boolean;

const HELPERS = { imul: Math.imul, clz32: Math.clz32, lsl, lsr, asr, ror, shiftCarry, signedHigh, unsignedHigh, clamp };
const RECENT_SLOTS = 1 << 15;
const HEAT_SLOTS = 1 << 16;
/** Code is re-entered in mid-region after a page miss or a slice's end. A second copy must be entered far more to pay. */
const OVERLAP_FACTOR = 4;
/** Past this many instructions the cache starts afresh, which bounds its memory. */
const MOST_INSTRUCTIONS = 1 << 17;
/** The page of a region that no longer holds. */
const NOWHERE = -2;
const INTERPRET: TranslatedCode = () => true;

/** Translated code, for one virtual address, page of SDRAM and state of the core. */
class Region {
  readonly address: number;
  readonly state: number;
  page: number;
  run: TranslatedCode;

  constructor(address: number, state: number, page: number, run: TranslatedCode) {
    this.address = address;
    this.state = state;
    this.page = page;
    this.run = run;
  }

  /** It may stay among the recent ones for long, so it lets go of its code. */
  retire(): void {
    this.page = NOWHERE;
    this.run = INTERPRET;
  }
}

class CodePage {
  readonly regions = new Map<number, Region>();
  /** Which of its words have been translated. */
  readonly translated = new Uint8Array(PAGE_BYTES / 4);
}

/** Translates the code that runs often, finds it again, and drops it when anything writes over it. */
export class CodeCache implements CodeGuard {
  readonly #words: Int32Array;
  readonly #memory: Memory;
  readonly #decoder: Decoder;
  readonly #breakpoints: ReadonlySet<number>;
  readonly #threshold: number;
  readonly #recent = new Array<Region>(RECENT_SLOTS).fill(new Region(0, 0, NOWHERE, INTERPRET));
  /** How often untranslated code has been entered, by a hash of its place in SDRAM. */
  readonly #heat = new Int32Array(HEAT_SLOTS);
  readonly #pages = new Map<number, CodePage>();
  #instructions = 0;

  constructor(
    words: Int32Array,
    memory: Memory,
    decoder: Decoder,
    breakpoints: ReadonlySet<number>,
    threshold: number,
  ) {
    this.#words = words;
    this.#memory = memory;
    this.#decoder = decoder;
    this.#breakpoints = breakpoints;
    this.#threshold = threshold;
  }

  /** The code at the PC, if it is worth having. The page cache is asked each time, so a change of mapping costs nothing. */
  find(): TranslatedCode | undefined {
    const address = this.#words[PC];
    const state = this.#words[CONTROL] & (MODE_BITS | THUMB);
    const page = this.#memory.pages.table[tableFor((state & MODE_BITS) === Mode.User, false) + (address >>> PAGE_BITS)];
    const slot = ((address >>> 1) ^ (address >>> 16)) & (RECENT_SLOTS - 1);
    const recent = this.#recent[slot];
    if (recent.address === address && recent.page === page && recent.state === state) return recent.run;
    const region = page < 0 ? undefined : this.#findInPage(address, state, page);
    if (region !== undefined) this.#recent[slot] = region;
    return region?.run;
  }

  holdsCode(offset: number): boolean {
    return this.#pages.has(offset & ~IN_PAGE);
  }

  written(offset: number, length: number): void {
    for (let page = offset & ~IN_PAGE; page < offset + length; page += PAGE_BYTES) {
      const translated = this.#pages.get(page)?.translated;
      if (translated === undefined) continue;
      const end = Math.min(offset + length - page, PAGE_BYTES);
      for (let word = Math.max(offset - page, 0) >> 2; word * 4 < end; word++) if (translated[word]) this.#drop(page);
    }
  }

  clear(): void {
    for (const page of this.#pages.keys()) this.#drop(page);
    this.#instructions = 0;
  }

  #drop(page: number): void {
    for (const region of this.#pages.get(page)?.regions.values() ?? []) region.retire();
    this.#pages.delete(page);
  }

  #findInPage(address: number, state: number, page: number): Region | undefined {
    // The same page may be mapped at several addresses, and run in several modes.
    const key = (address >>> 0) * 64 + state;
    const held = this.#pages.get(page);
    const known = held?.regions.get(key);
    if (known) return known;
    const slot = (((page | (address & IN_PAGE)) >>> 1) ^ (page >>> 17)) & (HEAT_SLOTS - 1);
    const overlaps = held?.translated[(address & IN_PAGE) >> 2] === 1;
    if (this.#heat[slot]++ < this.#threshold * (overlaps ? OVERLAP_FACTOR : 1)) return undefined;
    this.#heat[slot] = 0;
    if (this.#instructions > MOST_INSTRUCTIONS) this.clear();
    const code = this.#pages.get(page) ?? this.#protect(page);
    const region = new Region(address, state, page, this.#translate(address, state, page, code));
    code.regions.set(key, region);
    return region;
  }

  #protect(page: number): CodePage {
    const code = new CodePage();
    this.#pages.set(page, code);
    this.#memory.pages.forgetWritesTo(page);
    return code;
  }

  #translate(entry: number, state: number, page: number, code: CodePage): TranslatedCode {
    const memory = this.#memory;
    const size = state & THUMB ? 2 : 4;
    const fetch = (address: number): Instruction | undefined => {
      if ((address ^ entry) & ~IN_PAGE || address & (size - 1) || this.#breakpoints.has(address >>> 0))
        return undefined;
      const at = (page | (address & IN_PAGE)) ^ memory.laneFlip(size);
      code.translated[(address & IN_PAGE) >> 2] = 1;
      this.#instructions++;
      return size === 4
        ? this.#decoder.arm(memory.ram.getInt32(at))
        : this.#decoder.thumb(memory.ram.getUint16(at), address);
    };
    const graph = new FlowGraph(entry, size, fetch);
    if (graph.blocks.length === 0) return INTERPRET;

    const body = emitRegion(graph, state, memory.bus.littleEndian);
    const scope = { words: this.#words, pages: memory.pages.table, ram: memory.ram, ...HELPERS };
    // The name shows in a profile, and the brackets have V8 compile the function at once.
    const source = `'use strict'; return (function guest_${(entry >>> 0).toString(16)}() {\n${body}\n});`;
    const bind = compileFunction(source, Object.keys(scope)) as (...values: unknown[]) => TranslatedCode;
    return bind(...Object.values(scope));
  }
}
