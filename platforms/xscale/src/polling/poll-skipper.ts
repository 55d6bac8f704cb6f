import type { Ixp4xx } from '@ixp400/ixp4xx';
import { passes } from '../interpreter/compute.js';
import type { CoreParts, Outcome } from '../interpreter/interpreter.js';
import { PC, type Instruction } from '../isa/instruction.js';
import { FUEL } from '../registers.js';
import type { Timekeeper } from '../timekeeper.js';
import { endsBlock } from '../translator/reach.js';
import { Slopes } from './slopes.js';

/** A loop is looked at after this many equal reads in a row, and after ever more if that comes to nothing. */
const FIRST_LOOK = 8;
const LAST_LOOK = 1 << 16;
const LONGEST_TURN = 100;
/** No one skip is longer, so that the host gets its turns while a guest waits for input. */
const LONGEST_SKIP_NANOSECONDS = 1e6;

/**
 * Skips the turns of a loop that only reads one register of the chip, up to the last turn in which that cannot change. The
 * loop may count its turns in registers. It is left just as running it would have: registers, instruction count and time.
 *
 * Nothing is assumed from what the code looks like. One whole turn is interpreted and followed, and must be seen to leave
 * memory, the flags and the PC as they were, and each register greater by its slope. Then so must the next.
 */
export class PollSkipper {
  /** Whether the next slice is to be given to {@link followTurn}. */
  suspects = false;
  readonly #chip: Ixp4xx;
  readonly #parts: CoreParts;
  readonly #time: Timekeeper;
  readonly #words: Int32Array;
  readonly #slopes: Slopes;
  /** The registers at an earlier point, and how they have changed in a turn. */
  readonly #before = new Int32Array(PC + 1);
  readonly #steps = new Int32Array(PC + 1);
  #place = 0;
  #value = 0;
  #streak = 0;
  #nextLook = FIRST_LOOK;

  constructor(chip: Ixp4xx, parts: CoreParts, time: Timekeeper) {
    this.#chip = chip;
    this.#parts = parts;
    this.#time = time;
    this.#words = parts.registers.words;
    this.#slopes = new Slopes(this.#words);
  }

  /** Hears of each access by translated code to a block on the bus, with the value that was moved. */
  noteAccess(value: number): void {
    const place = this.#words[PC];
    if (place !== this.#place || value !== this.#value) {
      this.#place = place;
      this.#value = value;
      this.#streak = 0;
      this.#nextLook = FIRST_LOOK;
    } else if (++this.#streak >= this.#nextLook - 1) {
      this.#guessSteps();
    }
  }

  /** Interprets the slice, or as much as it takes to give up, and skips what it can. */
  followTurn(interpret: () => Outcome): void {
    this.suspects = false;
    this.#streak = 0;
    const skipped = this.#follow(interpret);
    this.#nextLook = skipped ? FIRST_LOOK : Math.min(2 * this.#nextLook, LAST_LOOK);
  }

  #guessSteps(): void {
    for (let index = 0; index <= PC; index++) {
      this.#steps[index] = this.#words[index] - this.#before[index];
      this.#before[index] = this.#words[index];
    }
    this.suspects = this.#streak >= this.#nextLook;
  }

  #follow(interpret: () => Outcome): boolean {
    const words = this.#words;
    const { clock, bus } = this.#chip;
    const { registers, memory, tally } = this.#parts;
    const { cpsr } = registers;
    const { instructions, cycles } = tally;
    const { quietUntil } = clock;
    const steps = this.#steps;
    const slopes = this.#slopes;
    for (let index = 0; index <= PC; index++) this.#before[index] = words[index];
    slopes.of.set(steps);
    slopes.turns = Infinity;

    if (!this.#interpretTurn(interpret) || !this.#time.level || clock.now >= quietUntil || registers.cpsr !== cpsr)
      return false;
    if (!steps.every((step, index) => slopes.of[index] === step && words[index] === ((this.#before[index] + step) | 0)))
      return false;
    const steadyUntil = bus.steadyUntil(memory.lastDevice);
    const until = Math.min(steadyUntil, clock.quietUntil, clock.now + LONGEST_SKIP_NANOSECONDS);
    const period = tally.cycles - cycles;
    const turns = Math.min(slopes.turns, Math.floor(this.#time.cyclesBefore(until) / period));
    if (turns <= 0 || !clock.undisturbed) return false;
    for (let index = 0; index < PC; index++) words[index] += Math.imul(steps[index], turns);
    this.#time.skip(turns * (tally.instructions - instructions), turns * period);
    return true;
  }

  /** Returns whether the slice has ended in a single load from a block on the bus, and has left memory as it was. */
  #interpretTurn(interpret: () => Outcome): boolean {
    const words = this.#words;
    const { memory } = this.#parts;
    const overwritten = new Map<number, number>();
    const { deviceAccesses } = memory;
    memory.overwritten = overwritten;
    try {
      for (let count = 0; count < LONGEST_TURN; count++) {
        const instruction = this.#nextInstruction();
        if (!instruction) return false;
        const { condition, form } = instruction;
        if (passes(words, condition) && !this.#slopes.follow(form)) return false;
        const aborted = interpret() !== 'next' && !endsBlock(form);
        if (aborted || memory.overwritten !== overwritten) return false;
        if (words[FUEL] > 0) continue;
        const polled =
          form.kind === 'transfer' && form.loads && form.width !== 'double' && memory.deviceAccesses !== deviceAccesses;
        return polled && [...overwritten].every(([at, word]) => memory.ram.getInt32(at) === word);
      }
      return false;
    } finally {
      memory.overwritten = undefined;
    }
  }

  #nextInstruction(): Instruction | undefined {
    const { memory, registers, decoder } = this.#parts;
    const address = this.#words[PC];
    const { thumb, user } = registers;
    if (!memory.isCachedSdram(address, user)) return undefined;
    return thumb ? decoder.thumb(memory.read(address, 2, user), address) : decoder.arm(memory.read(address, 4, user));
  }
}
