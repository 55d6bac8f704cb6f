import type { InterruptLine, Peripheral } from '../../bus/peripheral.js';

/** The interrupt numbers. Those from 32 up are on the IXP46x only. */
export const Interrupt = {
  NpeA: 0,
  NpeB: 1,
  NpeC: 2,
  QueuesLow: 3,
  QueuesHigh: 4,
  Timer0: 5,
  Gpio0: 6,
  Gpio1: 7,
  Pci: 8,
  Timer1: 11,
  Usb: 12,
  ConsoleUart: 13,
  Timestamp: 14,
  FastUart: 15,
  Watchdog: 16,
  BusPmu: 17,
  CorePmu: 18,
  /** GPIO 3 to 12 follow. */
  Gpio2: 19,
  Software0: 30,
  Software1: 31,
  I2c: 33,
  Ssp: 34,
  TimeSync: 35,
  SwitchError: 58,
  QueueError: 60,
  MemoryError: 61,
  ExpansionError: 62,
} as const;

const Register = {
  Status: 0x00,
  Enable: 0x04,
  Select: 0x08,
  IrqStatus: 0x0c,
  FiqStatus: 0x10,
  Priority: 0x14,
  IrqEncoded: 0x18,
  FiqEncoded: 0x1c,
  ErrorEnable: 0x34,
} as const;
/** The IXP46x repeats the first five registers at this distance for interrupts 32 to 63. */
const SECOND_BANK = 0x20;
const PRIORITY_AT_RESET = 0x00fac688;
const IRQ = 1 << 0;
const FIQ = 1 << 1;

/** The registers of 32 interrupts. */
class Bank {
  status = 0;
  enable = 0;
  select = 0;

  get pending(): number {
    return this.status & this.enable;
  }

  get irqs(): number {
    return this.status & this.enable & ~this.select;
  }

  get fiqs(): number {
    return this.status & this.enable & this.select;
  }
}

/** Gathers level-sensitive lines into the core's IRQ and FIQ inputs. */
export class InterruptController implements Peripheral {
  readonly name = 'interrupt controller';
  /** Called when either input rises. */
  onAssert: () => void = () => undefined;
  /** @internal Told of each input that rises. */
  observer: ((interrupt: number) => void) | undefined = undefined;
  readonly #hasSecondBank: boolean;
  readonly #low = new Bank();
  readonly #high = new Bank();
  /** The core's two inputs. The engine tests a bit faster than a boolean field. */
  #outputs = 0;
  #priority = PRIORITY_AT_RESET;
  #errorEnable = 0;

  constructor(lines: 32 | 64) {
    this.#hasSecondBank = lines === 64;
  }

  /** The core's IRQ input. */
  get irq(): boolean {
    return (this.#outputs & IRQ) !== 0;
  }

  /** The core's FIQ input. */
  get fiq(): boolean {
    return (this.#outputs & FIQ) !== 0;
  }

  /** @internal The IRQ status register of the first 32. */
  get lowIrqs(): number {
    return this.#low.irqs;
  }

  /** The input with that number, for a block to drive. */
  line(interrupt: number): InterruptLine {
    return new Line(this, this.#bankOfLine(interrupt), interrupt);
  }

  /** Whether any line is enabled that would reach that input of the core. */
  canRaise(input: 'irq' | 'fiq'): boolean {
    return [this.#low, this.#high].some(({ enable, select }) => (enable & (input === 'fiq' ? select : ~select)) !== 0);
  }

  /** Raises or drops an input. */
  set(interrupt: number, asserted: boolean): void {
    if (asserted) this.raise(this.#bankOfLine(interrupt), interrupt);
    else this.drop(this.#bankOfLine(interrupt), interrupt);
  }

  /** @internal */
  raise(bank: Bank, interrupt: number): void {
    const bit = 1 << interrupt;
    if (bank.status & bit) return;
    bank.status |= bit;
    this.observer?.(interrupt);
    const output = bank.select & bit ? FIQ : IRQ;
    if (!(bank.enable & bit) || this.#outputs & output) return;
    this.#outputs |= output;
    this.onAssert();
  }

  /** @internal */
  drop(bank: Bank, interrupt: number): void {
    bank.status &= ~(1 << interrupt);
    if (this.#low.pending | this.#high.pending) this.#update();
    else this.#outputs = 0;
  }

  reset(): void {
    for (const bank of [this.#low, this.#high]) bank.enable = bank.select = 0;
    this.#priority = PRIORITY_AT_RESET;
    this.#errorEnable = 0;
    this.#update();
  }

  read(offset: number): number | undefined {
    // Every interrupt begins with this read, and kept apart it is small enough for the engine to inline.
    return offset === Register.IrqStatus ? this.#low.irqs : this.#read(offset);
  }

  #read(offset: number): number | undefined {
    const bank = this.#bankOf(offset);
    switch (bank === this.#low ? offset : offset - SECOND_BANK) {
      case Register.Status:
        return bank.status;
      case Register.Enable:
        return bank.enable;
      case Register.Select:
        return bank.select;
      case Register.IrqStatus:
        return bank.irqs;
      case Register.FiqStatus:
        return bank.fiqs;
      case Register.Priority:
        return this.#priority;
      case Register.IrqEncoded:
        return this.#encode(Register.IrqStatus);
      case Register.FiqEncoded:
        return this.#encode(Register.FiqStatus);
      case Register.ErrorEnable:
        return this.#hasSecondBank ? this.#errorEnable : undefined;
      default:
        return undefined;
    }
  }

  write(offset: number, value: number): boolean {
    const bank = this.#bankOf(offset);
    const register = bank === this.#low ? offset : offset - SECOND_BANK;
    if (this.read(offset) === undefined) return false;
    if (register === Register.Enable) bank.enable = value | 0;
    else if (register === Register.Select) bank.select = value | 0;
    else if (register === Register.Priority) this.#priority = value & 0x00ffffff;
    else if (register === Register.ErrorEnable) this.#errorEnable = value;
    this.#update();
    return true;
  }

  #bankOfLine(interrupt: number): Bank {
    return interrupt < 32 ? this.#low : this.#high;
  }

  #bankOf(offset: number): Bank {
    return this.#hasSecondBank && offset >= SECOND_BANK && offset <= SECOND_BANK + Register.FiqStatus
      ? this.#high
      : this.#low;
  }

  /** The most urgent pending interrupt, plus one, as a word offset. */
  #encode(statusRegister: number): number {
    let best = -1;
    let bestRank = Infinity;
    for (let interrupt = 0; interrupt < (this.#hasSecondBank ? 64 : 32); interrupt++) {
      const pending = (this.read(statusRegister + (interrupt >> 5) * SECOND_BANK) ?? 0) & (1 << interrupt);
      const rank = this.#rankOf(interrupt);
      if (pending && rank < bestRank) [best, bestRank] = [interrupt, rank];
    }
    return (best + 1) << 2;
  }

  /** The lowest goes first. The first eight can be reordered, and those that ERROR_EN2 marks outrank all others. */
  #rankOf(interrupt: number): number {
    if (interrupt < 8) return (this.#priority >> (3 * interrupt)) & 7;
    return interrupt >= 32 && this.#errorEnable & (1 << interrupt) ? interrupt - 64 : interrupt;
  }

  #update(): void {
    const low = this.#low;
    const high = this.#high;
    const outputs = (low.irqs | high.irqs ? IRQ : 0) | (low.fiqs | high.fiqs ? FIQ : 0);
    const rose = outputs & ~this.#outputs;
    this.#outputs = outputs;
    if (rose !== 0) this.onAssert();
  }
}

class Line implements InterruptLine {
  readonly #controller: InterruptController;
  readonly #bank: Bank;
  readonly #interrupt: number;

  constructor(controller: InterruptController, bank: Bank, interrupt: number) {
    this.#bank = bank;
    this.#controller = controller;
    this.#interrupt = interrupt;
  }

  set(asserted: boolean): void {
    if (asserted) this.#controller.raise(this.#bank, this.#interrupt);
    else this.#controller.drop(this.#bank, this.#interrupt);
  }
}
