import { process, valueOf } from '../interpreter/compute.js';
import { LR, PC, type Form, type Operand } from '../isa/instruction.js';

const LARGEST = 0x7fffffff;

/**
 * Follows one turn of a loop to learn what the turns after it will do. A register's slope is how much greater it will be at
 * the same point of the next turn: 0 for most, and for a count towards a time-out, its step.
 */
export class Slopes {
  readonly of = new Int32Array(PC + 1);
  /** For how many more turns every flag will be set as in this one, so that they take the same path. */
  turns = Infinity;
  readonly #words: Int32Array;

  constructor(words: Int32Array) {
    this.#words = words;
  }

  /** Takes in an instruction that is about to run. It returns `false` if that is more than slopes can describe. */
  follow(form: Form): boolean {
    const slopes = this.of;
    switch (form.kind) {
      case 'data':
        return this.#followData(form);
      case 'transfer': {
        const moved = form.width === 'double' ? [form.rd, form.rd + 1] : [form.rd];
        return this.#isLevel(form.offset) && this.#followTransfer(form.loads, form.rn, moved);
      }
      case 'block':
        return !form.caret && this.#followTransfer(form.loads, form.rn, form.list);
      case 'branch':
      case 'branchExchange':
      case 'callSuffix':
        if (form.kind !== 'branch' && slopes[form.kind === 'callSuffix' ? LR : form.rm] !== 0) return false;
        if (form.kind === 'callSuffix' || form.links) slopes[LR] = 0;
        return true;
      default:
        return false;
    }
  }

  /** Memory has no slopes, so a count may be neither an address nor stored. */
  #followTransfer(loads: boolean, base: number, moved: readonly number[]): boolean {
    if (this.of[base] !== 0) return false;
    if (loads) for (const index of moved) this.of[index] = 0;
    return moved.every((index) => this.of[index] === 0);
  }

  #isLevel(operand: Operand): boolean {
    if (operand.kind === 'immediate') return true;
    return this.of[operand.rm] === 0 && (operand.kind !== 'shiftedByRegister' || this.of[operand.rs] === 0);
  }

  #followData(form: Form<'data'>): boolean {
    const { operation, rd, rn, operand, setsFlags } = form;
    if (rd === PC && setsFlags) return false;
    const left = operation === 'mov' || operation === 'mvn' ? 0 : this.of[rn];
    let slope: number | undefined = 0;
    if (left !== 0 || !this.#isLevel(operand)) {
      const plain = operand.kind === 'shifted' && operand.amount === 0;
      const readsPc = rn === PC || (operand.kind !== 'immediate' && operand.rm === PC);
      if (rd === PC || readsPc || !(plain || this.#isLevel(operand))) return false;
      const right = plain ? this.of[operand.rm] : 0;
      slope = slopeOf(form, left, right);
      if (slope === undefined) return false;
      if (setsFlags) {
        // The flags depend only on the signs of the operands and of the result, and on whether that is zero.
        this.#keepSign(this.#words[rn], left);
        this.#keepSign(valueOf(this.#words, operand), right);
        this.#keepSign(process(this.#words, form, false), slope);
      }
    }
    if (rd !== undefined) this.of[rd] = slope;
    return true;
  }

  #keepSign(value: number, slope: number): void {
    if (slope === 0) return;
    const edge = value > 0 ? (slope > 0 ? LARGEST : 1) : value < 0 ? (slope > 0 ? -1 : ~LARGEST) : 0;
    this.turns = Math.min(this.turns, Math.floor((edge - value) / slope));
  }
}

function slopeOf({ operation }: Form<'data'>, left: number, right: number): number | undefined {
  if (operation === 'add' || operation === 'cmn' || operation === 'mov') return (left + right) | 0;
  if (operation === 'sub' || operation === 'cmp') return (left - right) | 0;
  return operation === 'rsb' ? (right - left) | 0 : undefined;
}
