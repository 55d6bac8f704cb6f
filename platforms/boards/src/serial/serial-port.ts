import {
  characterNanoseconds,
  decodeCharacter,
  encodeCharacter,
  type Alarm,
  type Clock,
  type SerialFormat,
  type Uart,
} from '@ixp400/ixp4xx';

const BREAK = -1;
const RETRY_NANOSECONDS = 20e6;

/** The terminal on the far end of a UART's cable. */
export class SerialPort {
  /** What the terminal is set to. Whatever is left out follows the UART, so that the two agree. */
  format: Partial<SerialFormat> = {};
  /** Whether it sends only while the UART asserts RTS. */
  obeysRts = false;
  /** Whether it holds back a character that the UART would lose, as no real terminal can. */
  waitsForRoom = false;
  /** How many characters came with a parity or framing error. */
  errors = 0;
  /** Called when all that was written has been sent. */
  onDrain: (() => void) | undefined;
  readonly #uart: Uart;
  readonly #sent: Alarm;
  readonly #listeners: ((byte: number) => void)[] = [];
  #waiting: number[] = [];
  #next = 0;

  /** @internal */
  constructor(clock: Clock, uart: Uart) {
    this.#uart = uart;
    this.#sent = clock.createAlarm(() => this.#characterSent());
    uart.far = {
      receive: (levels, baud) => {
        const character = decodeCharacter(levels, baud, this.#format);
        if (character > 0xff) this.errors++;
        for (const listener of this.#listeners) listener(character & 0xff);
      },
      rtsChanged: () => this.#send(),
    };
  }

  /** How many characters have yet to be sent. */
  get backlog(): number {
    return this.#waiting.length - this.#next;
  }

  /** Sends bytes, or text as UTF-8, at the speed of the line. */
  write(data: Uint8Array | string): void {
    for (const byte of typeof data === 'string' ? new TextEncoder().encode(data) : data) this.#waiting.push(byte);
    this.#send();
  }

  /** Holds the line low for a character, after what is already waiting. */
  sendBreak(): void {
    this.#waiting.push(BREAK);
    this.#send();
  }

  /** Tells the UART whether it may send. At first it may. */
  setCts(asserted: boolean): void {
    this.#uart.setCts(asserted);
  }

  /** Calls back with each byte that the UART sends. */
  onByte(listener: (byte: number) => void): void {
    this.#listeners.push(listener);
  }

  get #format(): SerialFormat {
    return { ...this.#uart.format, ...this.format };
  }

  #send(): void {
    if (this.#sent.pending || this.backlog === 0 || (this.obeysRts && !this.#uart.rts)) return;
    this.#sent.after(characterNanoseconds(this.#format));
  }

  #characterSent(): void {
    if (this.waitsForRoom && !this.#uart.hasRoom) {
      this.#sent.after(RETRY_NANOSECONDS);
      return;
    }
    const format = this.#format;
    const byte = this.#waiting[this.#next++];
    if (this.backlog === 0) [this.#waiting, this.#next] = [[], 0];
    this.#uart.receive(byte === BREAK ? 0 : encodeCharacter(byte, format), format.baud);
    if (this.backlog === 0) this.onDrain?.();
    this.#send();
  }
}
