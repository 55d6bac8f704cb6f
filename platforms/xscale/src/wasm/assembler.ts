// The binary format of WebAssembly (core specification 2.0, chapter 5), for a module with one function.
import { END, Expression, I32, Tail, type Code, type Label } from './code.js';

/** A module whose function takes and gives i32 values. It imports `memory`, and exports `run`. */
export interface ModuleShape {
  /** What a profile calls the function. */
  readonly name: string;
  readonly parameters: number;
  /** How many i32 variables follow the parameters. One i64 follows those. */
  readonly variables: number;
  /** The size of the memory, in bytes. The engine checks no constant address below it. */
  readonly memoryBytes: number;
  /** The names of the functions that it imports. Each takes three values and gives one. */
  readonly calls: readonly string[];
  /** Whether it imports `table`. */
  readonly hasTable: boolean;
  readonly body: Code;
}

const Section = { Custom: 0, Type: 1, Import: 2, Function: 3, Export: 7, Code: 10 } as const;
const Kind = { Function: 0, Table: 1, Memory: 2 } as const;
const HEADER = [0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
const FUNCTION_TYPE = 0x60;
const FUNCTION_REFERENCE = 0x70;
const FUNCTION_NAMES = 1;
const I64 = 0x7e;
const CONSTANT = 0x41;
const MEMORY_PAGE_BYTES = 1 << 16;
/** A length is written before it is known, so it always takes this many bytes. */
const LENGTH_BYTES = 4;
/** The most that an instruction adds besides its operands and its table. */
const LONGEST_INSTRUCTION = 16;

/** Turns modules into bytes, in one buffer that it reuses. */
export class Assembler {
  #bytes = new Uint8Array(1 << 16);
  #length = 0;
  #depth = 0;

  /** The result is valid until the next call. */
  assemble(shape: ModuleShape): Uint8Array {
    const { calls, parameters } = shape;
    this.#length = 0;
    this.#list(HEADER);
    this.#section(Section.Type, () => {
      this.#byte(2);
      for (const count of [parameters, 3])
        this.#list([FUNCTION_TYPE, count, ...Array<number>(count).fill(I32), 1, I32]);
    });
    this.#section(Section.Import, () => this.#imports(shape));
    this.#section(Section.Function, () => this.#list([1, 0]));
    this.#section(Section.Export, () => {
      this.#byte(1);
      this.#name('run');
      this.#list([Kind.Function, calls.length]);
    });
    this.#section(Section.Code, () =>
      this.#section(1, () => {
        this.#list([2, shape.variables, I32, 1, I64]);
        this.#depth = 1;
        this.#code([shape.body, END]);
      }),
    );
    this.#section(Section.Custom, () => {
      this.#name('name');
      this.#section(FUNCTION_NAMES, () => {
        this.#list([1, calls.length]);
        this.#name(shape.name);
      });
    });
    return this.#bytes.subarray(0, this.#length);
  }

  #imports({ calls, hasTable, memoryBytes }: ModuleShape): void {
    const entry = (name: string, description: readonly number[]): void => {
      this.#name('core');
      this.#name(name);
      this.#list(description);
    };
    this.#byte(calls.length + (hasTable ? 2 : 1));
    for (const name of calls) entry(name, [Kind.Function, 1]);
    if (hasTable) entry('table', [Kind.Table, FUNCTION_REFERENCE, 0, 0]);
    entry('memory', [Kind.Memory, 0]);
    this.#unsigned(memoryBytes / MEMORY_PAGE_BYTES);
  }

  #code(code: Code): void {
    if (code instanceof Expression) {
      this.#code(code.first);
      this.#code(code.second);
      this.#makeRoom(LONGEST_INSTRUCTION);
      this.#byte(code.opcode);
      if (code.tail !== Tail.None) this.#tail(code);
    } else if (typeof code === 'number') {
      this.#makeRoom(LONGEST_INSTRUCTION);
      this.#byte(CONSTANT);
      this.#signed(code | 0);
    } else {
      for (const each of code) this.#code(each);
    }
  }

  #tail({ tail, immediate, labels }: Expression): void {
    switch (tail) {
      case Tail.Offset:
        // The alignment is only a hint, and 0 is right for every width.
        this.#byte(0);
        this.#unsigned(immediate);
        break;
      case Tail.Label:
        this.#target(labels[0]);
        break;
      case Tail.Opening:
        this.#byte(immediate);
        this.#depth++;
        if (labels.length > 0) labels[0].depth = this.#depth;
        break;
      case Tail.Closing:
        this.#depth--;
        break;
      case Tail.Table:
        this.#makeRoom(LENGTH_BYTES * (labels.length + 1));
        this.#unsigned(labels.length - 1);
        for (const label of labels) this.#target(label);
        break;
      case Tail.FirstTable:
        this.#list([0, 0]);
        break;
      default:
        this.#unsigned(immediate);
    }
  }

  #target(label: Label): void {
    this.#unsigned(this.#depth - label.depth);
  }

  /** A byte, and then the length of what `write` writes, and then that. */
  #section(id: number, write: () => void): void {
    this.#list([id]);
    const start = (this.#length += LENGTH_BYTES);
    write();
    const length = this.#length - start;
    for (let place = 0; place < LENGTH_BYTES; place++) {
      const more = place < LENGTH_BYTES - 1 ? 0x80 : 0;
      this.#bytes[start - LENGTH_BYTES + place] = ((length >> (7 * place)) & 0x7f) | more;
    }
  }

  #name(name: string): void {
    this.#makeRoom(name.length + LONGEST_INSTRUCTION);
    this.#byte(name.length);
    for (let index = 0; index < name.length; index++) this.#byte(name.charCodeAt(index));
  }

  #list(bytes: readonly number[]): void {
    this.#makeRoom(bytes.length + LONGEST_INSTRUCTION);
    for (const byte of bytes) this.#byte(byte);
  }

  #unsigned(value: number): void {
    for (; value >= 0x80; value >>>= 7) this.#byte(value | 0x80);
    this.#byte(value);
  }

  #signed(value: number): void {
    for (; value >= 0x40 || value < -0x40; value >>= 7) this.#byte(value | 0x80);
    this.#byte(value & 0x7f);
  }

  #byte(value: number): void {
    this.#bytes[this.#length++] = value;
  }

  #makeRoom(count: number): void {
    if (this.#length + count <= this.#bytes.length) return;
    const larger = new Uint8Array(2 * (this.#length + count));
    larger.set(this.#bytes);
    this.#bytes = larger;
  }
}
