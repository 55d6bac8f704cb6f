import type { Decoder } from '../isa/decoder.js';
import { PC, type Instruction } from '../isa/instruction.js';
import { CONTROL, FUEL, Mode, MODE_BITS, THUMB } from '../registers.js';
import type { CodeGuard, Memory } from '../system/memory.js';
import { IN_PAGE, PAGE_BITS, PAGE_BYTES, tableFor } from '../system/page-cache.js';
import { Assembler } from '../wasm/assembler.js';
import { createTable, instantiate, type FunctionTable, type Imports, type Routine } from '../wasm/engine.js';
import { CODE_PAGES, directorySlot, SLOTS, type Workspace } from '../workspace.js';
import { findBlocks } from './blocks.js';
import { CodePage } from './code-page.js';
import { dispatcherFor, STATE_BITS } from './dispatcher.js';
import { emitPage } from './emit-page.js';
import { DEVICE_IS_USERS, DEVICE_SIZE_BITS, DEVICE_WRITES } from './emit-transfers.js';

/** Past this many instructions the cache starts afresh, which bounds its memory. */
const MOST_INSTRUCTIONS = 1 << 18;

/** Translates the code that runs often, runs it, and drops it when anything writes over it. */
export class CodeCache implements CodeGuard {
  /** Given the value that translated code has moved to or from a block on the bus. That has ended the slice, and it may begin the next. */
  afterDevice: (value: number) => void = () => undefined;
  readonly #workspace: Workspace;
  readonly #memory: Memory;
  readonly #decoder: Decoder;
  readonly #breakpoints: ReadonlySet<number>;
  readonly #threshold: number;
  readonly #assembler = new Assembler();
  readonly #table: FunctionTable = createTable(CODE_PAGES);
  readonly #imports: Imports;
  readonly #dispatch: Routine;
  readonly #byNumber: (CodePage | undefined)[] = Array<undefined>(CODE_PAGES).fill(undefined);
  readonly #freeNumbers = Array.from({ length: CODE_PAGES - 1 }, (_, index) => CODE_PAGES - 1 - index);
  /** By offset in SDRAM. The same page may be mapped at several addresses, and run in several modes. */
  readonly #byPage = new Map<number, CodePage[]>();
  /** For each page of SDRAM, whether any of it is translated. */
  readonly #guarded: Uint8Array;
  #instructions = 0;

  constructor(
    workspace: Workspace,
    memory: Memory,
    decoder: Decoder,
    breakpoints: ReadonlySet<number>,
    threshold: number,
  ) {
    this.#workspace = workspace;
    this.#memory = memory;
    this.#decoder = decoder;
    this.#breakpoints = breakpoints;
    this.#threshold = threshold;
    this.#guarded = new Uint8Array(memory.ram.byteLength >>> PAGE_BITS);
    const touchDevice: Routine = (address, access, value) => this.#touchDevice(address, access, value);
    this.#imports = { memory: workspace.memory ?? {}, table: this.#table, touchDevice };
    this.#dispatch = instantiate(this.#assembler.assemble(dispatcherFor(workspace)), this.#imports);
  }

  /** The page of code at the PC, unless it is not in the page cache as SDRAM, or the PC is not aligned. */
  pageAtPc(): CodePage | undefined {
    const { words, pages, directory, keys } = this.#workspace;
    const address = words[PC];
    const state = words[CONTROL] & STATE_BITS;
    const page = pages[this.#tableToFetchBy() + (address >>> PAGE_BITS)];
    if (page < 0 || (address & (state & THUMB ? 1 : 3)) !== 0) return undefined;
    const number = directory[directorySlot(address, state)];
    return keys[number] === (page | state) ? this.#byNumber[number] : this.#enter(address & ~IN_PAGE, page, state);
  }

  /** Runs translated code from the PC for as long as there is some, and returns whether the interpreter must go on. */
  run(): boolean {
    const { words, pages } = this.#workspace;
    return this.#dispatch(pages.byteOffset + 4 * this.#tableToFetchBy(), words[FUEL], 0) !== 0;
  }

  holdsCode(offset: number): boolean {
    return this.#guarded[offset >>> PAGE_BITS] !== 0;
  }

  written(offset: number, length: number): void {
    for (let page = offset & ~IN_PAGE; page < offset + length; page += PAGE_BYTES)
      if (this.holdsCode(page)) this.#checkWrite(page, Math.max(offset - page, 0), offset + length - page);
  }

  clear(): void {
    for (const page of this.#byPage.keys()) this.#drop(page);
  }

  /** Translates the page's warm code. It may drop every page instead, this one too. */
  translate(code: CodePage): void {
    if (this.#instructions > MOST_INSTRUCTIONS) {
      this.clear();
      return;
    }
    const { address, page, state, entries } = code;
    const size = state & THUMB ? 2 : 4;
    const touchesDevice = (offset: number): boolean => code.touchesDevice(offset);
    const blocks = findBlocks({ size, touchesDevice, fetch: (offset) => this.#fetch(code, offset, size) }, code.starts);
    code.coolDown();
    if (blocks.length === 0) return;

    const { littleEndian } = this.#memory.bus;
    const shape = emitPage(
      { workspace: this.#workspace, address, page, entries: entries.byteOffset, state, littleEndian, touchesDevice },
      blocks,
    );
    this.#table.set(code.number, instantiate(this.#assembler.assemble(shape), this.#imports));
    entries.fill(0);
    this.#instructions -= code.size;
    code.size = 0;
    for (const [number, { start, instructions }] of blocks.entries()) {
      entries[start >> 1] = number + 1;
      code.size += instructions.length;
    }
    this.#instructions += code.size;
    if (this.holdsCode(page)) return;
    this.#guarded[page >>> PAGE_BITS] = 1;
    this.#memory.pages.forgetWritesTo(page);
  }

  #tableToFetchBy(): number {
    return tableFor((this.#workspace.words[CONTROL] & MODE_BITS) === Mode.User, false);
  }

  #fetch(code: CodePage, offset: number, size: 2 | 4): Instruction | undefined {
    const address = code.address + offset;
    if (!code.isWarm(offset) || this.#breakpoints.has(address >>> 0)) return undefined;
    const memory = this.#memory;
    const at = (code.page + offset) ^ memory.laneFlip(size);
    code.noteTranslated(offset);
    return size === 4
      ? this.#decoder.arm(memory.ram.getInt32(at))
      : this.#decoder.thumb(memory.ram.getUint16(at), address);
  }

  #touchDevice(address: number, access: number, value: number): number {
    const size = access & DEVICE_SIZE_BITS;
    const bytes = size === 4 ? 4 : size === 2 ? 2 : 1;
    const user = (access & DEVICE_IS_USERS) !== 0;
    let result = value;
    if (access & DEVICE_WRITES) this.#memory.write(address, bytes, value, user);
    else result = this.#memory.readDevice(address, bytes, user);
    this.afterDevice(result);
    return result;
  }

  /** Finds or makes a page of code, and has the dispatcher find it from now on. */
  #enter(address: number, page: number, state: number): CodePage {
    const known = this.#byPage.get(page)?.find((each) => each.address === address && each.state === state);
    const code = known ?? this.#add(address, page, state);
    this.#workspace.directory[directorySlot(address, state)] = code.number;
    return code;
  }

  #add(address: number, page: number, state: number): CodePage {
    if (this.#freeNumbers.length === 0) this.#makeRoom();
    const number = this.#freeNumbers.pop() ?? 0;
    const entries = this.#workspace.entries.subarray(number * SLOTS, (number + 1) * SLOTS);
    const code = new CodePage(number, address, page, state, entries, this.#threshold);
    this.#workspace.keys[number] = page | state;
    this.#byNumber[number] = code;
    this.#byPage.set(page, [...(this.#byPage.get(page) ?? []), code]);
    return code;
  }

  /** Most pages never become warm, and those go first. */
  #makeRoom(): void {
    for (const page of this.#byPage.keys()) if (!this.holdsCode(page)) this.#drop(page);
    if (this.#freeNumbers.length < CODE_PAGES / 8) this.clear();
  }

  #checkWrite(page: number, start: number, end: number): void {
    if (this.#byPage.get(page)?.some((code) => code.overlaps(start, end))) this.#drop(page);
  }

  #drop(page: number): void {
    const { directory, keys } = this.#workspace;
    for (const { number, address, state, size, entries } of this.#byPage.get(page) ?? []) {
      if (directory[directorySlot(address, state)] === number) directory[directorySlot(address, state)] = 0;
      keys[number] = 0;
      if (size > 0) {
        entries.fill(0);
        this.#table.set(number, null);
      }
      this.#instructions -= size;
      this.#byNumber[number] = undefined;
      this.#freeNumbers.push(number);
    }
    this.#byPage.delete(page);
    this.#guarded[page >>> PAGE_BITS] = 0;
  }
}
