import { IxError, type Mbuf, type MbufPool, type Osal, type SharedMemory } from '@ixp400/osal';
import { checkKind, checkMbuf, MbufQueue } from '@ixp400/osal/driver';
import type { EthPort } from '@ixp400/osal/shared';
import type { QMgr } from '@ixp400/qmgr';
import { HEADER_BYTES } from './header.js';

const FREE_QUEUES = [27, 28, 26];
/** As literals, they are shared by all boards and compared by identity. */
const CALLS = ['portRxFreeReplenish on port 0', 'portRxFreeReplenish on port 1', 'portRxFreeReplenish on port 2'];
const SMALLEST_BUFFER = 128;
/** The NPE fills a buffer in blocks of 64 bytes, and its length field has 16 bits. */
const USABLE_BYTES = 0xffc0;

/** The empty buffers that one port's NPE receives into. */
export class FreeBuffers {
  /** What lent buffers give as their holder. */
  readonly call: string;
  readonly #osal: Osal;
  readonly #memory: SharedMemory;
  readonly #qmgr: QMgr;
  readonly #queue: number;
  readonly #backlog = new MbufQueue();
  #pool: MbufPool | undefined;
  #stopped = true;

  constructor(osal: Osal, qmgr: QMgr, port: EthPort) {
    this.call = CALLS[port];
    this.#osal = osal;
    this.#memory = osal.memory;
    this.#qmgr = qmgr;
    this.#queue = FreeBuffers.queueOf(port);
    qmgr.qConfig({ name: `Eth ${port} RxFree`, queue: this.#queue, size: 128 });
    qmgr.watermarkSet(this.#queue, 64, 0);
    qmgr.dispatcherPrioritySet(this.#queue, 0);
    qmgr.notificationCallbackSet(this.#queue, () => this.#feed());
  }

  static queueOf(port: EthPort): number {
    return FREE_QUEUES[port];
  }

  get count(): number {
    return this.#qmgr.qNumEntriesGet(this.#queue) + this.#backlog.length;
  }

  replenish(chain: Mbuf): void {
    try {
      chain.checkChainOwned(this.call);
    } catch (error) {
      // Its kind is looked at only here, where that costs a good buffer nothing.
      checkMbuf('portRxFreeReplenish: buffer', chain, 'IX_ETH_ACC_INVALID_ARG');
      throw error;
    }
    for (let buffer: Mbuf | undefined = chain; buffer; buffer = buffer.next) checkSize(this.call, buffer.capacity);
    for (let buffer: Mbuf | undefined = chain; buffer;) {
      const next: Mbuf | undefined = buffer.next;
      buffer.next = undefined;
      this.#add(buffer);
      buffer = next;
    }
  }

  attach(pool: MbufPool | undefined): void {
    if (pool) {
      const expected = 'an MbufPool, as osal.poolInit gives';
      checkKind('portRxPoolAttach: pool', pool, 'alloc' in Object(pool), expected, 'IX_ETH_ACC_INVALID_ARG');
      checkSize('portRxPoolAttach', pool.size - pool.headroom);
    }
    if (pool?.onFree && pool !== this.#pool) {
      throw new IxError('IX_ETH_ACC_INVALID_ARG', `portRxPoolAttach: pool '${pool.name}' already feeds something else`);
    }
    if (this.#pool) this.#pool.onFree = undefined;
    this.#pool = pool;
    if (pool) pool.onFree = () => this.#draw();
    this.#draw();
  }

  /** From now on, takes every buffer that comes back to the attached pool. */
  start(): void {
    this.#stopped = false;
    this.#draw();
  }

  /** Frees every buffer that has not been handed back. The Rx queues must have been served. */
  stop(): void {
    this.#stopped = true;
    this.#qmgr.notificationDisable(this.#queue);
    while (this.#qmgr.qRead(this.#queue) !== undefined);
    while (this.#backlog.shift());
    for (const buffer of this.#osal.mbufsHeldBy(this.call)) {
      buffer.handBack();
      buffer.free();
    }
  }

  release(): void {
    this.attach(undefined);
    this.#qmgr.qRelease(this.#queue);
  }

  #draw(): void {
    const pool = this.#pool;
    while (pool !== undefined && pool.freeCount > 0 && !this.#stopped) {
      const buffer = pool.alloc();
      if (buffer !== undefined) this.#add(buffer);
    }
  }

  /** The buffer must be the driver's, and chained to no other. */
  #add(buffer: Mbuf): void {
    const { neAddress: header, dataAddress } = buffer;
    const capacity = buffer.areaAddress + buffer.areaSize - dataAddress;
    buffer.lend(this.call, false);
    this.#memory.writeThree(header, 0, (Math.min(capacity, USABLE_BYTES) & USABLE_BYTES) << 16, dataAddress);
    if (this.#osal.mindsCache) this.#osal.cacheFlush(header, HEADER_BYTES);
    if (this.#backlog.length > 0 || this.#qmgr.qWrite(this.#queue, header) !== 'written') this.#holdBack(buffer);
  }

  #holdBack(buffer: Mbuf): void {
    this.#backlog.push(buffer);
    if (this.#backlog.length === 1) this.#qmgr.notificationEnable(this.#queue, 'nearly-empty');
  }

  #feed(): void {
    for (let buffer = this.#backlog.first; buffer; buffer = this.#backlog.first) {
      if (this.#qmgr.qWrite(this.#queue, buffer.neAddress) === 'overflow') return;
      this.#backlog.shift();
    }
    this.#qmgr.notificationDisable(this.#queue);
  }
}

function checkSize(call: string, bytes: number): void {
  if (bytes >= SMALLEST_BUFFER) return;
  throw new IxError(
    'IX_ETH_ACC_INVALID_ARG',
    `${call}: a buffer must have room for ${SMALLEST_BUFFER} bytes, got ${bytes}`,
  );
}
