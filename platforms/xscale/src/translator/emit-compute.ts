// The code for the instructions that touch nothing but registers.
import { PC, type Form, type Half, type Operand, type Operation, type Shift } from '../isa/instruction.js';
import { CARRY, CONTROL, NEGATIVE, NON_ZERO, OVERFLOW, SATURATED } from '../registers.js';
import * as wasm from '../wasm/code.js';
import { add, and, or, shiftLeft, shiftRight, shiftSigned, subtract, xor, type Code } from '../wasm/code.js';
import { A, B, LEFT, P, RIGHT, T, WIDE, type Site } from './site.js';

/** A shift by an amount from 0 to 255. */
function shiftedBy(shift: Shift, value: Code, amount: Code): Code {
  if (shift === 'ror') return wasm.rotateRight(value, amount);
  const within = wasm.below(amount, 32);
  if (shift === 'asr') return shiftSigned(value, wasm.choose(within, amount, 31));
  return wasm.choose(within, (shift === 'lsl' ? shiftLeft : shiftRight)(value, amount), 0);
}

export function emitOperand(site: Site, operand: Operand): Code {
  if (operand.kind === 'immediate') return operand.value;
  const value = site.get(operand.rm);
  if (operand.kind === 'rrx') return or(shiftLeft(site.get(CARRY), 31), shiftRight(value, 1));
  if (operand.kind === 'shiftedByRegister') return shiftedBy(operand.shift, value, and(site.get(operand.rs), 0xff));
  const { shift, amount } = operand;
  if (amount === 0) return value;
  if (shift === 'lsl') return shiftLeft(value, amount);
  if (shift === 'lsr') return amount === 32 ? 0 : shiftRight(value, amount);
  return shift === 'asr' ? shiftSigned(value, Math.min(amount, 31)) : wasm.rotateRight(value, amount);
}

function emitShifterCarry(site: Site, operand: Operand): Code {
  if (operand.kind === 'immediate') return operand.rotated ? site.set(CARRY, operand.value >>> 31) : wasm.NOTHING;
  const value = site.get(operand.rm);
  if (operand.kind === 'rrx') return site.set(CARRY, and(value, 1));
  const { shift } = operand;
  if (operand.kind === 'shifted') {
    const place = shift === 'lsl' ? 32 - operand.amount : operand.amount - 1;
    return operand.amount === 0 ? wasm.NOTHING : site.set(CARRY, and(shiftRight(value, place), 1));
  }
  // The carry is the bit that a shift by one place less leaves at the edge.
  const almost = shiftedBy(shift, value, subtract(A.get, 1));
  const edge = shift === 'lsl' ? shiftRight(almost, 31) : and(almost, 1);
  return wasm.when(A.keep(and(site.get(operand.rs), 0xff)), site.set(CARRY, edge));
}

/** The result, unless the operation is arithmetic. */
function emitLogic(operation: Operation, left: Code, right: Code): Code | undefined {
  switch (operation) {
    case 'and':
    case 'tst':
      return and(left, right);
    case 'eor':
    case 'teq':
      return xor(left, right);
    case 'orr':
      return or(left, right);
    case 'bic':
      return and(left, inverted(right));
    case 'mov':
      return right;
    case 'mvn':
      return inverted(right);
    default:
      return undefined;
  }
}

function inverted(value: Code): Code {
  return typeof value === 'number' ? ~value : xor(value, -1);
}

export function emitData(site: Site, form: Form<'data'>): Code {
  const { operation, rd, operand } = form;
  const left = site.get(form.rn);
  const right = emitOperand(site, operand);
  const logic = emitLogic(operation, left, right);
  if (!form.setsFlags) {
    const result = logic ?? emitSum(site, operation, left, right);
    if (rd === PC) return site.jumpAnywhere(and(result, site.thumb ? -2 : -4));
    return rd === undefined ? wasm.NOTHING : site.set(rd, result);
  }
  const code =
    logic === undefined
      ? emitSumAndFlags(site, operation, left, right)
      : [T.set(logic), emitShifterCarry(site, operand)];
  return [code, site.setSignAndZero(), rd === undefined ? wasm.NOTHING : site.set(rd, T.get)];
}

function adds(operation: Operation): boolean {
  return operation === 'add' || operation === 'adc' || operation === 'cmn';
}

function takesCarry(operation: Operation): boolean {
  return operation === 'adc' || operation === 'sbc' || operation === 'rsc';
}

function isReversed(operation: Operation): boolean {
  return operation === 'rsb' || operation === 'rsc';
}

function emitSum(site: Site, operation: Operation, left: Code, right: Code): Code {
  const one = isReversed(operation) ? right : left;
  const other = isReversed(operation) ? left : right;
  if (takesCarry(operation)) return add(add(one, adds(operation) ? other : inverted(other)), site.get(CARRY));
  return (adds(operation) ? add : subtract)(one, other);
}

/** Leaves the result in `T`, and sets C and V. */
function emitSumAndFlags(site: Site, operation: Operation, left: Code, right: Code): Code {
  const [one, other] = [LEFT.get, RIGHT.get];
  let carry = adds(operation) ? wasm.below(T.get, one) : wasm.notBelow(one, other);
  if (takesCarry(operation)) {
    const addend = adds(operation) ? other : inverted(other);
    carry = shiftRight(or(and(one, addend), and(or(one, addend), inverted(T.get))), 31);
  }
  const reversed = isReversed(operation);
  return [
    T.set(emitSum(site, operation, (reversed ? RIGHT : LEFT).keep(left), (reversed ? LEFT : RIGHT).keep(right))),
    site.set(CARRY, carry),
    site.set(OVERFLOW, overflowOf(one, other, adds(operation))),
  ];
}

/** Whether it leaves the flags as the comparison of `LEFT` with `RIGHT`. */
export function compares(form: Form): boolean {
  return form.kind === 'data' && form.setsFlags && ['cmp', 'sub', 'rsb'].includes(form.operation);
}

/** Negative if the sum or the difference in `T` has overflowed. */
function overflowOf(one: Code, other: Code, added: boolean): Code {
  return and(xor(one, T.get), xor(other, added ? T.get : one));
}

export function emitMultiply(site: Site, { setsFlags, rd, rm, rs, addend }: Form<'multiply'>): Code {
  const product = wasm.multiply(site.get(rm), site.get(rs));
  const result = addend === undefined ? product : add(product, site.get(addend));
  return setsFlags ? [site.set(rd, T.keep(result)), site.setSignAndZero()] : site.set(rd, result);
}

/** Puts 64 bits into a pair of registers, or adds them to it. */
function emitLongResult(site: Site, low: number, high: number, value: Code, accumulates: boolean): Code {
  const half = wasm.widenUnsigned(32);
  const held = wasm.addWide(
    wasm.widenUnsigned(site.get(low)),
    wasm.shiftLeftWide(wasm.widenUnsigned(site.get(high)), half),
  );
  return [
    WIDE.set(accumulates ? wasm.addWide(value, held) : value),
    site.set(low, wasm.narrow(WIDE.get)),
    site.set(high, wasm.narrow(wasm.shiftRightWide(WIDE.get, half))),
  ];
}

export function emitLongMultiply(site: Site, form: Form<'longMultiply'>): Code {
  const { low, high } = form;
  const widen = form.signed ? wasm.widenSigned : wasm.widenUnsigned;
  const product = wasm.multiplyWide(widen(site.get(form.rm)), widen(site.get(form.rs)));
  const code = emitLongResult(site, low, high, product, form.accumulates);
  if (!form.setsFlags) return code;
  return [code, site.set(NEGATIVE, site.get(high)), site.set(NON_ZERO, or(site.get(high), site.get(low)))];
}

function emitPart(site: Site, index: number, part: Half | 'all'): Code {
  const value = site.get(index);
  return part === 'all' ? value : part === 'top' ? shiftSigned(value, 16) : wasm.signedHalf(value);
}

/** Sets the Q flag, and does the rest, if the value is negative. */
function onOverflow(site: Site, overflow: Code, rest = wasm.NOTHING): Code {
  return wasm.when(wasm.less(overflow, 0), [site.set(CONTROL, or(site.get(CONTROL), SATURATED)), rest]);
}

export function emitHalfMultiply(site: Site, { rd, rm, rmPart, rs, rsPart, addend }: Form<'halfMultiply'>): Code {
  const [one, other] = [emitPart(site, rm, rmPart), emitPart(site, rs, rsPart)];
  const whole = wasm.multiplyWide(wasm.widenSigned(one), wasm.widenSigned(other));
  const product =
    rmPart === 'all' ? wasm.narrow(wasm.shiftRightWide(whole, wasm.widenUnsigned(16))) : wasm.multiply(one, other);
  if (addend === undefined) return site.set(rd, product);
  return [
    site.set(rd, T.keep(add(A.keep(product), B.keep(site.get(addend))))),
    onOverflow(site, overflowOf(A.get, B.get, true)),
  ];
}

export function emitLongHalfMultiply(site: Site, form: Form<'longHalfMultiply'>): Code {
  const product = wasm.multiply(emitPart(site, form.rm, form.rmPart), emitPart(site, form.rs, form.rsPart));
  return emitLongResult(site, form.low, form.high, wasm.widenSigned(product), true);
}

/** Leaves the sum or the difference in `T`, or else the nearest 32-bit value to it. */
function emitSaturated(site: Site, one: Code, other: Code, subtracts: boolean): Code {
  const limit = xor(shiftSigned(A.get, 31), 0x7fffffff);
  return [
    T.set((subtracts ? subtract : add)(A.keep(one), B.keep(other))),
    onOverflow(site, overflowOf(A.get, B.get, !subtracts), T.set(limit)),
  ];
}

export function emitSaturate(site: Site, { subtracts, doubles, rd, rm, rn }: Form<'saturate'>): Code {
  const other = doubles ? [emitSaturated(site, site.get(rn), site.get(rn), false), P.set(T.get)] : P.set(site.get(rn));
  return [other, emitSaturated(site, site.get(rm), P.get, subtracts), site.set(rd, T.get)];
}
