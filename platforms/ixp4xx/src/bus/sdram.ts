import type { DmaWatcher } from '@ixp400/osal';
import { ByteBuffer } from '../byte-buffer.js';
import { BusError } from './bus-error.js';
import type { BusProbe } from './probe.js';
import { sharedMemory, type SharedMemory } from './shared-memory.js';

/** The longest single transfer: a 16-bit length and a trailer. */
const STAGING_BYTES = 0x10100;
/** Up to this length, copying word by word costs less than calling the engine's block copies. */
const SHORT_BYTES = 64;
/** The engine looks a method up anew at each call on a typed array, but only once on its prototype. */
const BYTE_ARRAY = Uint8Array.prototype;
const NPES = 3;
/** Room for the longest Ethernet frame, and what an NPE may add to it. */
const NPE_BUFFER_BYTES = 0x4000;
/** The staging and the NPEs' buffers, in whole pages of WebAssembly's. */
const SPARE_BYTES = 0x20000;
const CORE_ROOM_BYTES = 32 << 20;

/** @internal Big-endian words at addresses of SDRAM. */
export interface Words {
  getUint16(address: number): number;
  getInt32(address: number): number;
  setInt32(address: number, value: number): void;
}

/**
 * The SDRAM, stored in the bus's own big-endian order, and the way in which NPEs and other masters reach it.
 * An access outside it throws {@link BusError}.
 */
export class Sdram {
  /** The size in bytes. */
  readonly size: number;
  /**
   * An access below this address needs no more looking at. It is the size, or 0 while anyone is watching or the memory
   * has yet to be allocated.
   */
  #plainEnd = 0;
  #view: DataView = new DataView(new ArrayBuffer(0));
  #bytes: Uint8Array = new Uint8Array(0);
  /** The memory and, after it, room to stage reads and the NPEs' buffers: a copy within one array needs no view of its source. */
  #withStaging: Uint8Array = this.#bytes;
  #words: BigInt64Array = new BigInt64Array(0);
  #staging = new ByteBuffer(0);
  #watcher: DmaWatcher | undefined = undefined;
  #probe: BusProbe | undefined = undefined;
  /** The objects that stand for this memory: the chip's, and one for each NPE that has run. */
  #all: Sdram[] = [this];
  #npe: number | undefined = undefined;
  readonly #inspected: Words = {
    getUint16: (address) => this.read16(address),
    getInt32: (address) => this.read32(address),
    setInt32: (address, value) => this.write32(address, value),
  };
  /** Whether an XScale core may yet be fitted, and the memory that it would share with its translated code. */
  #awaitsCore = true;
  #shared: SharedMemory | undefined = undefined;

  constructor(size: number) {
    this.size = size;
  }

  /** @internal The same memory, through which a probe learns that the accesses are that NPE's. */
  of(npe: number): Sdram {
    const known = this.#all.find((each) => each.#npe === npe);
    if (known) return known;
    const port = new Sdram(this.size);
    port.#npe = npe;
    port.#all = this.#all;
    port.#follow(this);
    this.#all.push(port);
    return port;
  }

  /** All of the memory. It is always the same array. Its `buffer` is longer, and the rest of that is the model's own. */
  get bytes(): Uint8Array {
    if (this.#bytes.length === 0) this.#allocate();
    return this.#bytes;
  }

  /** The same memory, for the core's side of the bus. It is always the same view. */
  get view(): DataView {
    if (this.#bytes.length === 0) this.#allocate();
    return this.#view;
  }

  /** Told of every access made through this class's methods. */
  get watcher(): DmaWatcher | undefined {
    return this.#watcher;
  }

  set watcher(watcher: DmaWatcher | undefined) {
    this.#watcher = watcher;
    this.#share();
  }

  /** @internal */
  get probe(): BusProbe | undefined {
    return this.#probe;
  }

  set probe(probe: BusProbe | undefined) {
    this.#probe = probe;
    this.#share();
  }

  /** @internal Spares the address space that {@link roomForCore} takes, so that a process can hold many boards. */
  expectNoCore(): void {
    this.#awaitsCore = false;
  }

  /**
   * @internal 32 MB of zeros for the core's own use. Where the host allows, they lie in a `WebAssembly.Memory` that begins
   * with the SDRAM, so that translated code reaches both.
   */
  roomForCore(): { memory: SharedMemory | undefined; buffer: ArrayBuffer; start: number } {
    if (this.#bytes.length === 0) this.#allocate();
    const memory = this.#shared;
    if (memory) return { memory, buffer: memory.buffer, start: this.#roomStart };
    return { memory, buffer: new ArrayBuffer(CORE_ROOM_BYTES), start: 0 };
  }

  /** @internal The way to make several accesses within that range, with one look at it where nobody is watching. */
  wordsAt(address: number, length: number): Words {
    return address >= 0 && address + length < this.#plainEnd ? this.#view : this.#inspected;
  }

  /** @internal Likewise, but only if the address is not null, and the accesses can neither fail nor be seen. */
  plainWordsAt(address: number, length: number): Words | undefined {
    return address > 0 && address + length < this.#plainEnd ? this.#view : undefined;
  }

  /** Reads up to 64 KB and a little more. The result is valid until the next call. */
  read(address: number, length: number): Uint8Array {
    if (!this.#isPlain(address, length)) this.#inspectRead(address, length);
    const staged = this.#staging.view(length);
    BYTE_ARRAY.copyWithin.call(this.#withStaging, this.size, address, address + length);
    return staged;
  }

  /** @internal An NPE's own memory for a frame. No address on the bus reaches it. */
  npeBuffer(npeIndex: number): ByteBuffer {
    const start = this.size + STAGING_BYTES + npeIndex * NPE_BUFFER_BYTES;
    return new ByteBuffer(new Uint8Array(this.bytes.buffer, start, NPE_BUFFER_BYTES));
  }

  /** @internal Reads to that byte offset of an {@link npeBuffer}'s `ArrayBuffer`. It may spoil the next 64 bytes. */
  readInto(target: number, address: number, length: number): void {
    if (!this.#isPlain(address, length)) this.#inspectRead(address, length);
    if (length > SHORT_BYTES || (target | address) & 7) {
      BYTE_ARRAY.copyWithin.call(this.#withStaging, target, address, address + length);
      return;
    }
    const words = this.#words;
    const from = address >> 3;
    const to = target >> 3;
    words[to] = words[from];
    words[to + 1] = words[from + 1];
    words[to + 2] = words[from + 2];
    words[to + 3] = words[from + 3];
    words[to + 4] = words[from + 4];
    words[to + 5] = words[from + 5];
    words[to + 6] = words[from + 6];
    words[to + 7] = words[from + 7];
  }

  /** Writes bytes. */
  write(address: number, bytes: Uint8Array): void {
    if (!this.#isPlain(address, bytes.length)) this.#inspectWrite(address, bytes.length);
    BYTE_ARRAY.set.call(this.#bytes, bytes, address);
    this.#watcher?.didWrite(address, bytes.length);
  }

  /** Copies within the memory. */
  copy(destination: number, source: number, length: number): void {
    if (!this.#isPlain(source, length)) this.#inspectRead(source, length);
    if (!this.#isPlain(destination, length)) this.#inspectWrite(destination, length);
    BYTE_ARRAY.copyWithin.call(this.#bytes, destination, source, source + length);
    this.#watcher?.didWrite(destination, length);
  }

  /** Reads a byte. */
  read8(address: number): number {
    if (address < 0 || address >= this.#plainEnd) this.#inspectRead(address, 1);
    return this.#bytes[address];
  }

  /** Reads a half-word. */
  read16(address: number): number {
    if (address < 0 || address + 2 > this.#plainEnd) this.#inspectRead(address, 2);
    return this.#view.getUint16(address);
  }

  /** Reads a word, signed. */
  read32(address: number): number {
    if (address < 0 || address + 4 > this.#plainEnd) this.#inspectRead(address, 4);
    return this.#view.getInt32(address);
  }

  /** Writes a byte. */
  write8(address: number, value: number): void {
    if (address < 0 || address >= this.#plainEnd) this.#writeInspected(address, 1, value);
    else this.#bytes[address] = value;
  }

  /** Writes a half-word. */
  write16(address: number, value: number): void {
    if (address < 0 || address + 2 > this.#plainEnd) this.#writeInspected(address, 2, value);
    else this.#view.setUint16(address, value);
  }

  /** Writes a word. */
  write32(address: number, value: number): void {
    if (address < 0 || address + 4 > this.#plainEnd) this.#writeInspected(address, 4, value);
    else this.#view.setInt32(address, value);
  }

  get #roomStart(): number {
    return this.size + SPARE_BYTES;
  }

  /** The engine starts a collection for every 64 MB of arrays, touched or not, so a board that is idle has none. */
  #allocate(): void {
    const { size } = this;
    const length = size + STAGING_BYTES + NPES * NPE_BUFFER_BYTES;
    const [first] = this.#all;
    if (first.#awaitsCore) first.#shared = sharedMemory(this.#roomStart + CORE_ROOM_BYTES);
    const all = first.#shared ? new Uint8Array(first.#shared.buffer, 0, length) : new Uint8Array(length);
    this.#withStaging = all;
    this.#words = new BigInt64Array(all.buffer, 0, length >> 3);
    this.#bytes = all.subarray(0, size);
    this.#view = new DataView(all.buffer, 0, size);
    this.#staging = new ByteBuffer(all.subarray(size, size + STAGING_BYTES));
    this.#share();
  }

  #share(): void {
    for (const each of this.#all) each.#follow(this);
  }

  #follow(other: Sdram): void {
    this.#withStaging = other.#withStaging;
    this.#words = other.#words;
    this.#bytes = other.#bytes;
    this.#view = other.#view;
    this.#staging = other.#staging;
    this.#watcher = other.#watcher;
    this.#probe = other.#probe;
    this.#plainEnd = this.#watcher || this.#probe ? 0 : this.#bytes.length;
  }

  #isPlain(address: number, length: number): boolean {
    return address >= 0 && address + length < this.#plainEnd;
  }

  #inspectRead(address: number, length: number): void {
    if (address < 0 || address + length > this.bytes.length) throw outside('read', address, length);
    this.#probe?.('npe', false, address, length, this.#npe);
    this.#watcher?.read(address, length);
  }

  #inspectWrite(address: number, length: number): void {
    if (address < 0 || address + length > this.bytes.length) throw outside('write', address, length);
    this.#probe?.('npe', true, address, length, this.#npe);
    this.#watcher?.willWrite(address, length);
  }

  #writeInspected(address: number, length: 1 | 2 | 4, value: number): void {
    this.#inspectWrite(address, length);
    if (length === 4) this.#view.setInt32(address, value);
    else if (length === 2) this.#view.setUint16(address, value);
    else this.#bytes[address] = value;
    this.#watcher?.didWrite(address, length);
  }
}

function outside(access: string, address: number, length: number): BusError {
  return new BusError('SDRAM', address, `a ${access} of ${length} bytes is not within the memory`);
}
