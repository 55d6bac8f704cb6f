import type { InterruptLine, Peripheral } from '../../bus/peripheral.js';
import type { Alarm, Clock } from '../../time/clock.js';
import { characterNanoseconds, decodeCharacter, encodeCharacter, type SerialFormat } from './character.js';

const Register = {
  Data: 0x00,
  InterruptEnable: 0x04,
  InterruptId: 0x08,
  LineControl: 0x0c,
  ModemControl: 0x10,
  LineStatus: 0x14,
  ModemStatus: 0x18,
  Scratch: 0x1c,
  Infrared: 0x20,
} as const;
const Enable = { Rx: 0x01, Tx: 0x02, LineStatus: 0x04, Modem: 0x08, Timeout: 0x10, Unit: 0x40 } as const;
const Id = { Modem: 0x0, None: 0x1, Tx: 0x2, Rx: 0x4, LineStatus: 0x6, Timeout: 0xc, Fifos: 0xc0 } as const;
const Fifo = { Enable: 0x01, ResetRx: 0x02, ResetTx: 0x04 } as const;
const Line = { EightBits: 0x03, TwoStop: 0x04, Parity: 0x08, Break: 0x40, DivisorLatch: 0x80 } as const;
const Status = { Ready: 0x01, Overrun: 0x02, TxRequest: 0x20, TxEmpty: 0x40, FifoError: 0x80 } as const;
const MODEM_RTS = 0x02;
const MODEM_LOOP = 0x10;
const MODEM_CTS = 0x10;
const DEPTH = 64;
const TRIGGERS = [1, 8, 16, 32];
const PARITIES = ['odd', 'even', 'mark', 'space'] as const;
const BAUD_AT_DIVISOR_1 = 14_745_600 / 16;
const TIMEOUT_CHARACTERS = 4;

/** What is on the other end of a UART's wires. */
export interface SerialEnd {
  /** A character has ended. `levels` is as {@link encodeCharacter} gives it. */
  receive(levels: number, baud: number): void;
  /** The UART's RTS output may have changed. */
  rtsChanged(): void;
}

/** A 16550-compatible UART with 64-byte FIFOs. */
export class Uart implements Peripheral {
  readonly name: string;
  /** What its wires lead to. */
  far: SerialEnd | undefined;
  readonly #clock: Clock;
  readonly #line: InterruptLine;
  readonly #sent: Alarm;
  readonly #quiet: Alarm;
  /** Each entry has its errors above its byte. */
  readonly #rx: number[] = [];
  readonly #tx: number[] = [];
  readonly #registers = new Uint8Array(Register.Infrared / 4 + 1);
  #divisor = 0;
  /** The last divisor that was not 0, which stops the clock. */
  #runningDivisor = 0;
  /** What is left of the character that a stopped clock has caught, in nanoseconds. */
  #stalled: number | undefined;
  #shifting = 0;
  #errors = 0;
  #lastStatus = 0;
  #timedOut = false;
  #txPending = false;
  #cts = true;
  #lostToSend = 0;
  /** It was left running for software that has yet to show an interest in what arrives. */
  #unattended = false;

  /** @internal */
  constructor(name: string, clock: Clock, line: InterruptLine) {
    this.name = name;
    this.#clock = clock;
    this.#line = line;
    this.#sent = clock.createAlarm(() => this.#characterSent());
    this.#quiet = clock.createAlarm(() => {
      this.#timedOut = true;
      this.#update();
    });
    this.reset();
  }

  /** The format that software has set. While a divisor of 0 stops the clock, it has the rate from before. */
  get format(): SerialFormat {
    const control = this.#get(Register.LineControl);
    const dataBits = 5 + (control & 3);
    return {
      baud: BAUD_AT_DIVISOR_1 / this.#runningDivisor,
      dataBits,
      parity: control & Line.Parity ? PARITIES[(control >> 4) & 3] : 'none',
      stopBits: control & Line.TwoStop ? (dataBits === 5 ? 1.5 : 2) : 1,
    };
  }

  /** The RTS output. */
  get rts(): boolean {
    return (this.#get(Register.ModemControl) & (MODEM_RTS | MODEM_LOOP)) === MODEM_RTS;
  }

  /** Whether a character that arrived now would be kept. No wire tells this. */
  get hasRoom(): boolean {
    return this.#enabled && !this.#unattended && !this.#looped && this.#rx.length < this.#depth;
  }

  /** How many bytes software has stored while the transmitter was full, and so lost. No register tells this, and a reset keeps it. */
  get lostToSend(): number {
    return this.#lostToSend;
  }

  /** Drives the CTS input. */
  setCts(asserted: boolean): void {
    this.#cts = asserted;
    this.#update();
  }

  /** Sets it as a boot loader leaves it: enabled, at 115,200 baud with eight bits, and with no FIFOs or interrupts. */
  leaveRunning(): void {
    this.#setDivisor(BAUD_AT_DIVISOR_1 / 115_200);
    this.#registers[Register.LineControl / 4] = Line.EightBits;
    this.#registers[Register.InterruptEnable / 4] = Enable.Unit;
    this.#unattended = true;
  }

  /** Takes a character that has ended on the line. */
  receive(levels: number, baud: number): void {
    if (!this.#looped) this.#take(levels, baud);
  }

  reset(): void {
    this.#registers.fill(0);
    this.#rx.length = this.#tx.length = this.#errors = 0;
    this.#divisor = this.#runningDivisor = 2;
    this.#stalled = undefined;
    this.#timedOut = this.#txPending = this.#unattended = false;
    this.#sent.cancel();
    this.#quiet.cancel();
    this.#update();
    this.#registers[Register.ModemStatus / 4] &= 0xf0;
  }

  read(offset: number): number | undefined {
    if (offset > Register.Infrared) return undefined;
    if (this.#isDivisor(offset)) return (this.#divisor >> (2 * offset)) & 0xff;
    let value = this.#get(offset);
    if (offset === Register.Data) {
      value = (this.#rx.shift() ?? 0) & 0xff;
      this.#errors |= (this.#rx.at(0) ?? 0) >> 8;
      this.#restartTimeout();
    } else if (offset === Register.InterruptId) {
      value = this.#pendingId() | (this.#hasFifos ? Id.Fifos : 0);
      if ((value & 0xf) === Id.Tx) this.#txPending = false;
    } else if (offset === Register.LineStatus) {
      value = this.#lastStatus = this.#lineStatus();
      this.#unattended = false;
      this.#errors = 0;
      if (this.#rx.length > 0) this.#rx[0] &= 0xff;
    } else if (offset === Register.ModemStatus) {
      this.#registers[offset / 4] &= 0xf0;
    }
    this.#update();
    return value;
  }

  /** A read of the line status clears its errors, so only one that showed none is repeated. */
  steadyUntil(offset: number): number {
    return (offset & ~3) === Register.LineStatus && this.#lastStatus === this.#lineStatus() ? Infinity : 0;
  }

  write(offset: number, word: number): boolean {
    if (offset > Register.Infrared) return false;
    const value = word & 0xff;
    const raised = value & ~this.#get(offset);
    if (this.#isDivisor(offset)) {
      this.#setDivisor((this.#divisor & (0xff00 >> (2 * offset))) | (value << (2 * offset)));
    } else if (offset === Register.Data) {
      if (this.#tx.length < this.#depth) this.#tx.push(value);
      else this.#lostToSend++;
      this.#txPending = false;
    } else if (offset !== Register.LineStatus && offset !== Register.ModemStatus) {
      const toggled = offset === Register.InterruptId && (value ^ this.#get(offset)) & Fifo.Enable;
      this.#registers[offset / 4] = value;
      if (offset === Register.InterruptEnable) this.#unattended = false;
      if (offset === Register.InterruptId) this.#resetFifos(toggled ? Fifo.ResetRx | Fifo.ResetTx : value);
      else if (offset === Register.InterruptEnable && raised & Enable.Tx) this.#txPending = this.#wantsData;
      else if (offset === Register.LineControl && raised & Line.Break) this.#deliver(0);
      else if (offset === Register.ModemControl) this.far?.rtsChanged();
    }
    this.#send();
    this.#update();
    return true;
  }

  #get(offset: number): number {
    return this.#registers[offset / 4];
  }

  #isDivisor(offset: number): boolean {
    return offset <= Register.InterruptEnable && (this.#get(Register.LineControl) & Line.DivisorLatch) !== 0;
  }

  get #hasFifos(): boolean {
    return (this.#get(Register.InterruptId) & Fifo.Enable) !== 0;
  }

  get #depth(): number {
    return this.#hasFifos ? DEPTH : 1;
  }

  get #looped(): boolean {
    return (this.#get(Register.ModemControl) & MODEM_LOOP) !== 0;
  }

  get #enabled(): boolean {
    return (this.#get(Register.InterruptEnable) & Enable.Unit) !== 0 && this.#divisor !== 0;
  }

  /** Unlike a 16550's, the FIFO asks for data as soon as it is half empty. */
  get #wantsData(): boolean {
    return this.#tx.length <= this.#depth >> 1;
  }

  #setDivisor(divisor: number): void {
    const stopsOrStarts = (divisor === 0) !== (this.#divisor === 0);
    this.#divisor = divisor;
    if (divisor !== 0) this.#runningDivisor = divisor;
    if (!stopsOrStarts) return;
    const stalled = this.#stalled;
    this.#stalled = this.#sent.pending ? this.#sent.time - this.#clock.now : undefined;
    if (stalled === undefined) this.#sent.cancel();
    else this.#sent.after(stalled);
    this.#restartTimeout();
  }

  #resetFifos(which: number): void {
    if (which & Fifo.ResetRx) this.#rx.length = 0;
    if (which & Fifo.ResetTx) this.#tx.length = 0;
    this.#restartTimeout();
  }

  #send(): void {
    if (this.#sent.pending || this.#tx.length === 0 || !this.#enabled) return;
    const { format } = this;
    this.#shifting = encodeCharacter(this.#tx.shift() ?? 0, format);
    if (this.#wantsData) this.#txPending = true;
    this.#sent.after(characterNanoseconds(format));
  }

  #characterSent(): void {
    if (!(this.#get(Register.LineControl) & Line.Break)) this.#deliver(this.#shifting);
    this.#send();
    this.#update();
  }

  #deliver(levels: number): void {
    if (this.#looped) this.#take(levels, this.format.baud);
    else this.far?.receive(levels, this.format.baud);
  }

  #take(levels: number, baud: number): void {
    if (!this.#enabled) return;
    const character = decodeCharacter(levels, baud, this.format);
    if (this.#rx.length === this.#depth) {
      this.#errors |= Status.Overrun;
    } else if (this.#rx.push(character) === 1) {
      this.#errors |= character >> 8;
    }
    this.#restartTimeout();
    this.#update();
  }

  #restartTimeout(): void {
    this.#timedOut = false;
    if (this.#rx.length === 0 || !this.#hasFifos || this.#divisor === 0) this.#quiet.cancel();
    else this.#quiet.after(TIMEOUT_CHARACTERS * characterNanoseconds(this.format));
  }

  #lineStatus(): number {
    return (
      this.#errors |
      (this.#rx.length > 0 ? Status.Ready : 0) |
      (this.#wantsData ? Status.TxRequest : 0) |
      (this.#tx.length === 0 && !this.#sent.pending && this.#stalled === undefined ? Status.TxEmpty : 0) |
      (this.#hasFifos && this.#rx.some((character) => character > 0xff) ? Status.FifoError : 0)
    );
  }

  #pendingId(): number {
    const enable = this.#get(Register.InterruptEnable);
    const trigger = this.#hasFifos ? TRIGGERS[this.#get(Register.InterruptId) >> 6] : 1;
    if (enable & Enable.LineStatus && this.#errors !== 0) return Id.LineStatus;
    if (enable & Enable.Rx && this.#rx.length >= trigger) return Id.Rx;
    if (enable & Enable.Timeout && this.#timedOut) return Id.Timeout;
    if (enable & Enable.Tx && this.#txPending) return Id.Tx;
    return enable & Enable.Modem && this.#get(Register.ModemStatus) & 0xf ? Id.Modem : Id.None;
  }

  #update(): void {
    // In loopback DTR, RTS, OUT1 and OUT2 come back as DSR, CTS, RI and DCD. Otherwise only CTS has a pin.
    const control = this.#get(Register.ModemControl);
    const looped = ((control & 1) << 5) | ((control & 2) << 3) | ((control & 0xc) << 4);
    const inputs = this.#looped ? looped : this.#cts ? MODEM_CTS : 0;
    const before = this.#get(Register.ModemStatus);
    this.#registers[Register.ModemStatus / 4] = inputs | (before & 0xf) | ((before ^ inputs) >> 4);
    this.#line.set(this.#pendingId() !== Id.None);
  }
}
