import { partOf, signedHigh } from '../isa/arithmetic.js';
import { signed, type Form } from '../isa/instruction.js';
import { addLong } from './compute.js';

const LOW = 0;
const HIGH = 1;
const HIGH_BITS = 8;

/** XScale's 40-bit accumulator, acc0, which is coprocessor 0. */
export class Accumulator {
  readonly #value = new Int32Array(2);

  execute(words: Int32Array, form: Form<'accumulate' | 'moveAccumulator'>): void {
    if (form.kind === 'accumulate') this.#accumulate(words, form);
    else this.#move(words, form);
  }

  #accumulate(words: Int32Array, { rm, rs, parts }: Form<'accumulate'>): void {
    for (const [rmPart, rsPart] of parts) {
      const one = partOf(words[rm], rmPart);
      const other = partOf(words[rs], rsPart);
      addLong(this.#value, LOW, HIGH, Math.imul(one, other), signedHigh(one, other));
    }
  }

  #move(words: Int32Array, { reads, low, high }: Form<'moveAccumulator'>): void {
    const value = this.#value;
    if (reads) {
      words[high] = signed(value[HIGH], HIGH_BITS);
      words[low] = value[LOW];
    } else {
      value[HIGH] = words[high];
      value[LOW] = words[low];
    }
  }
}
