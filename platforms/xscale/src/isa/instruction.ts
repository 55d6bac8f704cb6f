// ARM and Thumb instructions decode to these forms, which the interpreter and the translator both work from.

export const SP = 13;
export const LR = 14;
export const PC = 15;

/** The condition field of an instruction that has none. */
export const ALWAYS = 14;

/** In the order of their opcodes. */
export const OPERATIONS = [
  ...['and', 'eor', 'sub', 'rsb', 'add', 'adc', 'sbc', 'rsc'],
  ...['tst', 'teq', 'cmp', 'cmn', 'orr', 'mov', 'bic', 'mvn'],
] as const;
export type Operation = (typeof OPERATIONS)[number];

/** In the order of their opcodes. */
export const SHIFTS = ['lsl', 'lsr', 'asr', 'ror'] as const;
export type Shift = (typeof SHIFTS)[number];

/** What the barrel shifter is given. An immediate that was rotated sets the carry to its top bit. */
export type Operand =
  | { readonly kind: 'immediate'; readonly value: number; readonly rotated: boolean }
  | { readonly kind: 'shifted'; readonly rm: number; readonly shift: Shift; readonly amount: number }
  | { readonly kind: 'shiftedByRegister'; readonly rm: number; readonly shift: Shift; readonly rs: number }
  | { readonly kind: 'rrx'; readonly rm: number };

export type Width = 'word' | 'byte' | 'half' | 'signedByte' | 'signedHalf' | 'double';

export const BYTES_OF = { word: 4, byte: 1, half: 2, signedByte: 1, signedHalf: 2, double: 8 } as const;

/** The part of a register that a DSP multiply takes. */
export type Half = 'bottom' | 'top';

interface Forms {
  data: { operation: Operation; setsFlags: boolean; rd: number | undefined; rn: number; operand: Operand };
  multiply: { setsFlags: boolean; rd: number; rm: number; rs: number; addend: number | undefined };
  longMultiply: {
    setsFlags: boolean;
    signed: boolean;
    accumulates: boolean;
    low: number;
    high: number;
    rm: number;
    rs: number;
  };
  /** SMULxy and SMLAxy or, with all of `rm`, SMULWy and SMLAWy. */
  halfMultiply: { rd: number; rm: number; rmPart: Half | 'all'; rs: number; rsPart: Half; addend: number | undefined };
  /** SMLALxy. */
  longHalfMultiply: { low: number; high: number; rm: number; rmPart: Half; rs: number; rsPart: Half };
  /** QADD, QSUB, QDADD and QDSUB. */
  saturate: { subtracts: boolean; doubles: boolean; rd: number; rm: number; rn: number };
  countZeros: { rd: number; rm: number };
  transfer: {
    loads: boolean;
    width: Width;
    rd: number;
    rn: number;
    offset: Operand;
    subtracts: boolean;
    indexing: 'offset' | 'pre' | 'post';
    asUser: boolean;
  };
  /** LDM and STM. `start` is the distance from the base to the lowest word, and `step` is added to the base. */
  block: { loads: boolean; rn: number; list: readonly number[]; start: number; step: number; caret: boolean };
  swap: { width: 'word' | 'byte'; rd: number; rm: number; rn: number };
  /** `offset` is from the PC as it reads. */
  branch: { offset: number; links: boolean; toThumb: boolean };
  branchExchange: { rm: number; links: boolean };
  /** The second half of Thumb's BL or BLX. The first is an addition to the link register. */
  callSuffix: { offset: number; toArm: boolean };
  readStatus: { saved: boolean; rd: number };
  writeStatus: { saved: boolean; mask: number; operand: Operand };
  coprocessor: { reads: boolean; coprocessor: number; rd: number; crn: number; crm: number; opcode2: number };
  /** MIA, MIAPH and MIAxy: the sum of the products of those parts of `rm` and `rs`. */
  accumulate: { rm: number; rs: number; parts: readonly (readonly [Half | 'all', Half | 'all'])[] };
  /** MRA and MAR. */
  moveAccumulator: { reads: boolean; low: number; high: number };
  trap: { exception: 'undefined' | 'softwareInterrupt' | 'breakpoint' };
  preload: object;
}

/** An instruction without its condition. */
export type Form<Kind extends keyof Forms = keyof Forms> = {
  [Each in Kind]: Readonly<{ kind: Each } & Forms[Each]>;
}[Kind];

export interface Instruction {
  readonly condition: number;
  readonly form: Form;
}

export const UNDEFINED: Form = { kind: 'trap', exception: 'undefined' };

export function immediate(value: number): Operand {
  return { kind: 'immediate', value, rotated: false };
}

export function register(rm: number): Operand {
  return { kind: 'shifted', rm, shift: 'lsl', amount: 0 };
}

/** A register shifted by a five-bit field, in which zero stands for 32 places to the right or for RRX. */
export function shiftedByField(rm: number, shift: Shift, field: number): Operand {
  if (field === 0 && shift === 'ror') return { kind: 'rrx', rm };
  return { kind: 'shifted', rm, shift, amount: field === 0 && shift !== 'lsl' ? 32 : field };
}

export function data(operation: Operation, setsFlags: boolean, rd: number, rn: number, operand: Operand): Form {
  const onlyTests = operation === 'tst' || operation === 'teq' || operation === 'cmp' || operation === 'cmn';
  return { kind: 'data', operation, setsFlags, rd: onlyTests ? undefined : rd, rn, operand };
}

/** The registers whose bits are set, lowest first. */
export function listOf(mask: number): number[] {
  return Array.from({ length: 16 }, (_, index) => index).filter((index) => mask & (1 << index));
}

/** Bits `high` down to `low` of an encoding. */
export function bits(word: number, high: number, low: number): number {
  return (word >>> low) & ((2 << (high - low)) - 1);
}

export function bit(word: number, position: number): boolean {
  return (word & (1 << position)) !== 0;
}

/** The lowest `count` bits, as a signed number. */
export function signed(word: number, count: number): number {
  return (word << (32 - count)) >> (32 - count);
}
