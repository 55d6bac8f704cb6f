import {
  ByteBuffer,
  FCS_BYTES,
  hasGoodFcs,
  MIN_FRAME_BYTES,
  Transmitter,
  type Clock,
  type Random,
  type TransmitResult,
  type Wire,
  type WireEnd,
} from '@ixp400/ixp4xx';
import { Listeners } from '@ixp400/osal/driver';
import type { Link, Plug } from './cable.js';
import { isFast, isHalfDuplex, LINK_MODES, type LinkOffer } from './link-mode.js';

/** Frames that a station pulls one at a time, as the wire has room, so that any number take no memory. */
export interface FrameSource {
  /** The next frame, valid until the next call, or `undefined` if there is none for now. */
  next(): Uint8Array | undefined;
  /** When the frame that `next` last gave should start, in nanoseconds. A time that has passed means at once. */
  readonly due: number;
  /** Whether that frame ends in an FCS. */
  readonly hasFcs: boolean;
}

/** What the station at the far end of a cable has counted. */
export interface StationCounters {
  /** Frames that it has put on the wire, whatever became of them. */
  sent: number;
  /** Those of them that found the link down. */
  linkDown: number;
  /** Those of them that it gave up after collisions. */
  collided: number;
  /** Good frames that it has received. */
  received: number;
  /** Frames that it has received with a bad FCS. */
  damaged: number;
}

interface Injected {
  readonly frame: Uint8Array;
  readonly hasFcs: boolean;
}

/** The computer at the far end of a cable. */
export class Station implements Plug, WireEnd, Wire {
  readonly counters: StationCounters = { sent: 0, linkDown: 0, collided: 0, received: 0, damaged: 0 };
  readonly listeners = new Listeners<Uint8Array>();
  readonly carrier: Transmitter;
  readonly end = this;
  offer: LinkOffer = { negotiates: true, modes: LINK_MODES };
  nanosecondsPerByte = 80;
  far: WireEnd | undefined = undefined;
  source: FrameSource | undefined = undefined;
  readonly #padded = new ByteBuffer(MIN_FRAME_BYTES);
  #injected: Injected[] = [];
  #nextInjected = 0;

  constructor(clock: Clock, random: Random) {
    this.carrier = new Transmitter(clock, random, (result) => this.#sent(result));
    this.carrier.wire = this;
  }

  get backlog(): number {
    return this.#injected.length - this.#nextInjected + Number(this.carrier.busy);
  }

  linkChanged(link: Link | undefined): void {
    this.far = link?.far;
    if (!link) return;
    this.nanosecondsPerByte = isFast(link.mode) ? 80 : 800;
    this.carrier.halfDuplex = isHalfDuplex(link.mode);
  }

  inject(frame: Uint8Array, hasFcs: boolean): void {
    this.#injected.push({ frame: new Uint8Array(frame), hasFcs });
    this.sendNext();
  }

  sendNext(): void {
    if (this.carrier.busy) return;
    if (this.#nextInjected < this.#injected.length) {
      this.#sendInjected();
      return;
    }
    const { source } = this;
    const frame = source?.next();
    if (source === undefined || frame === undefined) return;
    const { hasFcs } = source;
    const whole = frame.length < MIN_FRAME_BYTES ? this.#pad(frame, hasFcs) : frame;
    if (!this.carrier.offer(whole, hasFcs, source.due)) this.source = undefined;
  }

  receive(frame: Uint8Array, hasFcs: boolean): void {
    if (hasFcs && !hasGoodFcs(frame)) {
      this.counters.damaged++;
      return;
    }
    this.counters.received++;
    const payload = hasFcs ? frame.subarray(0, -FCS_BYTES) : frame;
    const listeners = this.listeners.all;
    for (let index = 0; index < listeners.length; index++) listeners[index](payload);
  }

  #sendInjected(): void {
    const { frame, hasFcs } = this.#injected[this.#nextInjected++];
    if (2 * this.#nextInjected >= this.#injected.length) {
      this.#injected = this.#injected.slice(this.#nextInjected);
      this.#nextInjected = 0;
    }
    this.carrier.send(this.#pad(frame, hasFcs), hasFcs);
  }

  /** A sender's MAC pads a short frame before it works out the FCS. */
  #pad(frame: Uint8Array, hasFcs: boolean): Uint8Array {
    if (hasFcs || frame.length >= MIN_FRAME_BYTES) return frame;
    this.#padded.bytes.fill(0, frame.length).set(frame);
    return this.#padded.bytes;
  }

  #sent(result: TransmitResult): void {
    this.counters.sent++;
    if (result !== 'sent') this.counters[result === 'no-carrier' ? 'linkDown' : 'collided']++;
    this.sendNext();
  }
}
