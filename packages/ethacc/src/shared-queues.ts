import type { EthDb } from '@ixp400/ethdb';
import type { Mbuf, Osal, SharedMemory } from '@ixp400/osal';
import { hex } from '@ixp400/osal/driver';
import type { QMgr, QueueCallback } from '@ixp400/qmgr';
import { freeFrame } from './free-frame.js';
import {
  DESTINATION_PORT,
  ENTRY_ADDRESS,
  ENTRY_NPE,
  EthFlag,
  FLAGS,
  HEADER_BYTES,
  LENGTHS,
  NEXT,
  portOfId,
  SOURCE_MAC,
} from './header.js';
import type { Port } from './port.js';

export const TX_DONE_QUEUE = 31;
/** The NPE has dropped the frame, and sends its header up only so that the source is learned. */
const FLAG_FILTERED = 1 << 7;
/** A callback serves this many entries and then lets the other queues have their turn, however fast more arrive. */
const TURN = 16;
/** The SRAM has no room for eight full-sized Rx queues, so the upper classes get half. */
const LARGE_RX_QUEUES = 4;
const { NewSource } = EthFlag;

/** The queues on which all the NPEs give buffers back: an Rx queue for each traffic class, and TxDone. */
export class SharedQueues {
  byPriority = false;
  strayEntries = 0;
  /** From the highest class down. */
  rxQueues: number[] = [];
  readonly #osal: Osal;
  readonly #memory: SharedMemory;
  readonly #qmgr: QMgr;
  readonly #ethDb: EthDb;
  readonly #portOfNpe: (Port | undefined)[] = [undefined, undefined, undefined, undefined];
  #batching = false;

  constructor(osal: Osal, qmgr: QMgr, ethDb: EthDb) {
    this.#osal = osal;
    this.#memory = osal.memory;
    this.#qmgr = qmgr;
    this.#ethDb = ethDb;
    this.#open('Eth TxDone', TX_DONE_QUEUE, 128);
  }

  addPort(port: Port, rxQueues: readonly number[]): void {
    this.#portOfNpe['ABC'.indexOf(port.npe)] = port;
    rxQueues.forEach((queue, trafficClass) => {
      if (this.rxQueues.includes(queue)) return;
      this.#open(`Eth Rx class ${trafficClass}`, queue, trafficClass < LARGE_RX_QUEUES ? 128 : 64);
      this.rxQueues.unshift(queue);
    });
  }

  callbacksChanged(): void {
    this.#batching = this.#portOfNpe.some((port) => port?.onBatch);
  }

  release(): void {
    for (const queue of [TX_DONE_QUEUE, ...this.rxQueues]) this.#qmgr.qRelease(queue);
  }

  /** Serves up to that many entries, and says whether the queue is then empty. */
  serveTxDone(limit: number): boolean {
    for (let served = 0; served < limit; served++) {
      const entry = this.#qmgr.qRead(TX_DONE_QUEUE);
      if (entry === undefined) return true;
      this.#complete(entry);
    }
    return false;
  }

  /** Serves what is in the Rx queues now, the highest class first. */
  serveAllRx(): void {
    const waiting = this.rxQueues.reduce((sum, queue) => sum + this.#qmgr.qNumEntriesGet(queue), 0);
    this.#serveRx(waiting);
    for (const port of this.#portOfNpe) if (port && port.batch.length > 0) this.#deliverBatch(port);
  }

  #open(name: string, queue: number, size: 64 | 128): void {
    this.#qmgr.qConfig({ name, queue, size });
    this.#qmgr.dispatcherPrioritySet(queue, 0);
    this.#qmgr.notificationCallbackSet(queue, queue === TX_DONE_QUEUE ? this.#onTxDone : this.#onRx);
    this.#qmgr.notificationEnable(queue, 'not-empty');
  }

  // These two have their loops written out, and are closures: while a process has only one of each, the engine compiles the
  // addresses of the driver's parts into them.

  readonly #onTxDone: QueueCallback = (queue) => {
    for (let served = 0; served < TURN; served++) {
      const entry = this.#qmgr.qRead(TX_DONE_QUEUE);
      if (entry === undefined) return;
      this.#complete(entry);
    }
    this.#qmgr.notificationRepeat(queue);
  };

  readonly #onRx: QueueCallback = (queue) => {
    if (this.#batching || this.byPriority) {
      if (this.#serveByClass(queue)) return;
    } else {
      for (let served = 0; served < TURN; served++) {
        const entry = this.#qmgr.qRead(queue);
        if (entry === undefined) return;
        this.#receive(entry);
      }
    }
    this.#qmgr.notificationRepeat(queue);
  };

  #complete(entry: number): void {
    const frame = this.#osal.mbufAt(entry & ENTRY_ADDRESS);
    if (frame === undefined || !this.#portOfNpe[entry & ENTRY_NPE]?.transmitter.complete(frame)) this.#stray(entry);
  }

  /** Says whether that queue is then empty. */
  #serveByClass(queue: number): boolean {
    if (!this.#batching) return this.#serveRx(TURN);
    this.serveAllRx();
    return this.#qmgr.qNumEntriesGet(queue) === 0;
  }

  /** Serves always the highest queue that has something, and says whether they are then all empty. */
  #serveRx(limit: number): boolean {
    for (let served = 0; served < limit; served++) {
      const entry = this.#readHighest();
      if (entry === undefined) return true;
      this.#receive(entry);
    }
    return false;
  }

  #readHighest(): number | undefined {
    for (const queue of this.rxQueues) {
      const entry = this.#qmgr.qRead(queue);
      if (entry !== undefined) return entry;
    }
    return undefined;
  }

  #receive(entry: number): void {
    const osal = this.#osal;
    const memory = this.#memory;
    const header = entry & ENTRY_ADDRESS;
    const port = this.#portOfNpe[entry & ENTRY_NPE];
    const frame = osal.mbufAt(header);
    if (port === undefined || frame?.holder !== port.freeBuffers.call) {
      this.#stray(entry);
      return;
    }
    const follower = this.#adopt(frame, port);
    if (follower !== undefined) this.#adoptChain(follower, port);

    const flags = memory.read16(header + FLAGS);
    if (flags & NewSource) this.#learn(port, header);
    if (flags & FLAG_FILTERED) {
      frame.handBack();
      port.freeBuffers.replenish(frame);
      return;
    }
    port.received++;
    if (port.onBatch !== undefined) port.batch.push(frame);
    else osal.deliver(port.onFrame ?? freeFrame, frame, portOfId(memory.read8(header + DESTINATION_PORT)));
  }

  /** Copies the lengths and the link that the NPE wrote into the core's own fields, and gives the next buffer. */
  #adopt(buffer: Mbuf, port: Port): Mbuf | undefined {
    const header = buffer.neAddress;
    if (this.#osal.mindsCache) this.#osal.cacheInvalidate(header, HEADER_BYTES);
    const lengths = this.#memory.read32(header + LENGTHS);
    const link = this.#memory.read32(header + NEXT);
    buffer.setLengths(lengths >>> 16, lengths & 0xffff);
    return link === 0 ? undefined : this.#link(buffer, link, port);
  }

  #link(buffer: Mbuf, link: number, port: Port): Mbuf | undefined {
    const next = this.#osal.mbufAt(link);
    return next?.holder === port.freeBuffers.call ? (buffer.next = next) : undefined;
  }

  #adoptChain(first: Mbuf, port: Port): void {
    for (let buffer: Mbuf | undefined = first; buffer !== undefined;) buffer = this.#adopt(buffer, port);
  }

  #learn(port: Port, header: number): void {
    const memory = this.#memory;
    const source = memory.read16(header + SOURCE_MAC) * 2 ** 32 + memory.read32(header + SOURCE_MAC + 2);
    this.#ethDb.sourceLearn(port.number, source);
  }

  #deliverBatch(port: Port): void {
    const frames = port.batch.splice(0);
    for (const frame of frames) frame.handBack();
    this.#osal.chargeCallbacks(frames.length);
    try {
      port.onBatch?.(frames);
    } catch (error) {
      this.#osal.fail(error);
      for (const frame of frames) this.#osal.reclaim(frame);
    }
  }

  #stray(entry: number): void {
    if (this.strayEntries++ === 0)
      this.#osal.log('warning', `an NPE gave back ${hex(entry)}, which EthAcc had not lent it`);
  }
}
