import { IxError, type Mbuf, type Osal, type SharedMemory } from '@ixp400/osal';
import { checkMbuf, MbufQueue } from '@ixp400/osal/driver';
import type { EthPort } from '@ixp400/osal/shared';
import { QueueStatus, type QMgr } from '@ixp400/qmgr';
import { freeFrame } from './free-frame.js';
import { ENTRY_ADDRESS, HEADER_BYTES } from './header.js';

/** `fifo` serves frames in order of arrival. `priority` serves the most urgent first, and can starve the rest. */
export type EthSchedulingDiscipline = 'fifo' | 'priority';

/** How urgent a frame is. 7 is the most. */
export type EthTxPriority = 0 | 1 | 2 | 3 | 4 | 5 | 6 | 7;

/**
 * Gets back a frame that has been sent, dropped or cancelled. It must then free or reuse the frame. It is called from
 * the queue dispatcher, or from within {@link EthAcc.portDisable} or {@link EthAcc.unload}, and must not wait.
 */
export type EthTxDoneCallback = (frame: Mbuf) => void;

const TX_QUEUES = [24, 25, 23];
/** As literals, they are shared by all boards and compared by identity. */
const CALLS = ['portTxFrameSubmit on port 0', 'portTxFrameSubmit on port 1', 'portTxFrameSubmit on port 2'];
const PRIORITIES = 8;
const MAX_FRAME_BYTES = 16_320;
/** With priorities the hardware queue is kept short, because nothing can overtake in it. */
const LOW_THRESHOLD = { fifo: 64, priority: 2 } as const;

/** One port's way out: the software queues, the hardware queue, and the count of what the NPE has. */
export class Transmitter {
  /** What lent buffers give as their holder. */
  readonly call: string;
  onDone: EthTxDoneCallback | undefined;
  submitted = 0;
  cancelled = 0;
  withHardware = 0;
  waiting = 0;
  readonly #osal: Osal;
  readonly #memory: SharedMemory;
  readonly #qmgr: QMgr;
  readonly #queue: number;
  readonly #backlog = Array.from({ length: PRIORITIES }, () => new MbufQueue());
  #byPriority = false;

  constructor(osal: Osal, qmgr: QMgr, port: EthPort) {
    this.call = CALLS[port];
    this.#osal = osal;
    this.#memory = osal.memory;
    this.#qmgr = qmgr;
    this.#queue = Transmitter.queueOf(port);
    qmgr.qConfig({ name: `Eth ${port} Tx`, queue: this.#queue, size: 128 });
    qmgr.dispatcherPrioritySet(this.#queue, 0);
    qmgr.notificationCallbackSet(this.#queue, () => this.#feed());
    this.setDiscipline('fifo');
  }

  static queueOf(port: EthPort): number {
    return TX_QUEUES[port];
  }

  setDiscipline(discipline: EthSchedulingDiscipline): void {
    this.#byPriority = discipline === 'priority';
    this.#qmgr.watermarkSet(this.#queue, LOW_THRESHOLD[discipline], 0);
    if (this.waiting > 0) this.#awaitRoom();
  }

  /** Refuses a frame that cannot be sent, and returns its length. */
  measure(frame: Mbuf): number {
    const length = (frame as Partial<Mbuf> | undefined)?.isLone === true ? frame.length : 0;
    return length > 0 && length <= MAX_FRAME_BYTES ? length : this.#measureChain(frame);
  }

  #measureChain(frame: Mbuf): number {
    try {
      frame.checkChainOwned(this.call);
    } catch (error) {
      // Its kind is looked at only here, where that costs a good frame nothing.
      checkMbuf('portTxFrameSubmit: frame', frame, 'IX_ETH_ACC_INVALID_ARG');
      throw error;
    }
    let total = frame.length;
    let hasGap = total === 0;
    for (let previous = frame, buffer = frame.next; buffer !== undefined; previous = buffer, buffer = buffer.next) {
      hasGap ||= previous.length === 0 && buffer.length > 0;
      total += buffer.length;
    }
    if (!hasGap && total <= MAX_FRAME_BYTES) return total;
    const problem =
      hasGap && total > 0
        ? 'the frame has an empty buffer before its end; take that out of the chain'
        : `a frame must have 1 to ${MAX_FRAME_BYTES} bytes, got ${total}`;
    throw new IxError('IX_ETH_ACC_INVALID_ARG', `${this.call}: ${problem}`);
  }

  /** Takes a frame that has been measured. */
  submit(frame: Mbuf, length: number, priority: EthTxPriority): void {
    if (frame.next === undefined) {
      frame.lend(this.call, false);
      this.#describe(frame, 0, (length << 16) | length);
    } else {
      this.#lendChain(frame, length);
    }
    this.submitted++;
    if (this.waiting > 0 || this.#byPriority) this.#schedule(frame, priority);
    else if (this.#qmgr.qWrite(this.#queue, frame.neAddress) === 'written') this.withHardware++;
    else this.#holdBack(frame, 0);
  }

  /** Takes a frame back from the NPE. It gives false if the frame is not one that this port has lent. */
  complete(frame: Mbuf): boolean {
    if (frame.holder !== this.call) return false;
    this.withHardware--;
    this.#giveBack(frame);
    return true;
  }

  /** Gives back unsent whatever the NPE has not yet taken. */
  cancelQueued(): void {
    const frames: Mbuf[] = [];
    for (let entry = this.#qmgr.qRead(this.#queue); entry !== undefined; entry = this.#qmgr.qRead(this.#queue)) {
      const frame = this.#osal.mbufAt(entry & ENTRY_ADDRESS);
      if (frame?.holder === this.call) frames.push(frame);
    }
    this.withHardware -= frames.length;
    for (const backlog of this.#backlog.toReversed()) {
      for (let frame = backlog.shift(); frame; frame = backlog.shift()) frames.push(frame);
    }
    this.waiting = 0;
    this.#qmgr.notificationDisable(this.#queue);
    this.#cancel(frames);
  }

  /** Gives back what a stopped or reloaded NPE will not. */
  cancelLost(): void {
    const buffers = this.#osal.mbufsHeldBy(this.call);
    const followers = new Set(buffers.map(({ next }) => next));
    this.withHardware = 0;
    this.#cancel(buffers.filter((buffer) => !followers.has(buffer)));
  }

  release(): void {
    this.#qmgr.qRelease(this.#queue);
  }

  #describe({ neAddress, dataAddress }: Mbuf, next: number, lengths: number): void {
    this.#memory.writeThree(neAddress, next, lengths, dataAddress);
    if (this.#osal.mindsCache) this.#osal.cacheFlush(neAddress, HEADER_BYTES);
  }

  #lendChain(frame: Mbuf, length: number): void {
    frame.handOver(this.call);
    for (let buffer: Mbuf | undefined = frame; buffer !== undefined; buffer = buffer.next) {
      this.#describe(buffer, buffer.next?.neAddress ?? 0, (buffer.length << 16) | (buffer === frame ? length : 0));
    }
  }

  #schedule(frame: Mbuf, priority: EthTxPriority): void {
    const urgency = this.#byPriority ? priority : 0;
    if (this.waiting > 0 || !this.#write(frame, urgency, QueueStatus.Empty)) this.#holdBack(frame, urgency);
  }

  #holdBack(frame: Mbuf, urgency: number): void {
    this.#backlog[urgency].push(frame);
    if (this.waiting++ === 0) this.#awaitRoom();
  }

  #cancel(frames: readonly Mbuf[]): void {
    this.cancelled += frames.length;
    for (const frame of frames) this.#giveBack(frame);
  }

  #giveBack(frame: Mbuf): void {
    this.#osal.deliver(this.onDone ?? freeFrame, frame, undefined);
  }

  /** With priorities, frames wait in software, where they can be overtaken, until the hardware queue has run dry. */
  #awaitRoom(): void {
    const byPriority = this.#byPriority;
    this.#qmgr.notificationEnable(this.#queue, byPriority ? 'empty' : 'nearly-empty');
    // The hardware announces only changes, and this one may have happened already.
    if (this.#qmgr.qStatusGet(this.#queue) & (byPriority ? QueueStatus.Empty : QueueStatus.NearlyEmpty)) this.#feed();
  }

  /** With priorities, it writes only while the hardware queue has that status. */
  #write(frame: Mbuf, priority: number, status: number): boolean {
    if (this.#byPriority && !(this.#qmgr.qStatusGet(this.#queue) & status)) return false;
    if (this.#qmgr.qWrite(this.#queue, frame.neAddress | priority) === 'overflow') return false;
    this.withHardware++;
    return true;
  }

  #feed(): void {
    for (let priority = PRIORITIES - 1; priority >= 0; priority--) {
      const backlog = this.#backlog[priority];
      for (let frame = backlog.first; frame; frame = backlog.first) {
        if (!this.#write(frame, priority, QueueStatus.NearlyEmpty)) return;
        backlog.shift();
        this.waiting--;
      }
    }
    this.#qmgr.notificationDisable(this.#queue);
  }
}
