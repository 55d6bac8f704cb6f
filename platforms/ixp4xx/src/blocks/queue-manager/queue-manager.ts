import type { InterruptLine, Peripheral } from '../../bus/peripheral.js';
import { Notifications } from './notifications.js';
import { FLAG_EMPTY, FLAG_NEARLY_FULL, FlagRegister, Queue, type QueueOwner, type SramCheck } from './queue.js';

// Below the status registers, each queue has four access words.
const LOW_STATUS = 0x400;
const OVERFLOW_STATUS = 0x410;
const HIGH_NEARLY_EMPTY = 0x418;
const HIGH_FULL = 0x41c;
const SOURCE_SELECT = 0x420;
const INTERRUPT_ENABLE = 0x430;
const INTERRUPT_STATUS = 0x438;
const END_OF_REGISTERS = 0x440;
// Only the IXP46x has these. The six words of event routing hold what is written, and route nothing.
const HIGH_EMPTY = 0x440;
const HIGH_NEARLY_FULL = 0x444;
const EVENT_ROUTING = 0x448;
const END_OF_EVENT_ROUTING = 0x460;
/** The first 64 words of the SRAM are the queues' configuration. */
const SRAM = 0x2000;

const QUEUES = 64;
const GROUP = 32;
const SOURCE_FLAG = 0b011;
const SOURCE_NEGATED = 0b100;
const SOURCE_NEARLY_EMPTY = 1;
const SOURCE_STICKY = 1 << 3;

/** The AHB queue manager: 64 queues in 8 KB of SRAM, with their flags and two interrupts. */
export class QueueManager implements Peripheral, QueueOwner {
  readonly name = 'queue manager';
  /** The queues, as the NPEs reach them. */
  readonly queues: readonly Queue[];
  /** @internal The IXP46x's parity registers. */
  errorRegisters: Peripheral | undefined = undefined;
  /** @internal Whether an interrupt stays until its cause has gone. */
  sticky = false;
  readonly #sram = new Int32Array(2048);
  /** For the lower queues, and the upper. */
  readonly #notifications: readonly Notifications[];
  readonly #canBeSticky: boolean;
  readonly #fault: (message: string) => void;
  /** The registers from `LOW_STATUS` up to the interrupt status. */
  readonly #registers = Array.from({ length: index(INTERRUPT_STATUS) }, () => new FlagRegister());
  readonly #eventRouting: Int32Array | undefined;

  constructor(
    lines: readonly InterruptLine[],
    canBeSticky: boolean,
    fault: (message: string) => void,
    isIxp46x = false,
  ) {
    this.#eventRouting = isIxp46x ? new Int32Array((END_OF_EVENT_ROUTING - EVENT_ROUTING) / 4) : undefined;
    this.#notifications = [new Notifications(lines[0]), new Notifications(lines[1])];
    this.#canBeSticky = canBeSticky;
    this.#fault = fault;
    this.queues = Array.from({ length: QUEUES }, (_, id) => {
      const flags = this.#registers[id < GROUP ? index(LOW_STATUS) + (id >> 3) : index(HIGH_NEARLY_EMPTY)];
      const full = this.#registers[index(HIGH_FULL)];
      return new Queue(id, this.#sram, this, { flags, full, notifications: this.#notifications[id >> 5] });
    });
    this.reset();
  }

  reset(): void {
    for (const queue of this.queues) queue.configuration = 0;
    this.errorRegisters?.reset();
    this.#eventRouting?.fill(0);
    this.#registers.forEach((register, place) => (register.bits = place < index(OVERFLOW_STATUS) ? 0x33333333 : 0));
    this.#registers[index(HIGH_NEARLY_EMPTY)].bits = -1;
    this.sticky = false;
    for (const queue of this.queues) queue.trigger = 0;
    for (const notifications of this.#notifications) notifications.status = 0;
    this.#driveLines();
  }

  /** @internal What answers at that offset, if it is a queue's first access word, a register of flags or an interrupt status. */
  partAt(offset: number): Queue | FlagRegister | Notifications | undefined {
    if (offset < 0 || offset & 3) return undefined;
    if (offset < LOW_STATUS) return offset & 0xf ? undefined : this.queues[offset >> 4];
    if (offset < SOURCE_SELECT) return this.#registers[index(offset)];
    return (offset & ~4) === INTERRUPT_STATUS ? this.#notifications[(offset >> 2) & 1] : undefined;
  }

  /** @internal */
  checkSram(check: SramCheck | undefined): void {
    for (const queue of this.queues) queue.check = check;
  }

  read(offset: number): number | undefined {
    if (offset < LOW_STATUS) return this.queues[offset >> 4].pop((offset >> 2) & 3);
    if (offset < INTERRUPT_STATUS) return this.#registers[index(offset)].bits;
    return offset < END_OF_REGISTERS
      ? this.#notifications[(offset >> 2) & 1].status
      : this.#readBeyondRegisters(offset);
  }

  #readBeyondRegisters(offset: number): number | undefined {
    if (offset < SRAM) return this.#readIxp46xRegister(offset) ?? 0;
    const word = (offset - SRAM) >> 2;
    this.queues[0].check?.accessed(word, false);
    return word < QUEUES ? this.queues[word].configuration : this.#sram[word];
  }

  /** An unused address reads as zero, and ignores a write (IXP42X manual, p. 558). */
  #readIxp46xRegister(offset: number): number | undefined {
    if (!this.#eventRouting) return undefined;
    if (offset === HIGH_EMPTY) return this.#highFlags(FLAG_EMPTY);
    if (offset === HIGH_NEARLY_FULL) return this.#highFlags(FLAG_NEARLY_FULL);
    return this.#eventRouting.at((offset - EVENT_ROUTING) >> 2) ?? this.errorRegisters?.read(offset);
  }

  #writeIxp46xRegister(offset: number, value: number): void {
    if (offset >= END_OF_EVENT_ROUTING) this.errorRegisters?.write(offset, value);
    else if (offset >= EVENT_ROUTING) this.#eventRouting?.set([value], (offset - EVENT_ROUTING) >> 2);
  }

  #highFlags(flag: number): number {
    return this.queues.slice(GROUP).reduce((bits, { id, flags }) => (flags & flag ? bits | (1 << id) : bits), 0);
  }

  /** Refuses a byte or a half-word, with a bus error. */
  readNarrow(): undefined {
    return undefined;
  }

  /** Refuses a byte or a half-word, with a bus error. */
  writeNarrow(): boolean {
    return false;
  }

  write(offset: number, value: number): boolean {
    if (offset < LOW_STATUS) this.queues[offset >> 4].push(value, (offset >> 2) & 3);
    else if ((offset & ~4) === INTERRUPT_STATUS) this.#acknowledge((offset >> 2) & 1, value);
    else return this.#writeSetting(offset, value);
    return true;
  }

  /** What the data path never writes is kept apart, so that the engine spends its inlining on the rest. */
  #writeSetting(offset: number, value: number): boolean {
    if (offset >= SRAM) this.queues[0].check?.accessed((offset - SRAM) >> 2, true);
    if (offset < END_OF_REGISTERS) this.#writeRegister(offset, value);
    else if (offset < SRAM) this.#writeIxp46xRegister(offset, value);
    else if (offset < SRAM + 4 * QUEUES) this.queues[(offset - SRAM) >> 2].configuration = value;
    else this.#sram[(offset - SRAM) >> 2] = value;
    return true;
  }

  /** @internal */
  underflowed({ id }: Queue): void {
    if (id < GROUP) this.#registers[index(OVERFLOW_STATUS) + (id >> 4)].bits |= 1 << (2 * id);
  }

  /** @internal */
  overflowed({ id }: Queue): void {
    if (id < GROUP) this.#registers[index(OVERFLOW_STATUS) + (id >> 4)].bits |= 2 << (2 * id);
  }

  /** @internal */
  unconfigured({ id }: Queue): void {
    this.#fault(`an entry was written to queue ${id}, which has not been configured`);
  }

  #acknowledge(group: number, bits: number): void {
    this.#notifications[group].clear(this.sticky ? this.#withoutStandingCauses(group, bits) : bits);
  }

  #writeRegister(offset: number, value: number): void {
    if (offset >= SOURCE_SELECT) {
      const changed = this.#registers[index(offset)].bits ^ value;
      this.#registers[index(offset)].bits = value | 0;
      if (offset === SOURCE_SELECT) this.sticky = this.#canBeSticky && (value & SOURCE_STICKY) !== 0;
      if (offset >= INTERRUPT_ENABLE) this.#retrigger((offset >> 2) & 1, changed);
      else if (changed !== 0) for (const group of [0, 1]) this.#retrigger(group, -1);
      this.#driveLines();
    } else if (offset >= OVERFLOW_STATUS && offset < HIGH_NEARLY_EMPTY) {
      this.#registers[index(offset)].bits = value | 0;
    }
    // The flag registers follow the queues, so the reset values that drivers write to them change nothing.
  }

  #sourceOf(id: number): number {
    return id < GROUP ? this.#registers[index(SOURCE_SELECT) + (id >> 3)].bits >> (4 * (id & 7)) : SOURCE_NEARLY_EMPTY;
  }

  /** A sticky interrupt is recorded even while disabled, and cannot be cleared until its cause has gone. */
  #withoutStandingCauses(group: number, bits: number): number {
    let clearable = bits;
    for (let rest = bits; rest !== 0; rest &= rest - 1) {
      const id = group * GROUP + 31 - Math.clz32(rest & -rest);
      if (holds(this.#sourceOf(id), this.queues[id].flags)) clearable &= ~(1 << id);
    }
    return clearable;
  }

  /** Flags change far more often than the control registers, so a queue's trigger is worked out when those do. */
  #retrigger(group: number, queues: number): void {
    const recorded = this.sticky ? -1 : this.#registers[index(INTERRUPT_ENABLE) + group].bits;
    for (let rest = queues; rest !== 0; rest &= rest - 1) {
      const id = group * GROUP + 31 - Math.clz32(rest & -rest);
      this.queues[id].trigger = recorded & (1 << id) ? 1 << (this.#sourceOf(id) & (SOURCE_NEGATED | SOURCE_FLAG)) : 0;
    }
  }

  #driveLines(): void {
    this.#notifications.forEach((notifications, group) =>
      notifications.setMask(this.sticky ? this.#registers[index(INTERRUPT_ENABLE) + group].bits : -1),
    );
  }
}

function index(offset: number): number {
  return (offset - LOW_STATUS) >> 2;
}

function holds(source: number, flags: number): boolean {
  return ((flags >> (source & SOURCE_FLAG)) & 1) !== (source & SOURCE_NEGATED) >> 2;
}
