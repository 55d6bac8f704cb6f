import type { Interpreter, Outcome } from './interpreter/interpreter.js';
import { QuickInterpreter } from './interpreter/quick-interpreter.js';
import { PC } from './isa/instruction.js';
import { FUEL } from './registers.js';
import type { Memory } from './system/memory.js';
import { IN_PAGE } from './system/page-cache.js';
import { LONGEST_BLOCK } from './translator/blocks.js';
import type { CodeCache } from './translator/code-cache.js';
import type { CodePage } from './translator/code-page.js';

export interface TierParts {
  readonly words: Int32Array;
  readonly memory: Memory;
  readonly code: CodeCache;
  readonly breakpoints: ReadonlySet<number>;
  readonly interpreter: Interpreter;
  /** Has the interpreter proper run one instruction, with all that a debugger and an interrupt need. */
  readonly interpret: () => Outcome;
}

/** Gives each instruction to the fastest thing that can run it: translated code, the quick interpreter, or the proper one. */
export class Tiers {
  readonly #words: Int32Array;
  readonly #memory: Memory;
  readonly #code: CodeCache;
  readonly #breakpoints: ReadonlySet<number>;
  readonly #interpreter: Interpreter;
  readonly #interpret: () => Outcome;
  readonly #quick: QuickInterpreter;

  constructor({ words, memory, code, breakpoints, interpreter, interpret }: TierParts) {
    this.#words = words;
    this.#memory = memory;
    this.#code = code;
    this.#breakpoints = breakpoints;
    this.#interpreter = interpreter;
    this.#interpret = interpret;
    this.#quick = new QuickInterpreter(words, memory);
  }

  /** Runs until the fuel is gone. */
  run(): void {
    const words = this.#words;
    /** Whether translated code has led here, rather than the start of a slice or the end of an interrupt. */
    let led = false;
    while (words[FUEL] > 0) {
      const page = this.#interpreter.holdsPrefetched ? undefined : this.#code.pageAtPc();
      if (page?.hasEntry(words[PC] & IN_PAGE)) {
        led = this.#runTranslated();
        continue;
      }
      if (page === undefined) this.#interpret();
      else this.#interpretWithin(page, led);
      led = false;
    }
  }

  /** Returns whether the PC is where translated code has sent it, or just after an instruction that it could not do. */
  #runTranslated(): boolean {
    const bailed = this.#code.run();
    if (this.#memory.busErrorPending) this.#interpreter.takeBusError();
    if (!bailed || this.#words[FUEL] === 0) return true;
    const page = this.#code.pageAtPc();
    const outcome = this.#interpretOne(page);
    if (page?.worthTranslating && page === this.#code.pageAtPc()) this.#code.translate(page);
    return outcome === 'next';
  }

  /** Interprets up to a jump or to translated code, and tells the page what has run. */
  #interpretWithin(page: CodePage, led: boolean): void {
    const words = this.#words;
    const start = words[PC] & IN_PAGE;
    // A slice or an interrupt may stop in the middle of any block. Were that counted, every block would be cut to pieces in time.
    const counts = !page.isTranslated(start) || (led && words[FUEL] > LONGEST_BLOCK);
    if (counts) page.noteArrival(start);
    if (page.worthTranslating) {
      this.#code.translate(page);
      return;
    }
    const quickly = !page.thumb && this.#breakpoints.size === 0;
    do {
      if (quickly && !this.#quick.run(page, counts)) return;
      if (counts) page.noteVisit(words[PC] & IN_PAGE);
    } while (
      this.#interpretOne(page) === 'next' &&
      words[FUEL] > 0 &&
      this.#code.pageAtPc() === page &&
      !page.hasEntry(words[PC] & IN_PAGE)
    );
  }

  #interpretOne(page: CodePage | undefined): Outcome {
    const offset = this.#words[PC] & IN_PAGE;
    const { deviceAccesses } = this.#memory;
    const outcome = this.#interpret();
    if (this.#memory.deviceAccesses !== deviceAccesses) page?.noteDevice(offset);
    return outcome;
  }
}
