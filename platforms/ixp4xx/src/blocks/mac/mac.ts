import type { Peripheral } from '../../bus/peripheral.js';
import type { Random } from '../../random.js';
import type { Clock } from '../../time/clock.js';
import { FCS_BYTES, hasGoodFcs, HEADER_BYTES, isBroadcast, MIN_FRAME_BYTES, uint16At, withFcs } from './frame.js';
import { Mdio } from './mdio.js';
import { NpeTraffic } from './npe-traffic.js';
import { isPauseFrame, Transmitter, type TransmitResult } from './transmitter.js';
import { NO_WIRE, type Wire, type WireEnd } from './wire.js';

// Each register is one byte wide, and takes a word of the address space.
const TX_CONTROL_1 = 0x000;
const TX_CONTROL_2 = 0x004;
const RX_CONTROL_1 = 0x010;
const MDIO_FIRST = 0x080;
const MDIO_LAST = 0x09c;
const MULTICAST_MASK = 0x0a0;
const MULTICAST_ADDRESS = 0x0c0;
const UNICAST_ADDRESS = 0x0f0;
const CORE_CONTROL = 0x1fc;

const TX_ENABLE = 1 << 0;
const TX_HALF_DUPLEX = 1 << 1;
const TX_RETRY = 1 << 2;
const TX_PAD = 1 << 3;
const TX_APPEND_FCS = 1 << 4;
const RX_ENABLE = 1 << 0;
const RX_STRIP_PADDING = 1 << 1;
const RX_KEEP_FCS = 1 << 2;
const RX_PAUSE = 1 << 3;
const RX_LOOPBACK = 1 << 4;
const RX_ADDRESS_FILTER = 1 << 5;
const RX_RUNTS = 1 << 6;
const RX_NO_BROADCAST = 1 << 7;
const CORE_RESET = 1 << 0;
const CORE_MANAGEMENT_CLOCK = 1 << 4;

const LONGEST_PADDED_PAYLOAD = 45;

/** The NPE's side of a MAC. */
export interface MacClient {
  /** Whether the NPE is executing, and so empties the receive FIFO. */
  readonly listening: boolean;
  /** Takes a good frame, valid only during the call. */
  frameReceived(frame: Uint8Array): void;
  /** Learns of a bad frame. */
  receiveFailed(error: 'fcs' | 'runt'): void;
  /** Learns how the frame in hand ended. */
  transmitted(result: TransmitResult): void;
  /** Learns that the transmitter has been enabled. */
  transmitterEnabled(): void;
}

/** Sees frames pass the MII, at their last bit. `startOfFrame` is when the delimiter ended, in nanoseconds. */
export type MiiObserver = (direction: 'rx' | 'tx', frame: Uint8Array, startOfFrame: number) => void;

/** The time sync block's watch on one MII. */
export interface TimeStamper {
  /** Whether that frame is of any interest. It is asked first, and must be quick. */
  wants(received: boolean, frame: Uint8Array): boolean;
  stamp(received: boolean, frame: Uint8Array, startOfFrame: number): void;
}

/** An Ethernet MAC, between its NPE and a PHY. */
export class Mac implements Peripheral, WireEnd {
  readonly name: string;
  /** The number of its Ethernet port. */
  readonly port: number;
  /** The number of its NPE. */
  readonly npeIndex: number;
  /** The management interface. Only port 0's has pins. */
  readonly mdio: Mdio;
  /** The sending half. */
  readonly carrier: Transmitter;
  /** Frames that went no further than the MAC. No counter of the real chip shows these. */
  readonly discards = { receiverDisabled: 0, addressFiltered: 0, pauseFrames: 0, npeStopped: 0, macReset: 0 };
  /** What its NPE has done with frames. */
  readonly npeTraffic = new NpeTraffic();
  /** Those who watch the MII. */
  readonly observers: MiiObserver[] = [];
  /** @internal */
  client: MacClient | undefined = undefined;
  /** @internal */
  timeStamper: TimeStamper | undefined = undefined;
  readonly #clock: Clock;
  readonly #enabled: () => boolean;
  readonly #registers = new Uint8Array(CORE_CONTROL / 4 + 1);
  // Copies of the two registers that every frame needs, which are quicker to reach here.
  #txControl = 0;
  #rxControl = 0;
  #wire: Wire = NO_WIRE;
  /** A multicast mask of all zeros lets every frame through. That is how the SDK goes promiscuous. */
  #hasMask = false;

  /** @internal */
  constructor(port: number, npeIndex: number, clock: Clock, random: Random, enabled: () => boolean) {
    this.name = `Ethernet MAC ${port}`;
    this.port = port;
    this.npeIndex = npeIndex;
    this.mdio = new Mdio(clock);
    this.carrier = new Transmitter(clock, random, (result) => this.#transmitted(result));
    this.#clock = clock;
    this.#enabled = enabled;
  }

  /** Whether the fuses leave it working. */
  get present(): boolean {
    return this.#enabled();
  }

  /** Whether software has enabled its receiver. */
  get receiving(): boolean {
    return (this.#rxControl & RX_ENABLE) !== 0;
  }

  /** @internal */
  get canTransmit(): boolean {
    return (this.#txControl & TX_ENABLE) !== 0 && !this.carrier.busy;
  }

  /** @internal Padding brings the FCS with it: IxEthAcc.h says so, and Intel's driver does nothing to that end. */
  get appendsFcs(): boolean {
    return (this.#txControl & (TX_APPEND_FCS | TX_PAD)) !== 0;
  }

  /** @internal */
  get pads(): boolean {
    return (this.#txControl & TX_PAD) !== 0;
  }

  /** Joins the MII to a PHY. */
  connect(wire: Wire): void {
    this.#wire = wire;
    this.#applyControl();
  }

  /** @internal */
  transmit(frame: Uint8Array): void {
    this.carrier.send(frame, !this.appendsFcs);
  }

  receive(frame: Uint8Array, hasFcs: boolean): void {
    const control = this.#rxControl;
    const length = hasFcs ? frame.length - FCS_BYTES : frame.length;
    const { client } = this;
    if (this.timeStamper?.wants(true, frame)) this.timeStamper.stamp(true, frame, this.#startOf(length));
    if (this.observers.length > 0) this.#observe('rx', frame, length);

    if (!(control & RX_ENABLE)) this.discards.receiverDisabled++;
    else if (!client?.listening) this.discards.npeStopped++;
    else if (length < (control & RX_RUNTS ? HEADER_BYTES : MIN_FRAME_BYTES)) client.receiveFailed('runt');
    else if (hasFcs && !hasGoodFcs(frame)) client.receiveFailed('fcs');
    else if (control & RX_PAUSE && isPauseFrame(frame)) this.#obeyPause(frame);
    else if (control & RX_ADDRESS_FILTER && this.#hasMask && !this.#accepts(frame)) this.discards.addressFiltered++;
    else if (!hasFcs && !(control & (RX_KEEP_FCS | RX_STRIP_PADDING))) client.frameReceived(frame);
    else client.frameReceived(trim(frame, length, control));
  }

  reset(): void {
    this.#registers.fill(0);
    this.#txControl = this.#rxControl = 0;
    this.#hasMask = false;
    this.mdio.reset();
    this.#resetEngines();
    this.#applyControl();
  }

  read(offset: number): number | undefined {
    if (offset >= MDIO_FIRST && offset <= MDIO_LAST) return this.mdio.readByte((offset - MDIO_FIRST) / 4);
    return offset <= CORE_CONTROL ? this.#registers[offset / 4] : undefined;
  }

  write(offset: number, value: number): boolean {
    if (offset > CORE_CONTROL) return false;
    if (!this.present) return true;
    if (offset >= MDIO_FIRST && offset <= MDIO_LAST) {
      const clockRuns = (this.#registers[CORE_CONTROL / 4] & CORE_MANAGEMENT_CLOCK) !== 0;
      this.mdio.writeByte((offset - MDIO_FIRST) / 4, value, clockRuns);
      return true;
    }
    this.#registers[offset / 4] = value;
    if (offset >= MULTICAST_MASK && offset < MULTICAST_ADDRESS) {
      this.#hasMask = this.#registers.subarray(MULTICAST_MASK / 4, MULTICAST_MASK / 4 + 6).some(Boolean);
    }
    if (offset === CORE_CONTROL && value & CORE_RESET) this.#resetEngines();
    if (offset <= RX_CONTROL_1) this.#applyControl();
    return true;
  }

  #applyControl(): void {
    const control = this.#registers[TX_CONTROL_1 / 4];
    this.#txControl = control;
    this.#rxControl = this.#registers[RX_CONTROL_1 / 4];
    const loopback = (this.#rxControl & RX_LOOPBACK) !== 0;
    this.carrier.wire = loopback ? { nanosecondsPerByte: this.#wire.nanosecondsPerByte, far: this } : this.#wire;
    this.carrier.halfDuplex = (control & TX_HALF_DUPLEX) !== 0;
    this.carrier.attemptLimit = control & TX_RETRY ? 1 + (this.#registers[TX_CONTROL_2 / 4] & 0xf) : 1;
    if (control & TX_ENABLE) this.client?.transmitterEnabled();
  }

  #resetEngines(): void {
    const { busy } = this.carrier;
    this.carrier.abort();
    if (!busy) return;
    this.discards.macReset++;
    this.client?.transmitted('sent');
  }

  #transmitted(result: TransmitResult): void {
    if (this.timeStamper !== undefined || this.observers.length > 0) this.#showTransmitted(result);
    this.client?.transmitted(result);
  }

  #showTransmitted(result: TransmitResult): void {
    if (result !== 'sent' && result !== 'no-carrier') return;
    const { frame } = this.carrier;
    const length = frame.length - (this.appendsFcs ? 0 : FCS_BYTES);
    if (this.timeStamper?.wants(false, frame)) this.timeStamper.stamp(false, frame, this.#startOf(length));
    if (this.observers.length > 0) this.#observe('tx', frame, length);
  }

  #observe(direction: 'rx' | 'tx', frame: Uint8Array, length: number): void {
    for (const observer of this.observers) observer(direction, frame, this.#startOf(length));
  }

  /** When the delimiter ended of a frame that ends now. */
  #startOf(length: number): number {
    return this.#clock.now - (length + FCS_BYTES) * this.#wire.nanosecondsPerByte;
  }

  #obeyPause(frame: Uint8Array): void {
    this.discards.pauseFrames++;
    this.carrier.pause(frame);
  }

  /** IXP42X manual, p. 424. */
  #accepts(frame: Uint8Array): boolean {
    const registers = this.#registers;
    let multicastDifference = 0;
    let unicastDifference = 0;
    for (let byte = 0; byte < 6; byte++) {
      const mask = registers[MULTICAST_MASK / 4 + byte];
      multicastDifference |= (frame[byte] ^ registers[MULTICAST_ADDRESS / 4 + byte]) & mask;
      unicastDifference |= frame[byte] ^ registers[UNICAST_ADDRESS / 4 + byte];
    }
    if (isBroadcast(frame)) return !(registers[RX_CONTROL_1 / 4] & RX_NO_BROADCAST);
    return (frame[0] & 1 ? multicastDifference : unicastDifference) === 0;
  }
}

/** What the NPE is given of a good frame of `length` bytes before its FCS. */
function trim(frame: Uint8Array, length: number, control: number): Uint8Array {
  const payload = uint16At(frame, 12);
  if (control & RX_STRIP_PADDING && payload <= LONGEST_PADDED_PAYLOAD) return frame.subarray(0, HEADER_BYTES + payload);
  if (!(control & RX_KEEP_FCS)) return frame.subarray(0, length);
  return frame.length > length ? frame : withFcs(frame);
}
