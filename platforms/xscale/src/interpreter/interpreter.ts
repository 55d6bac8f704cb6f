import type { CacheModel } from '../caches/cache-model.js';
import type { Decoder } from '../isa/decoder.js';
import { ALWAYS, LR, PC, type Form, type Instruction } from '../isa/instruction.js';
import {
  CONTROL,
  CONTROL_BITS,
  FIQ_MASKED,
  FLAG_BITS,
  FUEL,
  INTERRUPTS,
  IRQ_MASKED,
  Mode,
  MODE_BITS,
  THUMB,
  type Registers,
} from '../registers.js';
import { Abort, FaultStatus } from '../system/abort.js';
import type { Coprocessor14 } from '../system/coprocessor-14.js';
import type { Memory } from '../system/memory.js';
import type { Tally } from '../system/performance-monitor.js';
import type { SystemControl } from '../system/system-control.js';
import { WatchpointMet } from '../system/watchpoints.js';
import { Accumulator } from './accumulator.js';
import { calculate, passes, process, valueOf } from './compute.js';
import { Transfers } from './transfers.js';

/** What the interpreter works on. */
export interface CoreParts {
  readonly registers: Registers;
  readonly memory: Memory;
  readonly decoder: Decoder;
  readonly systemControl: SystemControl;
  readonly coprocessor14: Coprocessor14;
  readonly tally: Tally;
  readonly caches: CacheModel;
}

/** Where an instruction has left the PC. `stuck` is where it was, and with nothing but an interrupt able to change that. */
export type Outcome = 'next' | 'jumped' | 'stuck';

const EXCEPTIONS = {
  undefined: { vector: 0x04, status: Mode.Undefined | IRQ_MASKED },
  softwareInterrupt: { vector: 0x08, status: Mode.Supervisor | IRQ_MASKED },
  prefetchAbort: { vector: 0x0c, status: Mode.Abort | IRQ_MASKED },
  dataAbort: { vector: 0x10, status: Mode.Abort | IRQ_MASKED },
  irq: { vector: 0x18, status: Mode.Irq | IRQ_MASKED },
  fiq: { vector: 0x1c, status: Mode.Fiq | IRQ_MASKED | FIQ_MASKED },
} as const;
const CACHE_LINE_BYTES = 32;
const FLAGS_OF_MRC = 0xf << 28;

/** Runs one instruction at a time. It is the reference for the translator, and does whatever that leaves to it. */
export class Interpreter {
  readonly #parts: CoreParts;
  readonly #words: Int32Array;
  readonly #transfers: Transfers;
  readonly #accumulator = new Accumulator();
  /** The address of the instruction being run, and of the one to run after it. */
  #address = 0;
  #next = 0;
  /** Instructions that were fetched before the memory map changed, the next one first. */
  #prefetched: { address: number; encoding: number }[] | undefined = undefined;

  constructor(parts: CoreParts) {
    this.#parts = parts;
    this.#words = parts.registers.words;
    this.#transfers = new Transfers(parts.registers, parts.memory, parts.tally, parts.caches);
    parts.memory.onRemap = () => this.#keepRestOfLine();
  }

  /** Whether the next instructions may be ones that were fetched before the memory map changed. */
  get holdsPrefetched(): boolean {
    return this.#prefetched !== undefined;
  }

  /** Takes an interrupt if one is high and not masked, and returns whether it did. */
  takeInterrupt(): boolean {
    const words = this.#words;
    const wanted = words[INTERRUPTS] & ~words[CONTROL];
    if (wanted === 0) return false;
    this.#raise(wanted & FIQ_MASKED ? 'fiq' : 'irq', words[PC] + 4);
    words[PC] = this.#next;
    return true;
  }

  /** Takes the abort for an access by translated code that the bus has refused. The PC is at the instruction after it. */
  takeBusError(): void {
    this.#next = this.#words[PC];
    this.#abortImprecisely();
    this.#words[PC] = this.#next;
  }

  step(): Outcome {
    const words = this.#words;
    const size = words[CONTROL] & THUMB ? 2 : 4;
    const address = words[PC] & -size;
    const following = (address + size) | 0;
    this.#address = address;
    this.#next = following;
    words[FUEL]--;
    words[PC] = following + size;
    const instruction = this.#fetch(address, size);
    if (instruction !== undefined) {
      if (this.#parts.tally.followsCaches) this.#tellCaches(instruction);
      this.#run(instruction);
    }
    words[PC] = this.#next;
    if (this.#next === following) return 'next';
    return this.#next === address && (instruction?.form.kind ?? 'branch') === 'branch' ? 'stuck' : 'jumped';
  }

  /** Gives nothing if it has raised an abort. */
  #fetch(address: number, size: 2 | 4): Instruction | undefined {
    const { memory, decoder, registers } = this.#parts;
    try {
      const encoding =
        (this.#prefetched && this.#takePrefetched(address)) ?? memory.read(address, size, registers.user);
      if (!memory.busErrorPending) return size === 4 ? decoder.arm(encoding) : decoder.thumb(encoding, address);
      memory.busErrorPending = false;
      this.#prefetchAbort(FaultStatus.BusError);
    } catch (error) {
      if (!(error instanceof Abort)) throw error;
      this.#prefetchAbort(FaultStatus.InstructionMmu);
    }
    return undefined;
  }

  /** A boot loader takes the flash away from address 0 while it runs there, and counts on the fetched line to jump on. */
  #keepRestOfLine(): void {
    const size = this.#parts.registers.thumb ? 2 : 4;
    this.#prefetched = [];
    for (let address = this.#words[PC] - size; address % CACHE_LINE_BYTES !== 0; address += size) {
      const encoding = this.#parts.memory.peekBeforeRemap(address, size);
      if (encoding !== undefined) this.#prefetched.push({ address, encoding });
    }
  }

  #takePrefetched(address: number): number | undefined {
    const next = this.#prefetched?.shift();
    if (next?.address === address) return next.encoding;
    this.#prefetched = undefined;
    return undefined;
  }

  #tellCaches({ condition, form }: Instruction): void {
    const { caches, registers } = this.#parts;
    const executes = condition === ALWAYS || passes(this.#words, condition);
    caches.fetched(this.#address);
    // The buffer predicts B and BL, but not BLX.
    if (form.kind === 'branch' && !form.toThumb) caches.branched(this.#address, executes);
    if (form.kind === 'coprocessor' && form.coprocessor === 15 && executes && !form.reads && !registers.user)
      caches.maintain(form.crn, form.crm, form.opcode2, this.#words[form.rd]);
  }

  #run({ condition, form }: Instruction): void {
    const { memory, systemControl, tally } = this.#parts;
    if (form.kind === 'branch' || form.kind === 'callSuffix') tally.branches++;
    if (condition !== ALWAYS && !passes(this.#words, condition)) return;
    try {
      this.#execute(form);
      if (memory.busErrorPending) this.#abortImprecisely();
    } catch (error) {
      if (error instanceof WatchpointMet) {
        this.#next = this.#address;
        this.#words[FUEL]++;
        return;
      }
      if (!(error instanceof Abort)) throw error;
      systemControl.faultStatus = error.status;
      systemControl.faultAddress = error.address;
      this.#raise('dataAbort', this.#address + 8);
      memory.busErrorPending = false;
    }
  }

  /** The instruction is over, and the fault address is not updated. */
  #abortImprecisely(): void {
    this.#parts.memory.busErrorPending = false;
    this.#parts.systemControl.faultStatus = FaultStatus.BusError;
    this.#raise('dataAbort', this.#next + 4);
  }

  #execute(form: Form): void {
    const words = this.#words;
    switch (form.kind) {
      case 'data':
        if (form.rd === PC) this.#jump(process(words, form, false), form.setsFlags);
        else if (form.rd === undefined) process(words, form, true);
        else words[form.rd] = process(words, form, form.setsFlags);
        break;
      case 'transfer':
        this.#jumpToLoaded(this.#transfers.single(form), false);
        break;
      case 'block':
        this.#jumpToLoaded(this.#transfers.block(form), form.caret);
        break;
      case 'swap':
        this.#transfers.swap(form);
        break;
      case 'branch':
        this.#call((words[PC] + form.offset) | (form.toThumb || this.#parts.registers.thumb ? 1 : 0), form.links);
        break;
      case 'branchExchange':
        this.#call(words[form.rm], form.links);
        break;
      case 'callSuffix':
        this.#call(form.toArm ? (words[LR] + form.offset) & ~3 : (words[LR] + form.offset) | 1, true);
        break;
      case 'readStatus':
        words[form.rd] = form.saved ? this.#parts.registers.spsr : this.#parts.registers.cpsr;
        break;
      case 'writeStatus':
        this.#writeStatus(form);
        break;
      case 'coprocessor':
        if (!this.#useCoprocessor(form)) this.#raise('undefined', this.#next);
        break;
      case 'accumulate':
      case 'moveAccumulator':
        if (this.#parts.systemControl.coprocessorAccess & 1) this.#accumulator.execute(words, form);
        else this.#raise('undefined', this.#next);
        break;
      case 'trap':
        if (form.exception === 'breakpoint') this.#prefetchAbort(FaultStatus.Debug);
        else this.#raise(form.exception, this.#next);
        break;
      case 'preload':
        break;
      default:
        calculate(words, form);
    }
  }

  #jump(target: number, restoresStatus = false): void {
    const { registers, tally } = this.#parts;
    if (restoresStatus) registers.cpsr = registers.spsr;
    this.#next = target & (registers.thumb ? ~1 : ~3);
    tally.pcChanges++;
  }

  /** Jumps, and changes to Thumb or ARM as the target's lowest bit says. */
  #exchange(target: number): void {
    this.#words[CONTROL] = (this.#words[CONTROL] & ~THUMB) | (target & 1 ? THUMB : 0);
    this.#jump(target);
  }

  #jumpToLoaded(target: number | undefined, restoresStatus: boolean): void {
    if (target === undefined) return;
    if (restoresStatus) this.#jump(target, true);
    else this.#exchange(target);
  }

  #call(target: number, links: boolean): void {
    if (links) this.#words[LR] = this.#next | (this.#parts.registers.thumb ? 1 : 0);
    this.#exchange(target);
  }

  #writeStatus({ saved, mask, operand }: Form<'writeStatus'>): void {
    const { registers } = this.#parts;
    const value = valueOf(this.#words, operand);
    const writable = saved ? mask : mask & (registers.user ? FLAG_BITS : FLAG_BITS | (CONTROL_BITS & ~THUMB));
    if (saved) registers.spsr = (registers.spsr & ~writable) | (value & writable);
    else registers.cpsr = (registers.cpsr & ~writable) | (value & writable);
  }

  /** Returns whether any coprocessor took the instruction. */
  #useCoprocessor({ reads, coprocessor, rd, crn, crm, opcode2 }: Form<'coprocessor'>): boolean {
    const { registers, systemControl, coprocessor14 } = this.#parts;
    if (registers.user || coprocessor < 14) return false;
    const unit = coprocessor === 15 ? systemControl : coprocessor14;
    if (!reads) return unit.write(crn, crm, opcode2, this.#words[rd]);
    const value = unit.read(crn, crm, opcode2);
    if (value === undefined) return false;
    if (rd === PC) registers.cpsr = (registers.cpsr & ~FLAGS_OF_MRC) | (value & FLAGS_OF_MRC);
    else this.#words[rd] = value;
    return true;
  }

  #prefetchAbort(status: number): void {
    this.#parts.systemControl.faultStatus = status;
    this.#raise('prefetchAbort', this.#address + 4);
  }

  #raise(exception: keyof typeof EXCEPTIONS, link: number): void {
    const { registers, systemControl } = this.#parts;
    const { vector, status } = EXCEPTIONS[exception];
    const { cpsr } = registers;
    registers.cpsr = (cpsr & ~(MODE_BITS | THUMB)) | status;
    registers.spsr = cpsr;
    this.#words[LR] = link;
    this.#next = systemControl.vectorBase + vector;
  }
}
