import {
  ALWAYS,
  bit,
  bits,
  data,
  immediate,
  listOf,
  LR,
  PC,
  register,
  shiftedByField,
  SHIFTS,
  signed,
  SP,
  UNDEFINED,
  type Form,
  type Instruction,
  type Operand,
  type Width,
} from './instruction.js';

const IMMEDIATE_OPERATIONS = ['mov', 'cmp', 'add', 'sub'] as const;
const REGISTER_OPERATIONS = [
  ...['and', 'eor', 'lsl', 'lsr', 'asr', 'adc', 'sbc', 'ror'],
  ...['tst', 'neg', 'cmp', 'cmn', 'orr', 'mul', 'bic', 'mvn'],
] as const;
/** The first three store, and the others load. */
const REGISTER_TRANSFERS = ['word', 'half', 'byte', 'signedByte', 'word', 'half', 'byte', 'signedHalf'] as const;

/** Decodes Thumb. Of the address only bit 1 matters, which the PC-relative instructions round away. */
export function decodeThumb(half: number, address: number): Instruction {
  const condition = bits(half, 11, 8);
  if (half >>> 12 !== 0b1101 || condition >= ALWAYS) return { condition: ALWAYS, form: formOf(half, address & 2) };
  return { condition, form: branch(signed(half, 8)) };
}

function formOf(half: number, misalignment: number): Form {
  const rd = bits(half, 2, 0);
  const rn = bits(half, 5, 3);
  const upper = bits(half, 10, 8);
  const five = bits(half, 10, 6);
  const eight = bits(half, 7, 0);
  const loads = bit(half, 11);
  switch (half >>> 12) {
    case 0b0000:
    case 0b0001:
      if (bits(half, 12, 11) === 0b11) return addOrSubtract(half);
      return data('mov', true, rd, rd, shiftedByField(rn, SHIFTS[bits(half, 12, 11)], five));
    case 0b0010:
    case 0b0011:
      return data(IMMEDIATE_OPERATIONS[bits(half, 12, 11)], true, upper, upper, immediate(eight));
    case 0b0100:
      if (loads) return transfer(true, 'word', upper, PC, immediate(4 * eight - misalignment));
      return bit(half, 10) ? highRegisters(half) : lowRegisters(half);
    case 0b0101: {
      const opcode = bits(half, 11, 9);
      return transfer(opcode >= 3, REGISTER_TRANSFERS[opcode], rd, rn, register(bits(half, 8, 6)));
    }
    case 0b0110:
      return transfer(loads, 'word', rd, rn, immediate(4 * five));
    case 0b0111:
      return transfer(loads, 'byte', rd, rn, immediate(five));
    case 0b1000:
      return transfer(loads, 'half', rd, rn, immediate(2 * five));
    case 0b1001:
      return transfer(loads, 'word', upper, SP, immediate(4 * eight));
    case 0b1010:
      if (bit(half, 11)) return data('add', false, upper, SP, immediate(4 * eight));
      return data('add', false, upper, PC, immediate(4 * eight - misalignment));
    case 0b1011:
      return miscellaneous(half);
    case 0b1100:
      return block(loads, upper, eight, 'up');
    case 0b1101:
      return bit(half, 8) ? { kind: 'trap', exception: 'softwareInterrupt' } : UNDEFINED;
    default:
      return longBranch(half);
  }
}

function addOrSubtract(half: number): Form {
  const operand = bit(half, 10) ? immediate(bits(half, 8, 6)) : register(bits(half, 8, 6));
  return data(bit(half, 9) ? 'sub' : 'add', true, bits(half, 2, 0), bits(half, 5, 3), operand);
}

function lowRegisters(half: number): Form {
  const rd = bits(half, 2, 0);
  const rm = bits(half, 5, 3);
  const operation = REGISTER_OPERATIONS[bits(half, 9, 6)];
  switch (operation) {
    case 'lsl':
    case 'lsr':
    case 'asr':
    case 'ror':
      return data('mov', true, rd, rd, { kind: 'shiftedByRegister', rm: rd, shift: operation, rs: rm });
    case 'neg':
      return data('rsb', true, rd, rm, immediate(0));
    case 'mul':
      return { kind: 'multiply', setsFlags: true, rd, rm, rs: rd, addend: undefined };
    default:
      return data(operation, true, rd, rd, register(rm));
  }
}

function highRegisters(half: number): Form {
  const rd = bits(half, 2, 0) | (bits(half, 7, 7) << 3);
  const rm = bits(half, 6, 3);
  const operation = (['add', 'cmp', 'mov', 'bx'] as const)[bits(half, 9, 8)];
  if (operation === 'bx') return { kind: 'branchExchange', rm, links: bit(half, 7) };
  return data(operation, operation === 'cmp', rd, rd, register(rm));
}

function miscellaneous(half: number): Form {
  const mask = bits(half, 7, 0);
  const opcode = bits(half, 11, 8);
  if (opcode === 0b0000) return data(bit(half, 7) ? 'sub' : 'add', false, SP, SP, immediate(4 * bits(half, 6, 0)));
  if (opcode >> 1 === 0b010) return block(false, SP, mask | ((opcode & 1) << LR), 'down');
  if (opcode >> 1 === 0b110) return block(true, SP, mask | ((opcode & 1) << PC), 'up');
  return opcode === 0b1110 ? { kind: 'trap', exception: 'breakpoint' } : UNDEFINED;
}

function longBranch(half: number): Form {
  const offset = 2 * bits(half, 10, 0);
  switch (bits(half, 12, 11)) {
    case 0b00:
      return branch(signed(half, 11));
    case 0b01:
      return bit(half, 0) ? UNDEFINED : { kind: 'callSuffix', offset, toArm: true };
    case 0b10:
      return data('add', false, LR, PC, immediate(signed(half, 11) << 12));
    default:
      return { kind: 'callSuffix', offset, toArm: false };
  }
}

function branch(halfWords: number): Form {
  return { kind: 'branch', offset: 2 * halfWords, links: false, toThumb: false };
}

function transfer(loads: boolean, width: Width, rd: number, rn: number, offset: Operand): Form {
  return { kind: 'transfer', loads, width, rd, rn, offset, subtracts: false, indexing: 'offset', asUser: false };
}

function block(loads: boolean, rn: number, mask: number, direction: 'up' | 'down'): Form {
  const list = listOf(mask);
  const step = (direction === 'up' ? 4 : -4) * list.length;
  return step === 0 ? UNDEFINED : { kind: 'block', loads, rn, list, start: Math.min(step, 0), step, caret: false };
}
