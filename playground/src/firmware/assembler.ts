// As much of GNU's ARM assembler as sample.s uses, so that building the page needs no cross compiler.

const CONDITIONS = 'eq ne cs cc mi pl vs vc hi ls ge lt gt le'.split(' ');
const OPERATIONS = 'and eor sub rsb add adc sbc rsc tst teq cmp cmn orr mov bic mvn'.split(' ');
const NAMES = [...OPERATIONS, 'ldrb', 'ldr', 'str', 'adr', 'msr', 'mrc', 'mcr', 'bx', 'bl', 'b'];
const MNEMONIC = new RegExp(`^(${NAMES.join('|')})(s?)(${CONDITIONS.join('|')})?$`);
const ALWAYS = 14;
const [LR, PC] = [14, 15];
/** The PC reads as this much past the instruction. */
const PIPELINE_BYTES = 8;

type Evaluate = (expression: string) => number;

interface Statement {
  readonly line: number;
  readonly address: number;
  encode(valueOf: Evaluate): number[];
}

function refuse(problem: string): never {
  throw new SyntaxError(problem);
}

function register(name: string): number {
  if (name === 'lr' || name === 'pc') return name === 'lr' ? LR : PC;
  return Number(/^[rcp](\d|1[0-5])$/.exec(name)?.[1] ?? refuse(`${name} is no register`));
}

/** Eight bits, rotated right by an even number. */
function immediate(value: number): number {
  for (let bits = 0; bits < 32; bits += 2) {
    const byte = (value << bits) | (value >>> (32 - bits));
    if (byte >>> 8 === 0) return (1 << 25) | (bits << 7) | byte;
  }
  return refuse(`${value} does not fit an instruction`);
}

function dataOperation(name: string, setsFlags: boolean, operands: string[], valueOf: Evaluate): number {
  const [compares, moves] = [/tst|teq|cm/.test(name), /mov|mvn/.test(name)];
  const last = operands[compares || moves ? 1 : 2];
  const target = compares ? 0 : register(operands[0]);
  const source = moves ? 0 : register(operands[compares ? 0 : 1]);
  const second = last.startsWith('#') ? immediate(valueOf(last.slice(1))) : register(last);
  return (
    (OPERATIONS.indexOf(name) << 21) | (Number(setsFlags || compares) << 20) | (source << 16) | (target << 12) | second
  );
}

/** `label`, `[rN, #offset]` or `[rN], #step`. */
function transfer(name: string, [target, place, step = '#0']: string[], pc: number, valueOf: Evaluate): number {
  const based = place.startsWith('[');
  const stepsAfter = place.endsWith(']') && step !== '#0';
  const base = based ? register(place.replace(/[[\]]/g, '')) : PC;
  const offset = based ? valueOf(step.replace(/[#\]]/g, '')) : valueOf(place) - pc;
  if (offset < 0 || offset > 0xfff) refuse('the address is out of reach');
  const flags = (Number(!stepsAfter) << 24) | (Number(name === 'ldrb') << 22) | (Number(name !== 'str') << 20);
  return 0x04800000 | flags | (base << 16) | (register(target) << 12) | offset;
}

function instruction(mnemonic: string, operands: string[], address: number, valueOf: Evaluate): number {
  const [, name, flags, condition = ''] = MNEMONIC.exec(mnemonic) ?? refuse(`${mnemonic} is no instruction`);
  const pc = address + PIPELINE_BYTES;
  const [first, second] = operands;
  const unconditioned = (): number => {
    switch (name) {
      case 'b':
      case 'bl':
        return (name === 'b' ? 0x0a000000 : 0x0b000000) | (((valueOf(first) - pc) >> 2) & 0xffffff);
      case 'bx':
        return 0x012fff10 | register(first);
      case 'adr':
        return dataOperation('add', false, [first, 'pc', `#${valueOf(second) - pc}`], valueOf);
      case 'msr':
        return first === 'cpsr_c' ? 0x0121f000 | immediate(valueOf(second.slice(1))) : refuse('give cpsr_c');
      case 'mrc':
      case 'mcr': {
        const [unit, target, major, minor] = [0, 2, 3, 4].map((index) => register(operands[index]));
        const opcodes = (valueOf(second) << 21) | (valueOf(operands[5]) << 5);
        return (
          (name === 'mrc' ? 0x0e100010 : 0x0e000010) | opcodes | (major << 16) | (target << 12) | (unit << 8) | minor
        );
      }
      default:
        return OPERATIONS.includes(name)
          ? dataOperation(name, flags === 's', operands, valueOf)
          : transfer(name, operands, pc, valueOf);
    }
  };
  return ((condition ? CONDITIONS.indexOf(condition) : ALWAYS) << 28) | unconditioned();
}

function bytesOf(word: number): number[] {
  return [24, 16, 8, 0].map((shift) => (word >> shift) & 0xff);
}

/** What a directive that names no symbol lays down. */
function fixedBytes(directive: string, argument: string, address: number): number[] | undefined {
  if (directive === '.balign') return new Array<number>(-address & (Number(argument) - 1)).fill(0);
  if (directive !== '.ascii' && directive !== '.asciz') return undefined;
  return [...new TextEncoder().encode(JSON.parse(argument) as string), ...(directive === '.asciz' ? [0] : [])];
}

/** Gives the big-endian image, from address 0. An expression is numbers and names with `|` between them. */
export function assemble(source: string): Uint8Array<ArrayBuffer> {
  const symbols = new Map<string, number>();
  const statements: Statement[] = [];
  let end = 0;
  for (const [index, text] of source.split(/\r?\n/).entries()) {
    const [, label = '', mnemonic, rest] = /^\s*(?:(\w+):)?\s*([^\s@]*)\s*(".*"|[^@]*)/.exec(text) ?? [];
    const operands = rest.split(',').map((operand) => operand.trim());
    if (label) symbols.set(label, end);
    if (mnemonic === '.equ') symbols.set(operands[0], Number(operands[1]));
    if (mnemonic === '' || mnemonic === '.equ') continue;
    const address = end;
    const fixed = fixedBytes(mnemonic, rest, address);
    const encode = (valueOf: Evaluate): number[] =>
      fixed ?? bytesOf(mnemonic === '.word' ? valueOf(operands[0]) : instruction(mnemonic, operands, address, valueOf));
    statements.push({ line: index + 1, address, encode });
    end += fixed?.length ?? 4;
  }

  const image = new Uint8Array(end);
  for (const statement of statements) {
    const term = (name: string): number =>
      /^\d/.test(name)
        ? Number(name)
        : name === '.'
          ? statement.address
          : (symbols.get(name) ?? refuse(`${name} is not defined`));
    try {
      image.set(
        statement.encode((expression) => expression.split('|').reduce((bits, name) => bits | term(name), 0)),
        statement.address,
      );
    } catch (error) {
      throw new SyntaxError(`line ${statement.line}: ${error instanceof Error ? error.message : ''}`, { cause: error });
    }
  }
  return image;
}
