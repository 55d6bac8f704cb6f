// WebAssembly's instructions, as expressions. Only those that the translator needs are here, and all values are i32
// unless a name says otherwise. An assembler library would take longer to load than a boot takes.

/** A number is a constant, and an array is a sequence. */
export type Code = number | Expression | readonly Code[];

/** Where a branch goes: the end of a block, or the start of a loop. */
export class Label {
  /** How many blocks were open, this one included, when it was assembled. */
  depth = 0;
}

/** What the assembler does after an opcode. */
export const Tail = {
  None: 0,
  Index: 1,
  Offset: 2,
  Label: 3,
  Opening: 4,
  Closing: 5,
  Table: 6,
  FirstTable: 7,
} as const;
type Tail = (typeof Tail)[keyof typeof Tail];

export const NOTHING: Code = [];
const NO_LABELS: readonly Label[] = [];
export const I32 = 0x7f;
const VOID = 0x40;

/** One class for every instruction, so that the assembler's loop sees one shape. */
export class Expression {
  readonly opcode: number;
  /** The operands. */
  readonly first: Code;
  readonly second: Code;
  readonly tail: Tail;
  readonly immediate: number;
  readonly labels: readonly Label[];

  constructor(opcode: number, first: Code, second: Code, tail: Tail = Tail.None, immediate = 0, labels = NO_LABELS) {
    this.opcode = opcode;
    this.first = first;
    this.second = second;
    this.tail = tail;
    this.immediate = immediate;
    this.labels = labels;
  }
}

type Unary = (value: Code) => Code;
type Binary = (one: Code, other: Code) => Code;
/** The address is `base + offset`, and the offset is a constant. */
export type Load = (base: Code, offset?: number) => Code;
export type Store = (base: Code, offset: number, value: Code) => Code;

function unary(opcode: number): Unary {
  return (value) => new Expression(opcode, value, NOTHING);
}

function binary(opcode: number): Binary {
  return (one, other) => new Expression(opcode, one, other);
}

function loader(opcode: number): Load {
  return (base, offset = 0) => new Expression(opcode, base, NOTHING, Tail.Offset, offset);
}

function storer(opcode: number): Store {
  return (base, offset, value) => new Expression(opcode, base, value, Tail.Offset, offset);
}

export const isZero = unary(0x45);
export const equal = binary(0x46);
export const differ = binary(0x47);
export const less = binary(0x48);
export const below = binary(0x49);
export const greater = binary(0x4a);
export const above = binary(0x4b);
export const notGreater = binary(0x4c);
export const notAbove = binary(0x4d);
export const notLess = binary(0x4e);
export const notBelow = binary(0x4f);
export const leadingZeros = unary(0x67);
export const add = binary(0x6a);
export const subtract = binary(0x6b);
export const multiply = binary(0x6c);
export const and = binary(0x71);
export const or = binary(0x72);
export const xor = binary(0x73);
/** Shifts take their amount modulo 32. */
export const shiftLeft = binary(0x74);
export const shiftSigned = binary(0x75);
export const shiftRight = binary(0x76);
export const rotateLeft = binary(0x77);
export const rotateRight = binary(0x78);
export const signedHalf = unary(0xc1);

export const widenSigned = unary(0xac);
export const widenUnsigned = unary(0xad);
export const narrow = unary(0xa7);
export const addWide = binary(0x7c);
export const multiplyWide = binary(0x7e);
export const shiftLeftWide = binary(0x86);
export const shiftRightWide = binary(0x88);

/** WebAssembly's memory is little-endian. */
export const load32 = loader(0x28);
export const loadSigned8 = loader(0x2c);
export const load8 = loader(0x2d);
export const load16 = loader(0x2f);
export const store32 = storer(0x36);
export const store8 = storer(0x3a);
export const store16 = storer(0x3b);

export const drop = unary(0x1a);
export const giveBack = unary(0x0f);

/** A parameter or a variable of a function. */
export class Local {
  readonly get: Code;
  readonly #index: number;

  constructor(index: number) {
    this.get = new Expression(0x20, NOTHING, NOTHING, Tail.Index, index);
    this.#index = index;
  }

  set(value: Code): Code {
    return new Expression(0x21, value, NOTHING, Tail.Index, this.#index);
  }

  /** Sets it, and gives the value. */
  keep(value: Code): Code {
    return new Expression(0x22, value, NOTHING, Tail.Index, this.#index);
  }
}

export function locals(count: number): Local[] {
  return Array.from({ length: count }, (_, index) => new Local(index));
}

/** Works out both values, and gives one. */
export function choose(test: Code, ifTrue: Code, ifFalse: Code): Code {
  return new Expression(0x1b, [ifTrue, ifFalse], test);
}

/** Begins a block, which an {@link END} must close. */
export function begin(label: Label): Code {
  return new Expression(0x02, NOTHING, NOTHING, Tail.Opening, VOID, [label]);
}

export const END: Code = new Expression(0x0b, NOTHING, NOTHING, Tail.Closing);

/** A block whose value is what a branch to it brings. */
export function valueBlock(label: Label, body: Code): Code {
  return [new Expression(0x02, NOTHING, NOTHING, Tail.Opening, I32, [label]), body, END];
}

export function loop(label: Label, body: Code): Code {
  return [new Expression(0x03, NOTHING, NOTHING, Tail.Opening, VOID, [label]), body, END];
}

export function when(test: Code, body: Code): Code {
  return [new Expression(0x04, test, NOTHING, Tail.Opening, VOID), body, END];
}

export function branch(label: Label, value = NOTHING): Code {
  return new Expression(0x0c, value, NOTHING, Tail.Label, 0, [label]);
}

/** If it does not branch, the value stays on the stack. */
export function branchIf(test: Code, label: Label, value = NOTHING): Code {
  return new Expression(0x0d, value, test, Tail.Label, 0, [label]);
}

/** Goes to the label at that index, or to the last. */
export function branchAmong(labels: readonly Label[], index: Code): Code {
  return new Expression(0x0e, index, NOTHING, Tail.Table, 0, labels);
}

/** Calls the module's imported function with that index. */
export function call(index: number, operands: Code): Code {
  return new Expression(0x10, operands, NOTHING, Tail.Index, index);
}

/** Calls a function of the module's table, which has the same type as the module's own. */
export function callFromTable(index: Code, operands: Code): Code {
  return new Expression(0x11, operands, index, Tail.FirstTable);
}

/** Says that control never gets here. */
export const UNREACHABLE: Code = new Expression(0x00, NOTHING, NOTHING);
