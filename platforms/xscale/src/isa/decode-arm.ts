import { ror } from './arithmetic.js';
import {
  ALWAYS,
  bit,
  bits,
  data,
  immediate,
  listOf,
  LR,
  OPERATIONS,
  PC,
  register,
  shiftedByField,
  SHIFTS,
  signed,
  UNDEFINED,
  type Form,
  type Half,
  type Instruction,
  type Operand,
  type Width,
} from './instruction.js';

const UNCONDITIONAL = 15;

/** Decodes ARMv5TE with XScale's additions. The PC as a result or a written-back base, where unpredictable, is undefined. */
export function decodeArm(word: number): Instruction {
  const condition = word >>> 28;
  if (condition === UNCONDITIONAL) return { condition: ALWAYS, form: unconditional(word) };
  return { condition, form: conditional(word) };
}

function unconditional(word: number): Form {
  if ((word & 0x0d70f000) === 0x0550f000) return { kind: 'preload' };
  if (bits(word, 27, 25) !== 0b101) return UNDEFINED;
  return { kind: 'branch', offset: signed(word, 24) * 4 + bits(word, 24, 24) * 2, links: true, toThumb: true };
}

function conditional(word: number): Form {
  // A comparison that sets no flags would do nothing, so other instructions have those encodings.
  const isMiscellaneous = (word & 0x01900000) === 0x01000000;
  switch (bits(word, 27, 25)) {
    case 0b000:
      if (bits(word, 7, 4) === 0b1001) return bit(word, 24) ? swap(word) : multiply(word);
      if (bit(word, 7) && bit(word, 4)) return extraTransfer(word);
      return isMiscellaneous ? miscellaneous(word) : dataProcessing(word, shifterOperand(word));
    case 0b001:
      if (!isMiscellaneous) return dataProcessing(word, rotatedImmediate(word));
      return bit(word, 21) ? writeStatus(word, rotatedImmediate(word)) : UNDEFINED;
    case 0b010:
      return transfer(word, bit(word, 20), bit(word, 22) ? 'byte' : 'word', immediate(bits(word, 11, 0)));
    case 0b011:
      if (bit(word, 4)) return UNDEFINED;
      return transfer(word, bit(word, 20), bit(word, 22) ? 'byte' : 'word', shifterOperand(word));
    case 0b100:
      return block(word);
    case 0b101:
      return { kind: 'branch', offset: signed(word, 24) * 4, links: bit(word, 24), toThumb: false };
    case 0b110:
      return moveAccumulator(word);
    default:
      return bit(word, 24) ? { kind: 'trap', exception: 'softwareInterrupt' } : coprocessor(word);
  }
}

/** The four register fields, named by their lowest bits. */
function fieldsOf(word: number): { r16: number; r12: number; r8: number; r0: number } {
  return { r16: bits(word, 19, 16), r12: bits(word, 15, 12), r8: bits(word, 11, 8), r0: bits(word, 3, 0) };
}

function halfAt(word: number, position: number): Half {
  return bit(word, position) ? 'top' : 'bottom';
}

function rotatedImmediate(word: number): Operand {
  const rotation = 2 * bits(word, 11, 8);
  return { kind: 'immediate', value: ror(bits(word, 7, 0), rotation), rotated: rotation !== 0 };
}

function shifterOperand(word: number): Operand {
  const { r8: rs, r0: rm } = fieldsOf(word);
  const shift = SHIFTS[bits(word, 6, 5)];
  return bit(word, 4) ? { kind: 'shiftedByRegister', rm, shift, rs } : shiftedByField(rm, shift, bits(word, 11, 7));
}

function dataProcessing(word: number, operand: Operand): Form {
  const { r16: rn, r12: rd } = fieldsOf(word);
  return data(OPERATIONS[bits(word, 24, 21)], bit(word, 20), rd, rn, operand);
}

function multiply(word: number): Form {
  const { r16, r12, r8: rs, r0: rm } = fieldsOf(word);
  const setsFlags = bit(word, 20);
  const accumulates = bit(word, 21);
  if (r16 === PC || r12 === PC) return UNDEFINED;
  if (bit(word, 23))
    return { kind: 'longMultiply', setsFlags, signed: bit(word, 22), accumulates, low: r12, high: r16, rm, rs };
  if (bit(word, 22)) return UNDEFINED;
  return { kind: 'multiply', setsFlags, rd: r16, rm, rs, addend: accumulates ? r12 : undefined };
}

function swap(word: number): Form {
  const { r16: rn, r12: rd, r0: rm } = fieldsOf(word);
  if ((word & 0x00b00000) !== 0 || rd === PC) return UNDEFINED;
  return { kind: 'swap', width: bit(word, 22) ? 'byte' : 'word', rd, rm, rn };
}

function miscellaneous(word: number): Form {
  const { r16: rn, r12: rd, r0: rm } = fieldsOf(word);
  const operation = bits(word, 22, 21);
  if (bit(word, 7)) return halfMultiply(word);
  switch (bits(word, 6, 4)) {
    case 0b000:
      if (bit(word, 21)) return writeStatus(word, register(rm));
      return rd === PC ? UNDEFINED : { kind: 'readStatus', saved: bit(word, 22), rd };
    case 0b001:
      if (operation === 1) return { kind: 'branchExchange', rm, links: false };
      return operation === 3 && rd !== PC ? { kind: 'countZeros', rd, rm } : UNDEFINED;
    case 0b011:
      return operation === 1 ? { kind: 'branchExchange', rm, links: true } : UNDEFINED;
    case 0b101:
      return rd === PC ? UNDEFINED : { kind: 'saturate', subtracts: bit(word, 21), doubles: bit(word, 22), rd, rm, rn };
    case 0b111:
      return operation === 1 ? { kind: 'trap', exception: 'breakpoint' } : UNDEFINED;
    default:
      return UNDEFINED;
  }
}

function halfMultiply(word: number): Form {
  const { r16: rd, r12: rn, r8: rs, r0: rm } = fieldsOf(word);
  const rmPart = halfAt(word, 5);
  const rsPart = halfAt(word, 6);
  if (rd === PC || rn === PC) return UNDEFINED;
  switch (bits(word, 22, 21)) {
    case 0b00:
      return { kind: 'halfMultiply', rd, rm, rmPart, rs, rsPart, addend: rn };
    case 0b01:
      return { kind: 'halfMultiply', rd, rm, rmPart: 'all', rs, rsPart, addend: bit(word, 5) ? undefined : rn };
    case 0b10:
      return { kind: 'longHalfMultiply', low: rn, high: rd, rm, rmPart, rs, rsPart };
    default:
      return { kind: 'halfMultiply', rd, rm, rmPart, rs, rsPart, addend: undefined };
  }
}

function writeStatus(word: number, operand: Operand): Form {
  const mask = [0, 1, 2, 3].reduce((all, field) => (bit(word, 16 + field) ? all | (0xff << (8 * field)) : all), 0);
  return { kind: 'writeStatus', saved: bit(word, 22), mask, operand };
}

function extraTransfer(word: number): Form {
  const { r12: rd, r8, r0 } = fieldsOf(word);
  const offset = bit(word, 22) ? immediate((r8 << 4) | r0) : register(r0);
  if (!bit(word, 24) && bit(word, 21)) return UNDEFINED;
  if (!bit(word, 6)) return transfer(word, bit(word, 20), 'half', offset);
  if (bit(word, 20)) return transfer(word, true, bit(word, 5) ? 'signedHalf' : 'signedByte', offset);
  return rd % 2 === 0 && rd !== LR ? transfer(word, !bit(word, 5), 'double', offset) : UNDEFINED;
}

function transfer(word: number, loads: boolean, width: Width, offset: Operand): Form {
  const { r16: rn, r12: rd } = fieldsOf(word);
  const indexing = !bit(word, 24) ? 'post' : bit(word, 21) ? 'pre' : 'offset';
  if ((rn === PC && indexing !== 'offset') || (loads && rd === PC && width !== 'word')) return UNDEFINED;
  const asUser = indexing === 'post' && bit(word, 21);
  return { kind: 'transfer', loads, width, rd, rn, offset, subtracts: !bit(word, 23), indexing, asUser };
}

function block(word: number): Form {
  const rn = bits(word, 19, 16);
  const list = listOf(word);
  if (rn === PC || list.length === 0) return UNDEFINED;
  const distance = (bit(word, 23) ? 4 : -4) * list.length;
  const start = Math.min(distance, 0) + (bit(word, 24) === bit(word, 23) ? 4 : 0);
  const step = bit(word, 21) ? distance : 0;
  return { kind: 'block', loads: bit(word, 20), rn, list, start, step, caret: bit(word, 22) };
}

function moveAccumulator(word: number): Form {
  const { r16: high, r12: low } = fieldsOf(word);
  if ((word & 0x0fe00fff) !== 0x0c400000 || high === PC || low === PC) return UNDEFINED;
  return { kind: 'moveAccumulator', reads: bit(word, 20), low, high };
}

function coprocessor(word: number): Form {
  const { r16: crn, r12: rd, r8: number, r0: crm } = fieldsOf(word);
  if ((word & 0x0ff00ff0) === 0x0e200010) return accumulate(word);
  if (!bit(word, 4) || bits(word, 23, 21) !== 0) return UNDEFINED;
  return { kind: 'coprocessor', reads: bit(word, 20), coprocessor: number, rd, crn, crm, opcode2: bits(word, 7, 5) };
}

function accumulate(word: number): Form {
  const { r16: opcode, r12: rs, r0: rm } = fieldsOf(word);
  if (opcode === 0b0000) return { kind: 'accumulate', rm, rs, parts: [['all', 'all']] };
  if (opcode >= 0b1100) return { kind: 'accumulate', rm, rs, parts: [[halfAt(word, 17), halfAt(word, 16)]] };
  const parts = (['top', 'bottom'] as const).map((half) => [half, half] as const);
  return opcode === 0b1000 ? { kind: 'accumulate', rm, rs, parts } : UNDEFINED;
}
