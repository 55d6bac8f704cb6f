// The instructions that touch nothing but registers. While one runs, r15 holds what the PC reads as.
import {
  asr,
  carryOf,
  lsl,
  lsr,
  partOf,
  ror,
  saturated,
  shiftCarry,
  signedHigh,
  unsignedHigh,
} from '../isa/arithmetic.js';
import type { Form, Operand, Shift } from '../isa/instruction.js';
import { CARRY, CONTROL, NEGATIVE, NON_ZERO, OVERFLOW, SATURATED } from '../registers.js';

/** Whether the flags meet a condition. Each odd one is the opposite of the one before. */
export function passes(words: Int32Array, condition: number): boolean {
  return holds(words, condition >> 1) !== (condition % 2 === 1);
}

function holds(words: Int32Array, test: number): boolean {
  switch (test) {
    case 0:
      return words[NON_ZERO] === 0;
    case 1:
      return words[CARRY] === 1;
    case 2:
      return words[NEGATIVE] < 0;
    case 3:
      return words[OVERFLOW] < 0;
    case 4:
      return words[CARRY] === 1 && words[NON_ZERO] !== 0;
    case 5:
      return words[NEGATIVE] < 0 === words[OVERFLOW] < 0;
    case 6:
      return words[NEGATIVE] < 0 === words[OVERFLOW] < 0 && words[NON_ZERO] !== 0;
    default:
      return true;
  }
}

export function valueOf(words: Int32Array, operand: Operand): number {
  switch (operand.kind) {
    case 'immediate':
      return operand.value;
    case 'shifted':
      return shifted(operand.shift, words[operand.rm], operand.amount);
    case 'shiftedByRegister':
      return shifted(operand.shift, words[operand.rm], words[operand.rs] & 0xff);
    case 'rrx':
      return (words[CARRY] << 31) | (words[operand.rm] >>> 1);
  }
}

function shifted(shift: Shift, value: number, amount: number): number {
  if (shift === 'lsl') return lsl(value, amount);
  return shift === 'lsr' ? lsr(value, amount) : shift === 'asr' ? asr(value, amount) : ror(value, amount);
}

function shifterCarry(words: Int32Array, operand: Operand): number {
  switch (operand.kind) {
    case 'immediate':
      return operand.rotated ? operand.value >>> 31 : words[CARRY];
    case 'shifted':
      return shiftCarry(operand.shift, words[operand.rm], operand.amount, words[CARRY]);
    case 'shiftedByRegister':
      return shiftCarry(operand.shift, words[operand.rm], words[operand.rs] & 0xff, words[CARRY]);
    case 'rrx':
      return words[operand.rm] & 1;
  }
}

/** Gives the result of a data-processing instruction, and sets the flags if asked to. */
export function process(words: Int32Array, { operation, rn, operand }: Form<'data'>, setsFlags: boolean): number {
  const left = words[rn];
  const right = valueOf(words, operand);
  switch (operation) {
    case 'add':
    case 'cmn':
      return add(words, left, right, 0, setsFlags);
    case 'adc':
      return add(words, left, right, words[CARRY], setsFlags);
    case 'sub':
    case 'cmp':
      return add(words, left, ~right, 1, setsFlags);
    case 'sbc':
      return add(words, left, ~right, words[CARRY], setsFlags);
    case 'rsb':
      return add(words, right, ~left, 1, setsFlags);
    case 'rsc':
      return add(words, right, ~left, words[CARRY], setsFlags);
    case 'and':
    case 'tst':
      return logical(words, left & right, operand, setsFlags);
    case 'eor':
    case 'teq':
      return logical(words, left ^ right, operand, setsFlags);
    case 'orr':
      return logical(words, left | right, operand, setsFlags);
    case 'bic':
      return logical(words, left & ~right, operand, setsFlags);
    case 'mov':
      return logical(words, right, operand, setsFlags);
    case 'mvn':
      return logical(words, ~right, operand, setsFlags);
  }
}

function add(words: Int32Array, one: number, other: number, carry: number, setsFlags: boolean): number {
  const exact = one + other + carry;
  const sum = exact | 0;
  if (!setsFlags) return sum;
  words[NEGATIVE] = words[NON_ZERO] = sum;
  words[CARRY] = (one >>> 0) + (other >>> 0) + carry > 0xffffffff ? 1 : 0;
  words[OVERFLOW] = sum === exact ? 0 : -1;
  return sum;
}

function logical(words: Int32Array, result: number, operand: Operand, setsFlags: boolean): number {
  if (!setsFlags) return result;
  words[CARRY] = shifterCarry(words, operand);
  words[NEGATIVE] = words[NON_ZERO] = result;
  return result;
}

export function calculate(
  words: Int32Array,
  form: Form<'multiply' | 'longMultiply' | 'halfMultiply' | 'longHalfMultiply' | 'saturate' | 'countZeros'>,
): void {
  if (form.kind === 'multiply') multiply(words, form);
  else if (form.kind === 'longMultiply') longMultiply(words, form);
  else if (form.kind === 'halfMultiply') halfMultiply(words, form);
  else if (form.kind === 'longHalfMultiply') longHalfMultiply(words, form);
  else if (form.kind === 'saturate') saturate(words, form);
  else words[form.rd] = Math.clz32(words[form.rm]);
}

function multiply(words: Int32Array, { setsFlags, rd, rm, rs, addend }: Form<'multiply'>): void {
  words[rd] = Math.imul(words[rm], words[rs]) + (addend === undefined ? 0 : words[addend]);
  if (setsFlags) words[NEGATIVE] = words[NON_ZERO] = words[rd];
}

function longMultiply(words: Int32Array, form: Form<'longMultiply'>): void {
  const { low, high, rm, rs } = form;
  const lower = Math.imul(words[rm], words[rs]);
  const upper = (form.signed ? signedHigh : unsignedHigh)(words[rm], words[rs]);
  if (!form.accumulates) words[low] = words[high] = 0;
  addLong(words, low, high, lower, upper);
  if (!form.setsFlags) return;
  words[NEGATIVE] = words[high];
  words[NON_ZERO] = words[high] | words[low];
}

function halfMultiply(words: Int32Array, { rd, rm, rmPart, rs, rsPart, addend }: Form<'halfMultiply'>): void {
  const product = partOf(words[rm], rmPart) * partOf(words[rs], rsPart);
  const exact =
    (rmPart === 'all' ? Math.floor(product / 0x10000) : product) + (addend === undefined ? 0 : words[addend]);
  words[rd] = exact;
  if (words[rd] !== exact) words[CONTROL] |= SATURATED;
}

function longHalfMultiply(words: Int32Array, form: Form<'longHalfMultiply'>): void {
  const product = Math.imul(partOf(words[form.rm], form.rmPart), partOf(words[form.rs], form.rsPart));
  addLong(words, form.low, form.high, product, product >> 31);
}

/** Adds a 64-bit value to a pair of words. */
export function addLong(words: Int32Array, low: number, high: number, lower: number, upper: number): void {
  const sum = (words[low] + lower) | 0;
  const highSum = words[high] + upper + carryOf(words[low], lower, sum);
  words[low] = sum;
  words[high] = highSum;
}

function saturate(words: Int32Array, { subtracts, doubles, rd, rm, rn }: Form<'saturate'>): void {
  const other = doubles ? clamp(words, 2 * words[rn]) : words[rn];
  words[rd] = clamp(words, subtracts ? words[rm] - other : words[rm] + other);
}

/** Saturates, and sets the Q flag if that changes the value. */
export function clamp(words: Int32Array, exact: number): number {
  const result = saturated(exact);
  if (result !== exact) words[CONTROL] |= SATURATED;
  return result;
}
