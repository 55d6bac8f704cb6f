// JavaScript for the instructions that touch nothing but registers. Every value is kept a signed 32-bit integer.
import { PC, type Form, type Half, type Operand, type Operation } from '../isa/instruction.js';
import { CARRY, CONTROL, NEGATIVE, NON_ZERO, OVERFLOW, SATURATED } from '../registers.js';
import type { Site } from './site.js';

const LOGICAL: Readonly<Partial<Record<Operation, string>>> = {
  and: '&',
  tst: '&',
  eor: '^',
  teq: '^',
  orr: '|',
  bic: '& ~',
};

export function emitOperand(site: Site, operand: Operand): string {
  if (operand.kind === 'immediate') return `(${operand.value})`;
  const value = site.get(operand.rm);
  if (operand.kind === 'rrx') return `(${site.get(CARRY)} << 31 | ${value} >>> 1)`;
  if (operand.kind === 'shiftedByRegister') return `${operand.shift}(${value}, ${site.get(operand.rs)} & 255)`;
  const { shift, amount } = operand;
  if (amount === 0) return value;
  if (shift === 'lsl') return `(${value} << ${amount})`;
  if (shift === 'lsr') return amount === 32 ? '0' : `(${value} >>> ${amount})`;
  if (shift === 'asr') return `(${value} >> ${Math.min(amount, 31)})`;
  return `(${value} >>> ${amount} | ${value} << ${32 - amount})`;
}

function emitShifterCarry(site: Site, operand: Operand): string {
  if (operand.kind === 'immediate') return operand.rotated ? site.set(CARRY, `${operand.value >>> 31}`) : '';
  const value = site.get(operand.rm);
  if (operand.kind === 'rrx') return site.set(CARRY, `${value} & 1`);
  if (operand.kind === 'shiftedByRegister') {
    const amount = `${site.get(operand.rs)} & 255`;
    return site.set(CARRY, `shiftCarry('${operand.shift}', ${value}, ${amount}, ${site.get(CARRY)})`);
  }
  const { shift, amount } = operand;
  return amount === 0 ? '' : site.set(CARRY, `${value} >> ${shift === 'lsl' ? 32 - amount : amount - 1} & 1`);
}

/** The carry out of an addition, with no branch. */
function carryOut(one: string, other: string, sum: string): string {
  return `(${one} & ${other} | (${one} | ${other}) & ~${sum}) >>> 31`;
}

export function emitData(site: Site, form: Form<'data'>): string {
  const { operation, rd, operand } = form;
  const right = emitOperand(site, operand);
  let code: string;
  if (operation in LOGICAL || operation === 'mov' || operation === 'mvn') {
    const operator = LOGICAL[operation];
    const before = operator ? `${site.get(form.rn)} ${operator}` : operation === 'mvn' ? '~' : '';
    code = `t = ${before}${right};`;
    if (form.setsFlags) code += emitShifterCarry(site, operand) + site.setSignAndZero('t');
  } else {
    code = emitArithmetic(site, form, site.get(form.rn), right);
  }
  if (rd === undefined) return code;
  return code + (rd === PC ? site.jump(site.thumb ? 't & -2' : 't & -4') : site.set(rd, 't'));
}

function emitArithmetic(site: Site, { operation, setsFlags }: Form<'data'>, left: string, right: string): string {
  const [one, other] = operation === 'rsb' || operation === 'rsc' ? [right, left] : [left, right];
  const adds = operation === 'add' || operation === 'adc' || operation === 'cmn';
  const carries = operation === 'adc' || operation === 'sbc' || operation === 'rsc';
  const carry = !carries ? '' : adds ? ` + ${site.get(CARRY)}` : ` + ${site.get(CARRY)} - 1`;
  if (!setsFlags) return `t = ${one} ${adds ? '+' : '-'} ${other}${carry} | 0;`;
  const sum = `a = ${one}; b = ${other}; t = a ${adds ? '+' : '-'} b${carry} | 0;`;
  const overflow = adds ? '(a ^ t) & (b ^ t)' : '(a ^ t) & (a ^ b)';
  const flags = site.set(CARRY, carryOut('a', adds ? 'b' : '~b', 't')) + site.set(OVERFLOW, overflow);
  return sum + flags + site.setSignAndZero('t');
}

export function emitMultiply(site: Site, { setsFlags, rd, rm, rs, addend }: Form<'multiply'>): string {
  const product = `imul(${site.get(rm)}, ${site.get(rs)})`;
  const code = site.set(rd, addend === undefined ? product : `${product} + ${site.get(addend)} | 0`);
  return setsFlags ? code + site.setSignAndZero(site.get(rd)) : code;
}

/** Adds the 64 bits in `a` and `b`, low word first, to a pair of registers. */
function emitAddLong(site: Site, low: number, high: number): string {
  const old = site.get(low);
  const sums = `t = ${old} + a | 0; b = b + ${site.get(high)} + (${carryOut(old, 'a', 't')}) | 0;`;
  return sums + site.set(low, 't') + site.set(high, 'b');
}

export function emitLongMultiply(site: Site, form: Form<'longMultiply'>): string {
  const { low, high } = form;
  const factors = `${site.get(form.rm)}, ${site.get(form.rs)}`;
  let code = `a = imul(${factors}); b = ${form.signed ? 'signedHigh' : 'unsignedHigh'}(${factors});`;
  code += form.accumulates ? emitAddLong(site, low, high) : site.set(low, 'a') + site.set(high, 'b');
  if (!form.setsFlags) return code;
  return code + site.set(NEGATIVE, site.get(high)) + site.set(NON_ZERO, `${site.get(high)} | ${site.get(low)}`);
}

function emitPart(site: Site, index: number, part: Half | 'all'): string {
  const value = site.get(index);
  return part === 'all' ? value : part === 'top' ? `${value} >> 16` : `${value} << 16 >> 16`;
}

export function emitHalfMultiply(site: Site, { rd, rm, rmPart, rs, rsPart, addend }: Form<'halfMultiply'>): string {
  const [one, other] = [emitPart(site, rm, rmPart), emitPart(site, rs, rsPart)];
  const product = rmPart === 'all' ? `signedHigh(${one}, ${other} << 16)` : `imul(${one}, ${other})`;
  if (addend === undefined) return site.set(rd, product);
  const noteOverflow = `words[${CONTROL}] |= ((a ^ t) & (b ^ t)) >> 31 & ${SATURATED};`;
  return `a = ${product}; b = ${site.get(addend)}; t = a + b | 0; ${noteOverflow}${site.set(rd, 't')}`;
}

export function emitLongHalfMultiply(site: Site, form: Form<'longHalfMultiply'>): string {
  const product = `imul(${emitPart(site, form.rm, form.rmPart)}, ${emitPart(site, form.rs, form.rsPart)})`;
  return `a = ${product}; b = a >> 31;${emitAddLong(site, form.low, form.high)}`;
}

export function emitSaturate(site: Site, { subtracts, doubles, rd, rm, rn }: Form<'saturate'>): string {
  const other = doubles ? `clamp(words, 2 * ${site.get(rn)})` : site.get(rn);
  return site.set(rd, `clamp(words, ${site.get(rm)} ${subtracts ? '-' : '+'} ${other})`);
}
