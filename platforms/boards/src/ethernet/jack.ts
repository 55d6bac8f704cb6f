import type { Clock, Mac, Random, WireEnd } from '@ixp400/ixp4xx';
import type { Duration, RemoveListener } from '@ixp400/osal';
import {
  checkKind,
  checkObject,
  checkOptions,
  durationIn,
  type OptionNames,
  type WarningLog,
} from '@ixp400/osal/driver';
import { Cable, type Plug } from './cable.js';
import { LINK_MODES, type LinkOffer } from './link-mode.js';
import type { PhyModel } from './phy-models.js';
import { Phy } from './phy.js';
import { sourceOf, type Playable } from './playable.js';
import { Station, type StationCounters } from './station.js';
import { TRAFFIC_OPTIONS, TrafficGenerator, type TrafficOptions } from './traffic-generator.js';

const INJECT_OPTIONS = { hasFcs: true } as const;
const OFFER_OPTIONS: OptionNames<LinkOffer> = { negotiates: true, modes: true };

/**
 * An Ethernet socket of a board. At first a cable joins it to a station, through which a program sends frames to the
 * board and receives the board's. The link starts up, at 100 Mbit/s and in full duplex. Frames move only while the
 * board runs, and every method may be called from a listener.
 */
export class EthernetJack {
  /** The PHY behind the socket. */
  readonly phy: Phy;
  readonly #clock: Clock;
  readonly #random: Random;
  readonly #station: Station;
  readonly #log: WarningLog;
  #cable: Cable;

  /** @internal */
  constructor(
    clock: Clock,
    random: Random,
    mac: WireEnd & Pick<Mac, 'connect'>,
    log: WarningLog,
    model: PhyModel = 'lxt972',
  ) {
    this.#log = log;
    this.phy = new Phy(mac, model);
    this.#clock = clock;
    this.#random = random;
    this.#station = new Station(clock, random.fork());
    this.#cable = this.#lay(this.#station);
    mac.connect(this.phy);
  }

  /** The cable in the socket. */
  get cable(): Cable {
    return this.#cable;
  }

  /** What the station has counted. */
  get counters(): Readonly<StationCounters> {
    return this.#station.counters;
  }

  /** How many frames the station has yet to finish sending, not counting what a source has still to give. */
  get backlog(): number {
    return this.#station.backlog;
  }

  /**
   * Sends a frame to the board, after those already waiting. The station pads it to 60 bytes and adds the FCS.
   *
   * @param frame - From the destination address on. It is copied, and stays the caller's.
   * @param options - With `hasFcs`, the last four bytes are taken as the FCS, right or wrong, and nothing is added.
   * @throws {@link IxError} `IX_FAIL` if the frame is no `Uint8Array`.
   * @category Sending to the board
   * @example
   * ```ts
   * import { Ixdp425 } from '@ixp400/boards';
   * import { createSdk } from '@ixp400/sdk';
   *
   * const board = new Ixdp425();
   * const sdk = createSdk(board.osal);
   * sdk.startEthernet([0]);
   * sdk.ethAcc.portRxCallbackRegister(0, (frame) => {
   *   console.log(frame.packetLength, 'bytes');
   *   frame.chainFree();
   * });
   * board.ethernet[0].inject(Uint8Array.of(255, 255, 255, 255, 255, 255, 2, 0, 0, 0, 0, 1, 0x88, 0xb5));
   * await board.run();
   * ```
   *
   * ```text
   * 60 bytes
   * ```
   */
  inject(frame: Uint8Array, options?: { hasFcs?: boolean }): void {
    checkKind('inject: the frame', frame, frame instanceof Uint8Array, 'a Uint8Array');
    checkOptions(this.#log, 'inject', options, INJECT_OPTIONS);
    this.#station.inject(frame, options?.hasFcs ?? false);
  }

  /**
   * Sends the frames of a capture, a list or a source, in place of whatever was being played. They are read as the wire
   * has room, and injected frames go first. Call it again to wake a source that ran dry.
   *
   * @param source - A `CaptureReader` of `@ixp400/host` keeps its own gaps, from now. An array or a generator of frames
   * without FCS goes back to back. A {@link FrameSource} gives its own times.
   * @param until - No frame is sent that would end later. A {@link Duration} counts from now, and a bare number is a
   * time on the clock in nanoseconds. By default there is no end.
   * @param catchUp - Sends a frame that is overdue as if it had started on time, so that those after it are not
   * delayed. The default is false.
   * @throws {@link IxError} `IX_FAIL` if the source is none of these, or the duration is negative.
   * @category Sending to the board
   * @example
   * ```ts
   * import { Ixdp425 } from '@ixp400/boards';
   *
   * const board = new Ixdp425();
   * board.ethernet[0].play([new Uint8Array(60), new Uint8Array(1514)]);
   * await board.run();
   * console.log(board.ethernet[0].counters.sent);
   * ```
   *
   * ```text
   * 2
   * ```
   */
  play(source: Playable, until: number | Duration = Infinity, catchUp = false): void {
    const { now } = this.#clock;
    const deadline = typeof until === 'object' ? now + durationIn('play', until, 'nanoseconds') : until;
    this.#station.source = sourceOf(source, now, (line) => this.#log.log('warning', line));
    this.#station.carrier.deadline = deadline;
    this.#station.carrier.catchesUp = catchUp;
    this.#station.sendNext();
  }

  /**
   * Sends numbered frames at wire speed, in place of whatever was being played. Without a `count` or an end, only
   * {@link stop} ends them.
   *
   * @param options - Their size, and if need be their number and addresses.
   * @param until - No frame is sent that would end later. A {@link Duration} counts from now, and a bare number is a
   * time on the clock in nanoseconds. By default there is no end.
   * @throws `RangeError` if the size is out of range.
   * @throws {@link IxError} `IX_FAIL` if an address is no MAC address.
   * @category Sending to the board
   * @example
   * ```ts
   * import { Ixdp425 } from '@ixp400/boards';
   *
   * const board = new Ixdp425();
   * board.ethernet[0].generate({ bytes: 1518 }, { milliseconds: 10 });
   * await board.run();
   * console.log(board.ethernet[0].counters.sent);
   * ```
   *
   * ```text
   * 81
   * ```
   */
  generate(options: TrafficOptions, until: number | Duration = Infinity): void {
    checkObject('generate: options', options);
    checkOptions(this.#log, 'generate', options, TRAFFIC_OPTIONS);
    this.play(new TrafficGenerator(options), until);
  }

  /**
   * Stops {@link play} or {@link generate}. A frame that has begun is finished.
   *
   * @category Sending to the board
   */
  stop(): void {
    const { carrier } = this.#station;
    if (this.#station.source && carrier.busy && carrier.from > this.#clock.now) carrier.abort();
    this.#station.source = undefined;
    carrier.catchesUp = false;
    this.#station.sendNext();
  }

  /**
   * Calls back with each good frame that the board sends, as its last bit arrives.
   *
   * @param listener - Gets the frame less its FCS. The bytes are valid only during the call, so copy them to keep them.
   * @returns What removes the listener.
   * @throws {@link IxError} `IX_FAIL` if the listener is no function.
   * @category Receiving from the board
   * @example
   * ```ts
   * import { Ixdp425 } from '@ixp400/boards';
   * import { createSdk } from '@ixp400/sdk';
   *
   * const board = new Ixdp425();
   * const sdk = createSdk(board.osal);
   * sdk.startEthernet([0, 1]);
   * sdk.ethAcc.portRxCallbackRegister(0, (frame) => sdk.ethAcc.portTxFrameSubmit(1, frame));
   * const remove = board.ethernet[1].onFrame((frame) => {
   *   console.log('the first has', frame.length, 'bytes');
   *   remove();
   * });
   * board.ethernet[0].generate({ bytes: 100, count: 5 });
   * await board.run();
   * ```
   *
   * ```text
   * the first has 96 bytes
   * ```
   */
  onFrame(listener: (frame: Uint8Array) => void): RemoveListener {
    return this.#station.listeners.add('onFrame', listener);
  }

  /**
   * Keeps a copy of each good frame that the board sends from now on, less its FCS.
   *
   * @returns An array that grows as the board runs.
   * @category Receiving from the board
   */
  collect(): Uint8Array[] {
    const frames: Uint8Array[] = [];
    this.onFrame((frame) => frames.push(new Uint8Array(frame)));
    return frames;
  }

  /**
   * Changes what the station offers. The link drops, and comes back when the ends have negotiated again. That takes a
   * second and a half.
   *
   * @param offer - By default it negotiates, and offers every mode. If it does not negotiate, it is forced to the first
   * of `modes`.
   * @throws `RangeError` if `modes` is empty, or names one that does not exist.
   * @category The link
   */
  setPartner(offer: Partial<LinkOffer>): void {
    checkObject('setPartner: offer', offer);
    checkOptions(this.#log, 'setPartner', offer, OFFER_OPTIONS);
    const { negotiates = true, modes = LINK_MODES } = offer;
    if (!(modes instanceof Array) || modes.length === 0 || !modes.every((mode) => LINK_MODES.includes(mode))) {
      throw new RangeError(`setPartner: modes must be some of ${LINK_MODES.join(', ')}`);
    }
    this.#station.offer = { negotiates, modes: negotiates ? modes : modes.slice(0, 1) };
    this.#cable.retrain();
  }

  /**
   * Replaces both sockets' stations with one cable between them, which is up at once. From then on {@link inject} and
   * {@link onFrame} reach neither board.
   *
   * @param other - Another socket of this board, or of one that was made with this board's `clock`.
   * @returns The new cable, to unplug or impair.
   * @throws `RangeError` if it is this very socket, or on another clock.
   * @throws {@link IxError} `IX_FAIL` if it is no Ethernet socket.
   * @category The link
   */
  connect(other: EthernetJack): Cable {
    checkKind('connect: other', other, other instanceof EthernetJack, 'an Ethernet socket, such as board.ethernet[0]');
    if (other === this) throw new RangeError('connect: a socket cannot be joined to itself');
    if (other.#clock !== this.#clock) throw new RangeError('connect: the two boards must share one clock');
    this.#cable.unplug();
    other.#cable.unplug();
    return (this.#cable = other.#cable = other.phy.cable = this.#lay(other.phy));
  }

  #lay(far: Plug): Cable {
    return (this.phy.cable = new Cable(this.#clock, this.#random.fork(), this.phy, far, this.#log));
  }
}
