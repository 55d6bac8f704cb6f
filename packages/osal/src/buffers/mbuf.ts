import { checkInteger, hex } from '../driver/arguments.js';
import { checkBytes, checkMbuf } from '../driver/kinds.js';
import { IxError } from '../error.js';
import type { BufferSpace } from './buffer-space.js';

// A header is three cache lines: IX_MBUF (guide, Table 1), the pool's ix_ctrl, and ix_ne, which the NPEs share.
const NEXT = 0;
const NEXT_PACKET = 4;
const DATA = 8;
const LENGTH = 12;
const TYPE = 16;
const FLAGS = 17;
const PACKET_LENGTH = 24;
export const NE_OFFSET = 64;
export const HEADER_BYTES = 96;

interface Extras {
  readonly ownArea: number;
  priv?: unknown;
  osBuffer?: object;
}

/** No service takes a longer chain, so a longer one is a loop. */
const LONGEST_CHAIN = 65_536;

/**
 * A fixed number of buffers of one size, made by {@link Osal.poolInit}. Every method may be called from a callback.
 *
 * @cName IX_OSAL_MBUF_POOL
 */
export interface MbufPool {
  /** What reports call it. */
  readonly name: string;
  /** How many buffers it has in all. */
  readonly count: number;
  /** The bytes of data in each, head-room included. */
  readonly size: number;
  /** How many bytes a fresh buffer leaves free before its data pointer. */
  readonly headroom: number;
  /** Called after a buffer comes back. A driver that keeps a free queue filled from the pool sets it. */
  onFree: (() => void) | undefined;
  /**
   * Called with what was still attached to a buffer that has been freed, so that its owner can take that memory back.
   * A driver frees buffers too: those that wait to receive when a port is disabled, and sent ones if there is no TxDone
   * callback. Each `M_BLK` of a chain comes by itself. The buffer is back in the pool by then.
   */
  onOsBufferFree?: ((osBuffer: object) => void) | undefined;
  /** @internal */
  readonly flush: (address: number, length: number) => void;
  /**
   * How many buffers are in the pool now.
   *
   * @cName ixOsalBuffPoolFreeCountGet
   */
  readonly freeCount: number;
  /**
   * Takes a buffer, unchained and with its lengths set to its capacity. Its data is whatever its last user left.
   *
   * @returns The buffer, which is now the caller's, or `undefined` if none is left.
   * @throws {@link IxError} `IX_FAIL` if the pool has been retired.
   * @cName ixOsalMbufAlloc
   * @example
   * ```ts
   * import { Ixdp425 } from '@ixp400/boards';
   *
   * const { osal } = new Ixdp425();
   * const pool = osal.poolInit({ name: 'demo', count: 1, size: 64 });
   * const buffer = pool.alloc();
   * if (buffer) {
   *   buffer.data.set([1, 2, 3]);
   *   buffer.length = buffer.packetLength = 3;
   *   buffer.flush(); // before a driver gets it
   *   console.log(buffer.toBytes().join(' '));
   * }
   * console.log(pool.alloc());
   * ```
   *
   * ```text
   * 1 2 3
   * undefined
   * ```
   */
  alloc(): Mbuf | undefined;
  /**
   * Copies a packet into as many buffers as it needs, flushed and ready to send.
   *
   * @param packet - It stays the caller's.
   * @returns The first buffer of the chain, or `undefined` if too few are left. None is then taken.
   * @throws {@link IxError} `IX_FAIL` if the packet is not bytes, or the pool has been retired.
   * @example
   * ```ts
   * import { Ixdp425 } from '@ixp400/boards';
   *
   * const { osal } = new Ixdp425();
   * const pool = osal.poolInit({ name: 'demo', count: 4, size: 64 });
   * const packet = pool.fromBytes(new Uint8Array(150));
   * console.log(packet?.packetLength, packet?.chain().map(({ length }) => length));
   * console.log(pool.fromBytes(new Uint8Array(150)), pool.freeCount);
   * ```
   *
   * ```text
   * 150 [ 64, 64, 22 ]
   * undefined 1
   * ```
   */
  fromBytes(packet: Uint8Array): Mbuf | undefined;
  /**
   * Writes the pool's figures to the log.
   *
   * @cName ixOsalMbufPoolShow
   */
  show(): void;
  /**
   * Retires the pool, and frees its memory if it allocated that itself.
   *
   * @throws {@link IxError} while a buffer is out.
   * @throws {@link IxError} `IX_FAIL` while a buffer is out, or if it has been retired already.
   * @cName ixOsalBuffPoolUninit
   */
  uninit(): void;
  /** @internal */
  takeBack(buffer: Mbuf): void;
  /** @internal */
  bufferContaining(address: number): Mbuf | undefined;
}

/**
 * A buffer whose header and data lie in SDRAM. Buffers chain into a packet through {@link next}.
 *
 * A buffer is in its pool, with the client, or lent to a driver. A driver's callback gives it back to the client, who
 * then passes it on or frees it. Every method may be called from a callback. Setting a length or the data pointer to
 * what does not fit, or making a loop, throws an {@link IxError} with `IX_FAIL`.
 *
 * @cName IX_OSAL_MBUF
 */
export class Mbuf {
  /** The physical address of the header. */
  readonly address: number;
  /** The physical address of `ix_ne`, the 32 bytes of the header that a driver shares with an NPE. */
  readonly neAddress: number;
  /** The pool that it comes from. */
  readonly pool: MbufPool;
  /**
   * The physical address of the memory that its data lies in: its own, or that of an attached buffer. Do not set it.
   *
   * @cName IX_OSAL_MBUF_ALLOCATED_BUFF_DATA
   */
  areaAddress: number;
  /**
   * How many bytes that memory has. Do not set it.
   *
   * @cName IX_OSAL_MBUF_ALLOCATED_BUFF_LEN
   */
  areaSize: number;
  /** @internal */
  inPool = true;
  readonly #space: BufferSpace<Mbuf>;
  readonly #view: DataView;
  readonly #littleEndian: boolean;
  #holder: string | undefined;
  #data: Uint8Array | undefined;
  /** What few buffers have, kept apart so that freeing the others has one thing to look at. */
  #extras: Extras | undefined = undefined;

  /** @internal */
  constructor(space: BufferSpace<Mbuf>, pool: MbufPool, address: number, areaAddress: number) {
    this.address = address;
    this.neAddress = address + NE_OFFSET;
    this.pool = pool;
    this.areaAddress = areaAddress;
    this.areaSize = pool.size;
    this.#space = space;
    this.#view = space.view;
    this.#littleEndian = space.littleEndian;
  }

  /** The memory from the data pointer to the end of the buffer. The first {@link length} bytes are in use. */
  get data(): Uint8Array {
    const { bytes } = this.#space;
    const start = this.dataAddress;
    if (this.#data?.byteOffset !== bytes.byteOffset + start) this.#data = bytes.subarray(start, start + this.capacity);
    return this.#data;
  }

  /**
   * The physical address of the first byte of data. Move it to add or strip a header, and then set the lengths.
   *
   * @cName IX_OSAL_MBUF_MDATA
   * @example
   * ```ts
   * import { Ixdp425 } from '@ixp400/boards';
   *
   * const { osal } = new Ixdp425();
   * const pool = osal.poolInit({ name: 'demo', count: 1, size: 64, headroom: 16 });
   * const packet = pool.fromBytes(Uint8Array.of(3, 4));
   * if (packet) {
   *   packet.dataAddress -= 2;
   *   packet.length = packet.packetLength = 4;
   *   packet.data.set([1, 2]);
   *   packet.flush();
   *   console.log(packet.toBytes().join(' '), packet.headroom);
   * }
   * ```
   *
   * ```text
   * 1 2 3 4 14
   * ```
   */
  get dataAddress(): number {
    return this.#view.getInt32(this.address + DATA, this.#littleEndian);
  }

  set dataAddress(address: number) {
    checkInteger('Mbuf: dataAddress', address, this.areaAddress, this.areaAddress + this.areaSize);
    this.#view.setInt32(this.address + DATA, address, this.#littleEndian);
  }

  /** How many bytes fit from the data pointer on. */
  get capacity(): number {
    return this.areaAddress + this.areaSize - this.dataAddress;
  }

  /** How many bytes lie before the data pointer. */
  get headroom(): number {
    return this.dataAddress - this.areaAddress;
  }

  /**
   * How many bytes of this buffer are in use.
   *
   * @cName IX_OSAL_MBUF_MLEN
   */
  get length(): number {
    return this.#view.getInt32(this.address + LENGTH, this.#littleEndian);
  }

  set length(bytes: number) {
    checkInteger('Mbuf: length', bytes, 0, this.capacity);
    this.#view.setInt32(this.address + LENGTH, bytes, this.#littleEndian);
  }

  /**
   * How many bytes the whole chain holds. Only the first buffer's figure counts.
   *
   * @cName IX_OSAL_MBUF_PKT_LEN
   */
  get packetLength(): number {
    return this.#view.getInt32(this.address + PACKET_LENGTH, this.#littleEndian);
  }

  set packetLength(bytes: number) {
    checkInteger('Mbuf: packetLength', bytes, 0, 0x7fffffff);
    this.#view.setInt32(this.address + PACKET_LENGTH, bytes, this.#littleEndian);
  }

  /**
   * The next buffer of the packet.
   *
   * @cName IX_OSAL_MBUF_NEXT_BUFFER_IN_PKT_PTR
   */
  get next(): Mbuf | undefined {
    // Zero reads the same in either byte order.
    return this.#view.getInt32(this.address + NEXT) === 0 ? undefined : this.#successor();
  }

  set next(buffer: Mbuf | undefined) {
    if (buffer) this.#checkMayPrecede(buffer);
    this.#view.setInt32(this.address + NEXT, buffer ? buffer.address : 0, this.#littleEndian);
  }

  /**
   * The first buffer of the next packet, for the client's own lists. No driver looks at it, and freeing clears it.
   *
   * @cName IX_OSAL_MBUF_NEXT_PKT_IN_CHAIN_PTR
   */
  get nextPacket(): Mbuf | undefined {
    const address = this.#extras ? this.#view.getInt32(this.address + NEXT_PACKET, this.#littleEndian) : 0;
    return address === 0 ? undefined : this.#space.at(address);
  }

  set nextPacket(buffer: Mbuf | undefined) {
    if (buffer) this.#checkSameBoard(buffer);
    this.#decorate();
    this.#view.setInt32(this.address + NEXT_PACKET, buffer?.address ?? 0, this.#littleEndian);
  }

  /**
   * A byte for the client's use, at first 0. Freeing clears it.
   *
   * @cName IX_OSAL_MBUF_MTYPE
   */
  get type(): number {
    return this.#extras ? this.#view.getUint8(this.address + TYPE) : 0;
  }

  set type(value: number) {
    checkInteger('Mbuf: type', value, 0, 0xff);
    this.#decorate();
    this.#view.setUint8(this.address + TYPE, value);
  }

  /**
   * Eight bits for the client's use, at first 0. Freeing clears them. The flags of an Ethernet frame are in `EthAcc.header`.
   *
   * @cName IX_OSAL_MBUF_FLAGS
   */
  get flags(): number {
    return this.#extras ? this.#view.getUint8(this.address + FLAGS) : 0;
  }

  set flags(value: number) {
    checkInteger('Mbuf: flags', value, 0, 0xff);
    this.#decorate();
    this.#view.setUint8(this.address + FLAGS, value);
  }

  /**
   * Any value of the client's, which comes back with the buffer. Freeing clears it.
   *
   * @cName IX_OSAL_MBUF_PRIV
   */
  get priv(): unknown {
    return this.#extras?.priv;
  }

  set priv(value: unknown) {
    this.#decorate().priv = value;
  }

  /**
   * The operating system's buffer that {@link attach} has hung on it, if any.
   *
   * @cName IX_OSAL_MBUF_OSBUF_PTR
   */
  get osBuffer(): object | undefined {
    return this.#extras?.osBuffer;
  }

  /**
   * Makes it the header of memory that something else owns, so that the NPEs use that memory and nothing is copied. Its
   * data is then all of that memory. `attachSkBuff` and `attachMBlk` are built on it. Freeing it detaches it,
   * and tells {@link MbufPool.onOsBufferFree}.
   *
   * @param osBuffer - Whatever stands for the memory. It comes back as {@link osBuffer}.
   * @param address - The physical address of the memory, in SDRAM.
   * @param size - Its bytes, at least 1.
   * @throws {@link IxError} `IX_FAIL` if the buffer is not the client's or is already attached, or the memory is not in
   * SDRAM.
   * @category Other memory
   */
  attach(osBuffer: object, address: number, size: number): void {
    this.checkOwned('attach');
    if (this.osBuffer) throw new IxError('IX_FAIL', `attach: ${String(this)} already has a buffer; detach that first`);
    checkInteger('attach: in SDRAM, the address', address, 1, this.#space.bytes.length - 1);
    checkInteger('attach: in SDRAM, the size', size, 1, this.#space.bytes.length - address);
    this.#decorate().osBuffer = osBuffer;
    this.#useArea(address, size, 0);
  }

  /**
   * Undoes {@link attach}. The buffer has its own memory again.
   *
   * @returns What was attached, or `undefined` if nothing was.
   * @throws {@link IxError} `IX_FAIL` if the buffer is not the client's.
   * @category Other memory
   */
  detach(): object | undefined {
    this.checkOwned('detach');
    const extras = this.#extras;
    const osBuffer = extras?.osBuffer;
    if (!osBuffer) return undefined;
    extras.osBuffer = undefined;
    this.#useArea(extras.ownArea, this.pool.size, this.pool.headroom);
    return osBuffer;
  }

  /** The call that lent it to a driver, for as long as the driver has it. */
  get holder(): string | undefined {
    return this.#holder;
  }

  /**
   * Copies bytes to the start of the data, flushes them from the cache, and sets both lengths.
   *
   * @param bytes - No more than {@link capacity}. For a longer packet use {@link MbufPool.fromBytes}.
   * @returns The same buffer, ready to send.
   * @throws {@link IxError} `IX_FAIL` if they are not bytes or do not fit, or the buffer is not the client's.
   * @category Reading and writing
   * @example
   * ```ts
   * import { Ixdp425 } from '@ixp400/boards';
   *
   * const { osal } = new Ixdp425();
   * const pool = osal.poolInit({ name: 'demo', count: 1, size: 64 });
   * const buffer = pool.alloc()?.write(new TextEncoder().encode('hello'));
   * console.log(buffer?.length, new TextDecoder().decode(buffer?.toBytes()));
   * ```
   *
   * ```text
   * 5 hello
   * ```
   */
  write(bytes: Uint8Array): this {
    checkBytes('write: bytes', bytes);
    this.checkOwned('write');
    this.length = bytes.length;
    this.packetLength = bytes.length;
    this.#space.bytes.set(bytes, this.dataAddress);
    this.#space.copied?.(bytes.length);
    this.flush();
    return this;
  }

  /**
   * Flushes the bytes in use from the cache, so that an NPE sees what the core has changed in {@link data}. It covers
   * this buffer only, and not the rest of a chain.
   *
   * @category Reading and writing
   */
  flush(): void {
    this.pool.flush(this.dataAddress, this.length);
  }

  /**
   * Gathers the packet from the whole chain.
   *
   * @returns A copy, which stays valid after the buffers have been freed.
   * @category Reading and writing
   */
  toBytes(): Uint8Array {
    const buffers = this.chain();
    const packet = new Uint8Array(buffers.reduce((sum, { length }) => sum + length, 0));
    let offset = 0;
    for (const { data, length } of buffers) {
      packet.set(data.subarray(0, length), offset);
      offset += length;
    }
    this.#space.copied?.(packet.length);
    return packet;
  }

  /**
   * Lists the buffers of the packet.
   *
   * @returns A new array: this buffer, and those after it.
   * @category Reading and writing
   */
  chain(): Mbuf[] {
    const buffers: Mbuf[] = [this];
    for (let buffer = this.next; buffer !== undefined; buffer = buffer.next) buffers.push(buffer);
    return buffers;
  }

  /**
   * Puts the data pointer back where the pool had it. A length that no longer fits is cut.
   *
   * @category Reading and writing
   * @cName ixOsalMbufDataPtrReset
   */
  dataPtrReset(): void {
    this.#view.setInt32(
      this.address + DATA,
      this.areaAddress + (this.osBuffer ? 0 : this.pool.headroom),
      this.#littleEndian,
    );
    if (this.length > this.capacity) this.length = this.capacity;
  }

  /**
   * Returns this one buffer to its pool. For a whole packet use {@link chainFree}.
   *
   * @returns The next buffer of its chain, which is still the client's, or `undefined` after the last.
   * @throws {@link IxError} `IX_FAIL` if the buffer has been freed already, or a driver has it.
   * @category Freeing
   * @cName ixOsalMbufFree
   */
  free(): Mbuf | undefined {
    this.checkOwned('free');
    const { next } = this;
    this.#release();
    return next;
  }

  /**
   * Returns the whole chain to the pools that its buffers came from.
   *
   * @throws {@link IxError} `IX_FAIL` if any of them has been freed already, or a driver has it. None is then freed.
   * @category Freeing
   * @cName ixOsalMbufChainFree
   * @example
   * ```ts
   * import { Ixdp425 } from '@ixp400/boards';
   *
   * const { osal } = new Ixdp425();
   * const pool = osal.poolInit({ name: 'demo', count: 4, size: 64 });
   * const packet = pool.fromBytes(new Uint8Array(200));
   * console.log(pool.freeCount);
   * packet?.chainFree();
   * console.log(pool.freeCount);
   * ```
   *
   * ```text
   * 0
   * 4
   * ```
   */
  chainFree(): void {
    if (this.isLone) this.#release();
    else this.#freeChain();
  }

  /**
   * Takes the chain on loan, so that the client can neither free it nor submit it again.
   *
   * @param call - The name that reports give, and the value of {@link holder}.
   * @param coreWrites - True if the driver itself fills the buffers, so that the checks do not look for writes to them.
   * @throws {@link IxError} `IX_FAIL` if any buffer of it is not the client's. None is then taken.
   * @category For drivers
   */
  handOver(call: string, coreWrites = false): void {
    this.checkOwned(call);
    const { next } = this;
    next?.checkChainOwned(call);
    this.lend(call, coreWrites);
    for (let buffer = next; buffer !== undefined; buffer = buffer.next) buffer.lend(call, coreWrites);
  }

  /**
   * Ends the loan of the chain. {@link Osal.deliver} does this, and calls the client too.
   *
   * @category For drivers
   */
  handBack(): void {
    this.#return();
    if (this.#view.getInt32(this.address + NEXT) !== 0) this.#returnFollowers();
  }

  /**
   * Refuses a chain that is not wholly the client's.
   *
   * @param call - The name with which the message begins.
   * @throws {@link IxError} `IX_FAIL` if a buffer of it has been freed, or a driver has it.
   * @category For drivers
   */
  checkChainOwned(call: string): void {
    this.checkOwned(call);
    for (let buffer = this.next; buffer !== undefined; buffer = buffer.next) buffer.checkOwned(call);
  }

  /**
   * Names the buffer for a message.
   *
   * @returns Text such as `buffer 0x00010000 of pool 'frames'`.
   * @category Reading and writing
   */
  toString(): string {
    return `buffer ${hex(this.address)} of pool '${this.pool.name}'`;
  }

  /** @internal */
  checkOwned(call: string): void {
    if (this.inPool || this.#holder !== undefined) throw this.#notOwned(call);
  }

  // Nearly every packet is one buffer. The next three let a driver deal with that case in few enough steps for the engine to
  // compile them into its own.

  /** @internal Whether it is the caller's, and no other is chained to it. */
  get isLone(): boolean {
    return !this.inPool && this.#holder === undefined && this.#view.getInt32(this.address + NEXT) === 0;
  }

  /** @internal Does what {@link handOver} does, for this buffer alone, which must be the caller's. */
  lend(call: string, coreWrites: boolean): void {
    this.#holder = call;
    this.#space.checker?.lent(this, call, coreWrites);
  }

  /** @internal Sets {@link length} and {@link packetLength} from two half-words. */
  setLengths(length: number, packetLength: number): void {
    const { address } = this;
    const view = this.#view;
    const littleEndian = this.#littleEndian;
    // The setter refuses it.
    if (view.getInt32(address + DATA, littleEndian) + length > this.areaAddress + this.areaSize) this.length = length;
    view.setInt32(address + LENGTH, length, littleEndian);
    view.setInt32(address + PACKET_LENGTH, packetLength, littleEndian);
  }

  /** @internal */
  reset(): void {
    const { address, pool } = this;
    const view = this.#view;
    const littleEndian = this.#littleEndian;
    const data = this.areaAddress + pool.headroom;
    const capacity = pool.size - pool.headroom;
    view.setInt32(address + NEXT, 0);
    view.setInt32(address + DATA, data, littleEndian);
    view.setInt32(address + LENGTH, capacity, littleEndian);
    view.setInt32(address + PACKET_LENGTH, capacity, littleEndian);
    // The service's words of ix_ne, which carry flags and tags from the buffer's last use.
    view.setInt32(address + NE_OFFSET + 12, 0);
    view.setInt32(address + NE_OFFSET + 16, 0);
  }

  #successor(): Mbuf | undefined {
    return this.#space.at(this.#view.getInt32(this.address + NEXT, this.#littleEndian));
  }

  #decorate(): Extras {
    if (this.#extras) return this.#extras;
    this.#view.setInt32(this.address + NEXT_PACKET, 0);
    this.#view.setInt32(this.address + TYPE, 0);
    return (this.#extras = { ownArea: this.areaAddress });
  }

  #useArea(address: number, size: number, headroom: number): void {
    this.areaAddress = address;
    this.areaSize = size;
    this.#data = undefined;
    this.dataAddress = address + headroom;
    this.length = this.packetLength = size - headroom;
  }

  #dropExtras(): object | undefined {
    const osBuffer = this.detach();
    this.#extras = undefined;
    return osBuffer;
  }

  #release(): void {
    const osBuffer = this.#extras === undefined ? undefined : this.#dropExtras();
    this.#space.checker?.note(this, 'free');
    this.pool.takeBack(this);
    if (osBuffer !== undefined) this.pool.onOsBufferFree?.(osBuffer);
  }

  #freeChain(): void {
    this.checkOwned('chainFree');
    let { next } = this;
    next?.checkChainOwned('chainFree');
    this.#release();
    while (next !== undefined) next = next.free();
  }

  #returnFollowers(): void {
    for (let buffer = this.next; buffer !== undefined; buffer = buffer.next) buffer.#return();
  }

  #return(): void {
    this.#space.checker?.returned(this);
    this.#holder = undefined;
  }

  #checkSameBoard(other: Mbuf): void {
    checkMbuf('Mbuf: what is linked to it', other);
    if (other.#space !== this.#space) throw new IxError('IX_FAIL', `${String(other)} is on another board`);
  }

  #checkMayPrecede(successor: Mbuf): void {
    this.#checkSameBoard(successor);
    let links = 0;
    for (let buffer: Mbuf | undefined = successor; buffer; buffer = buffer.next) {
      if (buffer !== this && ++links < LONGEST_CHAIN) continue;
      throw new IxError('IX_FAIL', `Mbuf: chaining ${String(successor)} after ${String(this)} would make a loop`);
    }
  }

  #notOwned(call: string): IxError {
    const state = this.#holder === undefined ? 'has already been freed' : `is still with ${this.#holder}`;
    return new IxError('IX_FAIL', `${call}: ${String(this)} ${state}${this.#space.checker?.history(this) ?? ''}`);
  }
}
