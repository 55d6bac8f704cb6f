import { BusError } from './bus-error.js';
import { BOOT_WINDOW_BYTES, EXPANSION_BUS_BASE, QUEUE_MANAGER_BASE, QUEUE_MANAGER_BYTES } from './memory-map.js';
import type { Peripheral } from './peripheral.js';
import type { BusProbe } from './probe.js';
import type { Sdram } from './sdram.js';

/** A range of the memory map. */
export interface Mapping {
  /** The first physical address. */
  readonly base: number;
  /** The size in bytes. */
  readonly size: number;
  /** What answers there. */
  readonly peripheral: Peripheral;
}

/** The loads and stores of one master. */
export type Accesses = Pick<Bus, `${'read' | 'write'}${8 | 16 | 32}`>;

/** SDRAM repeats through the first gigabyte, every 256 MB. */
const SDRAM_WINDOW_SHIFT = 30;
const SDRAM_ALIAS_MASK = 0x0fffffff;
/** Each APB block has a 4 KB page of the megabyte at 0xC8000000. */
const APB_MEGABYTE = 0xc80;
const APB_PAGE_BYTES = 0x1000;
const INTERRUPTS_PAGE = 3;
const INTERRUPTS_BASE = (APB_MEGABYTE << 20) + INTERRUPTS_PAGE * APB_PAGE_BYTES;
const TIMERS_PAGE = 5;
const TIMERS_BASE = (APB_MEGABYTE << 20) + TIMERS_PAGE * APB_PAGE_BYTES;

/**
 * The big-endian bus, with its memory map. Addresses and values are 32-bit patterns; words are read as signed.
 * An access that nothing answers throws {@link BusError}.
 */
export class Bus {
  /** @internal */
  probe: BusProbe | undefined = undefined;
  /** @internal What answers within its range wherever nothing is mapped. */
  fallback: Mapping | undefined = undefined;
  /** @internal Whether the expansion bus is at address 0 too, as EXP_CNFG0's MEM_MAP says. */
  flashAtZero = false;
  /** @internal With this, the fitted memory repeats as on a board, and it hears of each access to a repeat. Without it, one is an error. */
  onRepeatedSdram: ((address: number) => void) | undefined = undefined;
  readonly #sdram: Sdram;
  readonly #queues: Peripheral;
  readonly #mappings: Mapping[] = [];
  readonly #apbPages = new Array<Mapping | undefined>(256).fill(undefined);
  #interrupts: Peripheral | undefined = undefined;
  #timers: Peripheral | undefined = undefined;
  /** The NPE whose access is under way, if it is not the core's. */
  #npe: number | undefined = undefined;

  constructor(sdram: Sdram, queues: Peripheral) {
    this.#sdram = sdram;
    this.#queues = queues;
    this.map(QUEUE_MANAGER_BASE, QUEUE_MANAGER_BYTES, queues);
  }

  /** Every block but SDRAM, in order of address. */
  get mappings(): readonly Mapping[] {
    return this.#mappings;
  }

  /** Puts a block on the bus. */
  map(base: number, size: number, peripheral: Peripheral): void {
    const taken = this.#mappings.find((other) => base < other.base + other.size && other.base < base + size);
    if (taken) throw new BusError(taken.peripheral.name, base, `${peripheral.name} cannot be mapped over this block`);
    const mapping = { base, size, peripheral };
    this.#mappings.push(mapping);
    this.#mappings.sort((one, other) => one.base - other.base);
    if (base >>> 20 === APB_MEGABYTE) this.#apbPages[(base >>> 12) & 0xff] = mapping;
    if ((base | 0) === INTERRUPTS_BASE) this.#interrupts = peripheral;
    if ((base | 0) === TIMERS_BASE) this.#timers = peripheral;
  }

  /** @internal Where in SDRAM a physical address lies, or -1 if it does not. */
  offsetInSdram(address: number): number {
    if (address >>> SDRAM_WINDOW_SHIFT !== 0 || this.#inBootWindow(address)) return -1;
    const offset = address & SDRAM_ALIAS_MASK;
    if (offset < this.#sdram.size) return offset;
    this.onRepeatedSdram?.(address);
    return this.onRepeatedSdram ? offset % this.#sdram.size : -1;
  }

  /** @internal As {@link Peripheral.steadyUntil}, for an address that has just been read. A probe must see every read. */
  steadyUntil(address: number): number {
    if (this.probe !== undefined) return 0;
    const place = this.#inBootWindow(address) ? EXPANSION_BUS_BASE + address : address >>> 0;
    const mapping = this.#search(place);
    return mapping?.peripheral.steadyUntil?.(place - mapping.base) ?? 0;
  }

  /** @internal The bus, through which a probe learns that the accesses are that NPE's. */
  of(npe: number): Accesses {
    const as = <Result>(access: () => Result): Result => {
      this.#npe = npe;
      try {
        return access();
      } finally {
        this.#npe = undefined;
      }
    };
    return {
      read8: (address) => as(() => this.read8(address)),
      read16: (address) => as(() => this.read16(address)),
      read32: (address) => as(() => this.read32(address)),
      write8: (address, value) => as(() => this.write8(address, value)),
      write16: (address, value) => as(() => this.write16(address, value)),
      write32: (address, value) => as(() => this.write32(address, value)),
    };
  }

  /** Reads a word, as a signed number: `>>> 0` makes it unsigned. */
  read32(address: number): number {
    // Most traffic is the queue manager's and then the timers' and the interrupt controller's, so they are decoded first.
    if (this.probe !== undefined) return this.#read(address, 4);
    if ((address & ~(QUEUE_MANAGER_BYTES - 4)) === QUEUE_MANAGER_BASE) {
      return this.#queues.read(address & (QUEUE_MANAGER_BYTES - 1)) ?? this.#noRegister(this.#queues, address);
    }
    const interrupts = this.#interrupts;
    const timers = this.#timers;
    if ((address & ~(APB_PAGE_BYTES - 4)) === TIMERS_BASE && timers !== undefined)
      return (timers.read(address & (APB_PAGE_BYTES - 1)) ?? this.#noRegister(timers, address)) | 0;
    if ((address & ~(APB_PAGE_BYTES - 4)) !== INTERRUPTS_BASE || interrupts === undefined)
      return this.#read(address, 4);
    return interrupts.read(address & (APB_PAGE_BYTES - 1)) ?? this.#noRegister(interrupts, address);
  }

  /** Reads a half-word. */
  read16(address: number): number {
    return this.#read(address, 2);
  }

  /** Reads a byte. */
  read8(address: number): number {
    return this.#read(address, 1);
  }

  /** Writes a word. */
  write32(address: number, value: number): void {
    if ((address & ~(QUEUE_MANAGER_BYTES - 4)) !== QUEUE_MANAGER_BASE || this.probe !== undefined)
      this.#write(address, 4, value);
    else if (!this.#queues.write(address & (QUEUE_MANAGER_BYTES - 1), value)) this.#noRegister(this.#queues, address);
  }

  /** Writes a half-word. */
  write16(address: number, value: number): void {
    this.#write(address, 2, value & 0xffff);
  }

  /** Writes a byte. */
  write8(address: number, value: number): void {
    this.#write(address, 1, value & 0xff);
  }

  get #master(): 'core' | 'npe' {
    return this.#npe === undefined ? 'core' : 'npe';
  }

  #inBootWindow(address: number): boolean {
    return this.flashAtZero && address >>> 0 < BOOT_WINDOW_BYTES;
  }

  #read(address: number, bytes: 1 | 2 | 4): number {
    if (this.#inBootWindow(address)) return this.#read(EXPANSION_BUS_BASE + address, bytes);
    this.probe?.(this.#master, false, withoutAlias(address), bytes, this.#npe);
    if (address >>> SDRAM_WINDOW_SHIFT === 0) {
      const { view } = this.#sdram;
      const at = this.#sdramOffset(address, bytes);
      return bytes === 4 ? view.getInt32(at) : bytes === 2 ? view.getUint16(at) : view.getUint8(at);
    }
    const { base, peripheral } = this.#decode(address, bytes);
    const offset = (address - base) | 0;
    if (bytes === 4) return (peripheral.read(offset) ?? this.#noRegister(peripheral, address)) | 0;
    if (peripheral.readNarrow) return peripheral.readNarrow(offset, bytes) ?? this.#noRegister(peripheral, address);
    const word = peripheral.read(offset & ~3) ?? this.#noRegister(peripheral, address);
    return (word >>> (8 * (4 - bytes - (offset & 3)))) & (bytes === 2 ? 0xffff : 0xff);
  }

  #write(address: number, bytes: 1 | 2 | 4, value: number): void {
    if (this.#inBootWindow(address)) {
      this.#write(EXPANSION_BUS_BASE + address, bytes, value);
      return;
    }
    this.probe?.(this.#master, true, withoutAlias(address), bytes, this.#npe);
    if (address >>> SDRAM_WINDOW_SHIFT === 0) {
      const { view } = this.#sdram;
      const at = this.#sdramOffset(address, bytes);
      if (bytes === 4) view.setInt32(at, value);
      else if (bytes === 2) view.setUint16(at, value);
      else view.setUint8(at, value);
      return;
    }
    const { base, peripheral } = this.#decode(address, bytes);
    const offset = (address - base) | 0;
    let taken: boolean;
    if (bytes === 4) taken = peripheral.write(offset, value | 0);
    else if (peripheral.writeNarrow) taken = peripheral.writeNarrow(offset, bytes, value);
    else taken = peripheral.write(offset & ~3, Math.imul(value, bytes === 2 ? 0x00010001 : 0x01010101));
    if (!taken) this.#noRegister(peripheral, address);
  }

  #sdramOffset(address: number, bytes: number): number {
    const offset = this.offsetInSdram(address);
    if (offset < 0 || offset + bytes > this.#sdram.size) throw new BusError('SDRAM', address, 'no memory is fitted');
    return offset;
  }

  #decode(address: number, bytes: number): Mapping {
    const mapping =
      address >>> 20 === APB_MEGABYTE ? this.#apbPages[(address >>> 12) & 0xff] : this.#search(address >>> 0);
    if (!mapping) throw new BusError('bus', address, 'nothing is mapped');
    if (address & (bytes - 1)) throw new BusError(mapping.peripheral.name, address, `unaligned ${bytes}-byte access`);
    return mapping;
  }

  #search(address: number): Mapping | undefined {
    for (const mapping of this.#mappings) {
      if (covers(mapping, address)) return mapping;
    }
    return this.fallback && covers(this.fallback, address) ? this.fallback : undefined;
  }

  #noRegister(peripheral: Peripheral, address: number): never {
    throw new BusError(peripheral.name, address, 'no register takes this access');
  }
}

function covers({ base, size }: Mapping, address: number): boolean {
  return address >= base && address < base + size;
}

function withoutAlias(address: number): number {
  return address >>> SDRAM_WINDOW_SHIFT === 0 ? address & SDRAM_ALIAS_MASK : address >>> 0;
}
