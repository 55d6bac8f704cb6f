// Random ARMv5TE programs, as source for the GNU assembler. They avoid what the architecture leaves unpredictable,
// and the MIA instructions, on which QEMU 7.2 itself crashes.
import type { Random } from '@ixp400/ixp4xx';

/** Each case has this much memory, at sp: its registers, flags and accumulator, and then room for its loads and stores. */
export const AREA_BYTES = 512;
const INSTRUCTIONS_PER_CASE = 12;
const EDGES = [0, 1, -1, 31, 32, 33, 255, 256, 0x7fff, 0x8000, 0x80008000, 0x7fffffff, 0x80000000, 0x40000000];
const words = (text: string) => text.split(' ');
const CONDITIONS = words('eq ne cs cc mi pl vs vc hi ls ge lt gt le');
const REGISTERS = [...Array.from({ length: 13 }, (_, index) => `r${index}`), 'lr'];
const LOW = REGISTERS.slice(0, 8);
const HALVES = words('bb bt tb tt');

export class RandomProgram {
  readonly cases: string[] = [];
  readonly source: string;
  readonly #random: Random;

  constructor(random: Random, count: number) {
    this.#random = random;
    for (let index = 0; index < count; index++) this.cases.push(index % 3 === 2 ? this.#thumbCase() : this.#armCase());
    const values = Array.from({ length: (count * AREA_BYTES) / 4 }, () => this.#value());
    this.source = `.cpu xscale
.syntax unified
.globl _start, bare, finish, areas
bare: mov r0, #1; mcr p15, 0, r0, c15, c1, 0; msr cpsr_c, #0xd0
_start: ldr sp, =areas; b 1f
.ltorg
1: ${this.cases.map((body) => this.#framed(body)).join('\n')}
finish: mov r0, #1; ldr r1, =areas; ldr r2, =${count * AREA_BYTES}; mov r7, #4; svc 0; mov r0, #0; mov r7, #1; svc 0
.data
.balign 4096
areas: ${values.map((value) => `.word ${value}`).join('\n')}
`;
  }

  #below(limit: number): number {
    return this.#random.below(limit);
  }

  #one<T>(choices: readonly T[]): T {
    return choices[this.#below(choices.length)];
  }

  #value(): number {
    return this.#below(3) === 0 ? this.#one(EDGES) : (this.#below(0x10000) << 16) | this.#below(0x10000);
  }

  #distinct(from = REGISTERS): string[] {
    const rest = [...from];
    return Array.from({ length: 4 }, () => rest.splice(this.#below(rest.length), 1)[0]);
  }

  #list(from: string[], without = ''): string {
    const others = from.filter((name) => name !== without);
    const always = this.#one(others);
    return others.filter((name) => name === always || this.#below(3) === 0).join(', ');
  }

  /** QEMU does not extend the sign of the accumulator's top byte, as the XScale manual has it, so only the byte is kept. */
  #framed(body: string): string {
    return `ldr r0, [sp, #56]; msr cpsr_f, r0; ldr r0, [sp, #60]; ldrb r1, [sp, #64]; mar acc0, r0, r1
ldmia sp, {r0-r12, lr}
${body}
stmia sp, {r0-r12, lr}; mrs r0, cpsr; and r0, r0, #0xf8000000; str r0, [sp, #56]
mra r0, r1, acc0; str r0, [sp, #60]; strb r1, [sp, #64]; add sp, sp, #${AREA_BYTES}`;
  }

  #armCase(): string {
    const kinds = [
      () => this.#data(),
      () => this.#data(),
      () => this.#multiply(),
      () => this.#transfer(),
      () => this.#flow(),
    ];
    return Array.from({ length: INSTRUCTIONS_PER_CASE }, () => this.#one(kinds)()).join('\n');
  }

  #condition(): string {
    return this.#below(3) === 0 ? this.#one(CONDITIONS) : '';
  }

  #operand(): string {
    const [rm, rs] = [this.#one(REGISTERS), this.#one(REGISTERS)];
    const right = this.#one([1, 32, 1 + this.#below(32)]);
    return this.#one([
      `#${this.#below(256)}, ${2 * this.#below(16)}`,
      rm,
      `${rm}, lsl #${this.#below(32)}`,
      `${rm}, ${this.#one(['lsr', 'asr'])} #${right}`,
      `${rm}, ror #${1 + this.#below(31)}`,
      `${rm}, rrx`,
      `${rm}, ${this.#one(words('lsl lsr asr ror'))} ${rs}`,
    ]);
  }

  #data(): string {
    const [rd, rn] = [this.#one(REGISTERS), this.#one(REGISTERS)];
    const condition = this.#condition();
    const suffix = this.#one(['', 's']) + condition;
    const binary = `${this.#one(words('and eor sub rsb add adc sbc rsc orr bic'))}${suffix} ${rd}, ${rn}, ${this.#operand()}`;
    return this.#one([
      binary,
      binary,
      `${this.#one(words('tst teq cmp cmn'))}${condition} ${rn}, ${this.#operand()}`,
      `${this.#one(['mov', 'mvn'])}${suffix} ${rd}, ${this.#operand()}`,
      `${this.#one(words('qadd qsub qdadd qdsub'))}${condition} ${rd}, ${rn}, ${this.#one(REGISTERS)}`,
      this.#one([`clz${condition} ${rd}, ${rn}`, `add${suffix} ${rd}, pc, ${rn}`, `msr${condition} cpsr_f, ${rn}`]),
    ]);
  }

  #multiply(): string {
    const [a, b, c] = this.#distinct();
    const d = this.#one(REGISTERS);
    const condition = this.#condition();
    const suffix = this.#one(['', 's']) + condition;
    const halves = this.#one(HALVES);
    return this.#one([
      `mul${suffix} ${a}, ${b}, ${d}`,
      `mla${suffix} ${a}, ${b}, ${d}, ${c}`,
      `${this.#one(words('umull umlal smull smlal'))}${suffix} ${a}, ${b}, ${c}, ${d}`,
      `smul${this.#one([halves, 'wb', 'wt'])}${condition} ${d}, ${a}, ${b}`,
      `smla${this.#one([halves, 'wb', 'wt'])}${condition} ${d}, ${a}, ${b}, ${c}`,
      `smlal${halves}${condition} ${a}, ${b}, ${c}, ${d}`,
    ]);
  }

  #transfer(): string {
    const pair = 2 * this.#below(6);
    const [rn, rm, rd] = this.#distinct(REGISTERS.filter((_, index) => index >> 1 !== pair >> 1));
    const condition = this.#condition();
    const [mnemonic, size] = this.#one(
      Object.entries({ ldr: 4, str: 4, ldrb: 1, strb: 1, ldrh: 2, strh: 2, ldrsb: 1, ldrsh: 2, ldrd: 8, strd: 8 }),
    );
    const shift = /^(ldr|str)b?$/.test(mnemonic) ? this.#one(['', ', lsl #1']) : '';
    const offset = this.#one([`#${size * (this.#below(17) - 8)}`, `${this.#one(['', '-'])}${rm}${shift}`]);
    const address = this.#one([`[${rn}, ${offset}]`, `[${rn}, ${offset}]!`, `[${rn}], ${offset}`]);
    const single = `and ${rm}, ${rm}, #${31 & -size}; ${mnemonic}${condition} ${size === 8 ? `r${pair}, r${pair + 1}` : rd}, ${address}`;
    const writeBack = this.#one(['', '!']);
    const block = `${this.#one(['ldm', 'stm'])}${this.#one(words('ia ib da db'))}${condition}`;
    const rare = [`swp${this.#one(['', 'b'])}${condition} ${rd}, ${this.#one([rd, rm])}, [${rn}]`, `pld [${rm}]`];
    const multiple = `${block} ${rn}${writeBack}, {${this.#list(REGISTERS, writeBack && rn)}}`;
    return `add ${rn}, sp, #256; ${this.#one([single, single, single, multiple, this.#one(rare)])}`;
  }

  #flow(): string {
    const [a, b] = this.#distinct(REGISTERS.slice(0, -1));
    const condition = this.#condition();
    const skipped = `${this.#data()}\n1:`;
    return this.#one([
      `${this.#one(['b', 'bl'])}${condition} 1f; ${skipped}`,
      `adr ${a}, 1f; ${this.#one([`bx${condition} ${a}`, `blx${condition} ${a}`, `mov${condition} pc, ${a}`])}; ${skipped}`,
      `adr ${a}, 1f; str ${a}, [sp, #128]; ldr${condition} pc, [sp, #128]; ${skipped}`,
      `adr ${a}, 1f; str ${a}, [sp, #132]; add ${a}, sp, #128; ldm${condition} ${a}, {${b}, pc}; ${skipped}`,
      `and ${a}, ${a}, #7; 1: adc ${b}, ${b}, ${b}, ror #5; subs ${a}, ${a}, #1; bpl 1b`,
      `mrs${condition} ${a}, cpsr; and ${a}, ${a}, #0xf8000000`,
    ]);
  }

  #thumbCase(): string {
    const body = Array.from({ length: INSTRUCTIONS_PER_CASE }, () => this.#thumb()).join('\n');
    return `blx 9f\n.thumb\n9: ${body}\n.balign 4; bx pc; nop\n.arm`;
  }

  #thumb(): string {
    const [rd, rn, rm] = this.#distinct(LOW);
    const [any, high] = [this.#one(LOW), this.#one(REGISTERS.slice(8))];
    const [mnemonic, size] = this.#one(Object.entries({ ldr: 4, str: 4, ldrb: 1, strb: 1, ldrh: 2, strh: 2 }));
    const base = `add ${rn}, sp, #256;`;
    const skipped = `adds ${rd}, #1\n1:`;
    return this.#one([
      `${this.#one(['lsls', 'lsrs', 'asrs'])} ${rd}, ${any}, #${1 + this.#below(31)}`,
      this.#one([`lsrs ${rd}, ${any}, #32`, `asrs ${rd}, ${any}, #32`, `lsls ${rd}, ${any}, #0`]),
      `${this.#one(['adds', 'subs'])} ${rd}, ${any}, ${this.#one([rm, `#${this.#below(8)}`])}`,
      `${this.#one(words('movs cmp adds subs'))} ${rd}, #${this.#below(256)}`,
      `${this.#one(words('ands eors lsls lsrs asrs adcs sbcs rors'))} ${rd}, ${any}`,
      `${this.#one(words('tst negs cmp cmn orrs muls bics mvns'))} ${rd}, ${rn}`,
      `${this.#one(words('add cmp mov'))} ${this.#one([`${rd}, ${high}`, `${high}, ${rd}`])}`,
      this.#one([`mov ${rd}, pc`, `add ${rd}, pc`, `adr ${rd}, 2f; b 1f; .balign 4; 2: .word 0; 1:`]),
      `ldr ${rd}, 2f; b 1f; .balign 4; 2: .word ${this.#value()}; 1:`,
      `${base} ${mnemonic} ${rd}, [${rn}, #${size * this.#below(32)}]`,
      `${base} movs ${rm}, #${4 * this.#below(32)}; ${this.#one([mnemonic, 'ldrsb', 'ldrsh'])} ${rd}, [${rn}, ${rm}]`,
      `${this.#one(['ldr', 'str'])} ${rd}, [sp, #${128 + 4 * this.#below(64)}]`,
      `${base} ${this.#one(['ldmia', 'stmia'])} ${rn}!, {${this.#list(LOW, rn)}}`,
      `add sp, #256; push {${rd}, ${rn}, lr}; pop {${any}}; add sp, #8; sub sp, #256`,
      `b${this.#condition()} 1f; ${skipped}`,
      `bl 2f; b 1f; 2: add sp, #256; push {lr}; sub sp, #252; add sp, #252; pop {pc}; 1: sub sp, #256`,
      `blx 2f; b 1f; .balign 4; .arm; 2: eor ${rd}, ${rd}, pc; bx lr; .thumb; 1:`,
      `adr ${rd}, 2f; adds ${rd}, #1; blx ${rd}; b 1f; .balign 4; 2: mov pc, lr; 1:`,
    ]);
  }
}
