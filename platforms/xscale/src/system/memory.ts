import { BusError, CoreBus, type Ixp4xx } from '@ixp400/ixp4xx';
import type { Timekeeper } from '../timekeeper.js';
import { Abort, FaultStatus } from './abort.js';
import { Control, Mmu, type Access } from './mmu.js';
import {
  deviceEntry,
  devicePageOf,
  IN_PAGE,
  MISS,
  PAGE_BITS,
  PAGE_BYTES,
  PageCache,
  tableFor,
  UNCHECKED,
} from './page-cache.js';
import { Watchpoints } from './watchpoints.js';

export type Size = 1 | 2 | 4;

/** Whatever must hear of stores to pages that hold translated code. Offsets are into SDRAM. */
export interface CodeGuard {
  holdsCode(offset: number): boolean;
  written(offset: number, length: number): void;
}

/** What a round trip to a block on the bus is taken to cost the core. */
const DEVICE_CYCLES = 50;
/** Where the two things that can be at address 0 always are. */
const SDRAM_ALIAS = 0x10000000;
const EXPANSION_BUS = 0x50000000;

/** Memory as the core sees it: through the MMU and the endian gasket, and on to the chip's bus. */
export class Memory {
  readonly bus: CoreBus;
  readonly mmu: Mmu;
  readonly pages: PageCache;
  readonly watchpoints = new Watchpoints();
  readonly ram: DataView;
  guard: CodeGuard | undefined = undefined;
  /** Set when the bus has refused an access. The core takes the abort after the instruction. */
  busErrorPending = false;
  /** Changes with each access to a block on the bus. The physical address of the last is kept. */
  deviceAccesses = 0;
  lastDevice = 0;
  /** While it is set, it is told what each word of SDRAM was before its first store. An access that walks the tables unsets it. */
  overwritten: Map<number, number> | undefined = undefined;
  /** Called when a store has put the flash at address 0, or taken it away. */
  onRemap: () => void = () => undefined;
  readonly #chip: Ixp4xx;
  readonly #time: Timekeeper;

  constructor(chip: Ixp4xx, time: Timekeeper, pageTable: Int32Array) {
    this.pages = new PageCache(pageTable);
    this.bus = new CoreBus(chip.bus, chip.expansionBus);
    this.mmu = new Mmu(this.bus);
    this.ram = chip.sdram.view;
    this.#chip = chip;
    this.#time = time;
    if (chip.errors) chip.errors.ecc.onWatch = () => this.pages.forgetAll();
  }

  /** What an address is exclusive-ored with, to find a byte or a half-word in big-endian SDRAM. */
  laneFlip(size: Size): number {
    return this.bus.littleEndian ? 4 - size : 0;
  }

  /** Throws an abort if the address has any of those bits, and software has asked for the check. */
  checkAlignment(address: number, lowBits: number): void {
    if (address & lowBits && this.mmu.control & Control.Alignment) throw this.misaligned(address);
  }

  misaligned(address: number): Abort {
    return this.mmu.abort.because(FaultStatus.Alignment, this.mmu.relocate(address));
  }

  isCachedSdram(address: number, user: boolean): boolean {
    return this.pages.table[tableFor(user, false) + (address >>> PAGE_BITS)] >= 0;
  }

  /** Loads from an aligned address. */
  read(address: number, size: Size, user: boolean): number {
    const page = this.pages.table[tableFor(user, false) + (address >>> PAGE_BITS)];
    if (page >= 0) {
      const at = (page | (address & IN_PAGE)) ^ this.laneFlip(size);
      return size === 4 ? this.ram.getInt32(at) : size === 2 ? this.ram.getUint16(at) : this.ram.getUint8(at);
    }
    return this.#load(page === MISS ? this.#reach(address, 'read', user) : this.#reachDevice(page, address), size);
  }

  /** Does what {@link read} does, where the page cache is known to have a block on the bus. It is small enough to inline. */
  readDevice(address: number, size: Size, user: boolean): number {
    return this.#load(
      this.#reachDevice(this.pages.table[tableFor(user, false) + (address >>> PAGE_BITS)], address),
      size,
    );
  }

  #load(physical: number, size: Size): number {
    try {
      return this.#readBus(physical, size);
    } catch (error) {
      this.#noteBusError(error);
      return 0;
    }
  }

  /** Stores to an aligned address. */
  write(address: number, size: Size, value: number, user: boolean): void {
    const page = this.pages.table[tableFor(user, true) + (address >>> PAGE_BITS)];
    if (page >= 0) {
      const at = (page | (address & IN_PAGE)) ^ this.laneFlip(size);
      if (this.overwritten?.has(at & ~3) === false) this.overwritten.set(at & ~3, this.ram.getInt32(at & ~3));
      if (size === 4) this.ram.setInt32(at, value);
      else if (size === 2) this.ram.setUint16(at, value);
      else this.ram.setUint8(at, value);
      return;
    }
    const physical = page === MISS ? this.#reach(address, 'write', user) : this.#reachDevice(page, address);
    try {
      this.#writeBus(physical, size, value);
    } catch (error) {
      this.#noteBusError(error);
    }
  }

  /** Just after {@link onRemap}, reads what was at an address before. `undefined` says that nothing has changed there. */
  peekBeforeRemap(address: number, size: Size): number | undefined {
    const moved = this.#chip.bus.flashAtZero ? SDRAM_ALIAS : EXPANSION_BUS;
    return this.#forDebugger(address, (physical) =>
      physical >>> 0 < SDRAM_ALIAS ? this.#readBus(moved + physical, size) : undefined,
    );
  }

  /** Reads for a debugger, whatever the permissions. `undefined` says that nothing is there. */
  peek(address: number, size: Size): number | undefined {
    return this.#forDebugger(address, (physical) => this.#readBus(physical, size));
  }

  /** Writes for a debugger, and returns whether anything was there. */
  poke(address: number, size: Size, value: number): boolean {
    const written = this.#forDebugger(address, (physical) => {
      this.#writeBus(physical, size, value);
      return true;
    });
    return written ?? false;
  }

  /** Writes a whole page for a loader, from that place in a view. It does nothing, and says so, unless that is plain SDRAM. */
  pokePage(address: number, source: DataView, start: number): boolean {
    const offset = this.#forDebugger(address, (physical) => this.#chip.bus.offsetInSdram(physical)) ?? -1;
    if (offset < 0 || !this.mmu.wholePage || this.#chip.bus.probe || !this.#isPlain(offset, true)) return false;
    const { ram, bus } = this;
    for (let at = 0; at < PAGE_BYTES; at += 4) ram.setInt32(offset + at, source.getInt32(start + at, bus.littleEndian));
    return true;
  }

  #forDebugger<T>(address: number, access: (physical: number) => T): T | undefined {
    try {
      const physical = this.mmu.translate(address, 'debug', false);
      this.bus.pageBit = this.mmu.pageBit;
      return access(physical);
    } catch (error) {
      if (error instanceof Abort || error instanceof BusError) return undefined;
      throw error;
    }
  }

  /** Translates, and remembers the page if every access to it may go the same way. */
  #reach(address: number, access: Access, user: boolean): number {
    const { mmu } = this;
    this.overwritten = undefined;
    const physical = mmu.translate(address, access, user);
    this.bus.pageBit = mmu.pageBit;
    const offset = this.#chip.bus.offsetInSdram(physical);
    const writing = access === 'write';
    const entry = offset < 0 ? deviceEntry(physical, mmu.pageBit) : offset & ~IN_PAGE;
    if (
      mmu.wholePage &&
      !this.watchpoints.coversPage(address, writing) &&
      (offset < 0 || this.#isPlain(offset, writing))
    )
      this.pages.add(tableFor(user, writing) + (address >>> PAGE_BITS), entry, mmu.unchecked ? UNCHECKED : mmu.domain);
    return offset < 0 ? this.#reachDevice(entry, address) : physical;
  }

  #isPlain(offset: number, writing: boolean): boolean {
    return !this.#chip.errors?.ecc.watching && !this.bus.dataCoherent && !(writing && this.guard?.holdsCode(offset));
  }

  /** Brings the chip's time up to the core's, and gives the physical address. */
  #reachDevice(entry: number, address: number): number {
    this.deviceAccesses = (this.deviceAccesses + 1) & 0xffff;
    this.#time.catchUp(DEVICE_CYCLES);
    this.bus.pageBit = (entry & 1) !== 0;
    return (this.lastDevice = devicePageOf(entry) | (address & IN_PAGE));
  }

  #readBus(physical: number, size: Size): number {
    return size === 4 ? this.bus.read32(physical) : size === 2 ? this.bus.read16(physical) : this.bus.read8(physical);
  }

  #writeBus(physical: number, size: Size, value: number): void {
    const swapping = this.#byteSwapping();
    const { flashAtZero } = this.#chip.bus;
    if (size === 4) this.bus.write32(physical, value);
    else if (size === 2) this.bus.write16(physical, value);
    else this.bus.write8(physical, value);
    const offset = this.#chip.bus.offsetInSdram(physical);
    if (offset >= 0) this.guard?.written(offset, size);
    else if (this.#byteSwapping() !== swapping) this.pages.forgetAll();
    if (this.#chip.bus.flashAtZero === flashAtZero) return;
    this.pages.forgetAll();
    this.onRemap();
  }

  #byteSwapping(): number {
    const { expansionBus } = this.#chip;
    return (expansionBus.swapsBytes(true) ? 1 : 0) + (expansionBus.swapsBytes(false) ? 1 : 0);
  }

  #noteBusError(error: unknown): void {
    if (!(error instanceof BusError)) throw error;
    this.busErrorPending = true;
    this.#chip.fault('core', `aborted by ${error.message}`);
  }
}
