import type { Random } from '../../random.js';
import { Alarm, type Clock } from '../../time/clock.js';
import { FCS_BYTES, uint16At } from './frame.js';
import { NO_WIRE, type Carrier, type Wire } from './wire.js';

/** How a transmission ended. */
export type TransmitResult = 'sent' | 'no-carrier' | 'late-collision' | 'excessive-collisions';

// IEEE 802.3 clause 4, in byte times.
const PREAMBLE = 8;
const GAP = 12;
const SLOT = 64;
const BACKOFF_LIMIT = 10;
/** A carrier that began less than this long ago has not yet reached the other end of 100 m of cable. */
const PROPAGATION_NANOSECONDS = 500;
const MAC_CONTROL_TYPE = 0x8808;
const PAUSE_OPCODE = 1;

const NO_FRAME = new Uint8Array(0);

/** `Math.max` without its costly care for NaN and -0. */
function later(one: number, other: number): number {
  return one > other ? one : other;
}

/** Whether a frame is an IEEE 802.3x PAUSE. */
export function isPauseFrame(frame: Uint8Array): boolean {
  return uint16At(frame, 12) === MAC_CONTROL_TYPE && uint16At(frame, 14) === PAUSE_OPCODE;
}

/**
 * The sending half of an IEEE 802.3 MAC: wire timing, PAUSE, and in half duplex CSMA/CD. It takes one frame at a time,
 * and in full duplex spends one event on it.
 */
export class Transmitter implements Carrier {
  /** The link to send on. */
  wire: Wire = NO_WIRE;
  /** Whether to defer to the other end, and back off after a collision. */
  halfDuplex = false;
  /** How often a frame is tried before it is given up. */
  attemptLimit = 16;
  /** How many collisions the latest frame has met. */
  collisions = 0;
  /** Whether the latest frame had to wait for the other end before its first attempt. */
  deferred = false;
  /** Whether a frame may start in the past, if the wire was free then. */
  catchesUp = false;
  /** Whether a frame is in hand. */
  busy = false;
  from = -Infinity;
  until = -Infinity;
  /** @internal The latest time at which a frame that is given to {@link offer} may end. */
  deadline = Infinity;
  /** @internal The frame in hand, or the last one. */
  frame: Uint8Array = NO_FRAME;
  readonly #clock: Clock;
  readonly #random: Random;
  readonly #done: (result: TransmitResult) => void;
  readonly #attempt: Alarm;
  readonly #slotOver: Alarm;
  readonly #lastBit: Alarm;
  #hasFcs = false;
  #pausedUntil = -Infinity;

  constructor(clock: Clock, random: Random, done: (result: TransmitResult) => void) {
    this.#clock = clock;
    this.#random = random;
    this.#done = done;
    this.#attempt = clock.createAlarm(() => this.#senseCarrier());
    this.#slotOver = clock.createAlarm(() => this.#checkForCollision());
    this.#lastBit = new Alarm(clock, this, false);
  }

  /** When a frame of that length, FCS included, would end if it were given to {@link send} now. */
  endOf(length: number, notBefore = 0): number {
    return later(this.#earliestStart(), notBefore) + (PREAMBLE + length) * this.wire.nanosecondsPerByte;
  }

  /** Sends a frame, starting no earlier than `notBefore`. Its bytes must stay as they are until `done` is called. */
  send(frame: Uint8Array, hasFcs: boolean, notBefore = 0): void {
    this.#send(frame, hasFcs, notBefore, false);
  }

  /** @internal Sends a frame unless it would end after the {@link deadline}, and says whether it does. */
  offer(frame: Uint8Array, hasFcs: boolean, notBefore: number): boolean {
    return this.#send(frame, hasFcs, notBefore, true);
  }

  /** Obeys a PAUSE frame. A frame that has begun is finished first. */
  pause(frame: Uint8Array): void {
    const { now } = this.#clock;
    this.#pausedUntil = now + uint16At(frame, 16) * SLOT * this.wire.nanosecondsPerByte;
    if (!this.#lastBit.pending || this.from <= now) return;
    this.until = now;
    this.#begin(this.#earliestStart());
  }

  /** Drops the frame in hand without calling `done`. */
  abort(): void {
    this.#attempt.cancel();
    this.#slotOver.cancel();
    this.#lastBit.cancel();
    this.until = Math.min(this.until, this.#clock.now);
    this.#pausedUntil = -Infinity;
    this.busy = false;
  }

  /** @internal Delivers the frame, whose last bit has been sent. */
  run(): void {
    const { far } = this.wire;
    if (far === undefined) this.#finish('no-carrier');
    else if (this.halfDuplex && this.#overlapsFar()) this.#finish('late-collision');
    else {
      try {
        far.receive(this.frame, this.#hasFcs);
      } finally {
        this.#finish('sent');
      }
    }
  }

  #send(frame: Uint8Array, hasFcs: boolean, notBefore: number, heedsDeadline: boolean): boolean {
    // This is what earliestStart and begin do, written out because the engine boxes each time that passes through a call.
    const { nanosecondsPerByte } = this.wire;
    let start = this.until + GAP * nanosecondsPerByte;
    const now = this.catchesUp ? 0 : this.#clock.now;
    if (start < now) start = now;
    if (start < this.#pausedUntil) start = this.#pausedUntil;
    if (start < notBefore) start = notBefore;
    const until = start + (PREAMBLE + frame.length + (hasFcs ? 0 : FCS_BYTES)) * nanosecondsPerByte;
    if (until > this.deadline && heedsDeadline) return false;

    this.busy = true;
    this.collisions = 0;
    this.deferred = false;
    if (this.frame !== frame) this.frame = frame;
    this.#hasFcs = hasFcs;
    if (this.halfDuplex) {
      this.#attempt.at(start);
    } else {
      this.from = start;
      this.until = until;
      this.#lastBit.at(until);
    }
    return true;
  }

  #earliestStart(): number {
    const now = this.catchesUp ? 0 : this.#clock.now;
    return later(later(now, this.until + GAP * this.wire.nanosecondsPerByte), this.#pausedUntil);
  }

  #begin(start: number): void {
    const bytes = PREAMBLE + this.frame.length + (this.#hasFcs ? 0 : FCS_BYTES);
    this.from = start;
    this.until = start + bytes * this.wire.nanosecondsPerByte;
    this.#lastBit.at(this.until);
  }

  #farCarrier(): Carrier | undefined {
    const carrier = this.wire.far?.carrier;
    return carrier === this ? undefined : carrier;
  }

  #senseCarrier(): void {
    const { now } = this.#clock;
    const { nanosecondsPerByte } = this.wire;
    const far = this.#farCarrier();
    if (far && far.from + PROPAGATION_NANOSECONDS <= now && now < far.until + GAP * nanosecondsPerByte) {
      if (this.collisions === 0) this.deferred = true;
      this.#attempt.at(far.until + GAP * nanosecondsPerByte);
      return;
    }
    this.#begin(now);
    this.#slotOver.at(Math.min(now + SLOT * nanosecondsPerByte, this.until - 1));
  }

  #overlapsFar(): boolean {
    const far = this.#farCarrier();
    return far !== undefined && far.from < this.#clock.now && far.until > this.from;
  }

  #checkForCollision(): void {
    if (!this.#overlapsFar()) return;
    this.#lastBit.cancel();
    this.until = this.#clock.now;
    if (++this.collisions >= this.attemptLimit) {
      this.#finish('excessive-collisions');
      return;
    }
    const slots = this.#random.below(2 ** Math.min(this.collisions, BACKOFF_LIMIT));
    this.#attempt.after(Math.max(slots * SLOT, GAP) * this.wire.nanosecondsPerByte);
  }

  #finish(result: TransmitResult): void {
    this.busy = false;
    this.#done(result);
  }
}
