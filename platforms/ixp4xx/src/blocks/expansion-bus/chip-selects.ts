import { BusError } from '../../bus/bus-error.js';
import type { Bus } from '../../bus/bus.js';
import { EXPANSION_BUS_BASE as BASE } from '../../bus/memory-map.js';
import type { Peripheral } from '../../bus/peripheral.js';
import { hex } from '../../hex.js';
import type { ExpansionBus } from './expansion-bus.js';

/** A device on the expansion bus. It sees one cycle at a time, as wide as its chip select is set to be. */
export interface ExpansionDevice {
  /** Its name, for reports. */
  readonly name: string;
  /** What it puts on the data lines for that byte address. `undefined` says that there is no register. */
  read(address: number): number | undefined;
  /** Takes what is on the data lines. `false` says that there is no register. */
  write(address: number, value: number): boolean;
  /** Puts the device into its power-on state. */
  reset(): void;
  /** As {@link Peripheral.steadyUntil}, for a read of any of its addresses. Without it, no poll of the device is skipped. */
  steadyUntil?(): number;
}

/** How a board wires a device to a chip select. */
export interface ChipSelectOptions {
  /** What the board's boot loader leaves in EXP_TIMING_CSn. Without it, only chip select 0 starts out enabled. */
  timing?: number;
  /** The device's address at the start of the window, for one that spans several chip selects. The default is 0. */
  firstAddress?: number;
  /** Whether it gives way to a device that is attached or mapped there later. It is then not in the memory map, and is not reset. */
  yields?: boolean;
}

/** Checks the parity of each access, and may fail it with a `BusError`. */
export interface CycleCheck {
  accessed(chipSelect: number, offset: number, bytes: number, writing: boolean, address: number): void;
}

interface Wiring {
  readonly device: ExpansionDevice;
  readonly firstAddress: number;
  readonly yields: boolean;
}

const Timing = {
  ByteWide: 1 << 0,
  Writable: 1 << 1,
  WordWide: 1 << 2,
  BytesOfHalfWords: 1 << 6,
  Size32Megabytes: 1 << 9,
  Enabled: 1 << 31,
} as const;
const SIZE_SHIFT = 10;
const SMALLEST_SIZE = 512;
const WINDOW_BYTES = 1 << 24;
const CHIP_SELECTS = 8;
/** An enabled chip select with no device makes its cycles all the same, and the data lines float high. */
const NOTHING: Wiring = {
  device: { name: 'expansion bus', read: () => -1, write: () => true, reset: () => undefined },
  firstAddress: 0,
  yields: true,
};

/**
 * The expansion bus's eight chip selects, 16 MB apart from 0x50000000. Once any of an IXP46x's is set to 32 MB, they
 * are all 32 MB apart. Only windows with a device are in the memory map.
 */
export class ChipSelects {
  /** @internal */
  check: CycleCheck | undefined;
  readonly #bus: Bus;
  readonly #controller: ExpansionBus;
  readonly #is46x: boolean;
  readonly #fault: (block: string, message: string) => void;
  readonly #wired = Array<Wiring>(CHIP_SELECTS).fill(NOTHING);
  #spacing = WINDOW_BYTES;
  /** The device that the last access went to, if that was a read that left no report. */
  #lastQuietRead: ExpansionDevice | undefined = undefined;

  /** @internal */
  constructor(bus: Bus, controller: ExpansionBus, is46x: boolean, fault: (block: string, message: string) => void) {
    this.#bus = bus;
    this.#controller = controller;
    this.#is46x = is46x;
    this.#fault = fault;
    controller.onMemoryMap = (flashAtZero) => (bus.flashAtZero = flashAtZero);
    controller.onTimingChange = () => this.#placeWindows();
    bus.fallback = { base: BASE, size: 2 * CHIP_SELECTS * WINDOW_BYTES, peripheral: this.#window(0, NOTHING.device) };
  }

  /** Wires a device to a chip select, 0 to 7. */
  attach(chipSelect: number, device: ExpansionDevice, options: ChipSelectOptions = {}): void {
    const { timing, firstAddress = 0, yields = false } = options;
    if (!Number.isInteger(chipSelect) || chipSelect < 0 || chipSelect >= CHIP_SELECTS)
      throw new RangeError(`a chip select is from 0 to 7, got ${chipSelect}`);
    const holder = this.#wired[chipSelect];
    if (!holder.yields) throw new RangeError(`chip select ${chipSelect} is taken by the ${holder.device.name}`);
    if (!yields)
      this.#bus.map(BASE + chipSelect * WINDOW_BYTES, WINDOW_BYTES, this.#window(chipSelect * WINDOW_BYTES, device));
    this.#wired[chipSelect] = { device, firstAddress, yields };
    if (timing !== undefined) this.#controller.setBootTiming(chipSelect, timing);
    this.#placeWindows();
  }

  #placeWindows(): void {
    this.#spacing = WINDOW_BYTES;
    for (let chipSelect = 0; chipSelect < CHIP_SELECTS; chipSelect++) {
      if (this.#sizeOf(this.#controller.timing(chipSelect)) > WINDOW_BYTES) this.#spacing = 2 * WINDOW_BYTES;
    }
    if (this.#spacing === WINDOW_BYTES) return;
    for (const [chipSelect, { device, yields }] of this.#wired.entries()) {
      if (yields) continue;
      for (const start of [2 * chipSelect * WINDOW_BYTES, (2 * chipSelect + 1) * WINDOW_BYTES]) {
        const first = BASE + start;
        const taken = this.#bus.mappings.some(({ base, size }) => base < first + WINDOW_BYTES && first < base + size);
        if (!taken) this.#bus.map(first, WINDOW_BYTES, this.#window(start, device));
      }
    }
  }

  /** A part of the memory map. Which chip select it belongs to is decided at each access. */
  #window(start: number, device: ExpansionDevice): Peripheral {
    const read = (offset: number, bytes: number): number => this.#transfer(start + offset, bytes, undefined);
    const write = (offset: number, bytes: number, value: number): boolean => {
      this.#transfer(start + offset, bytes, value);
      return true;
    };
    return {
      name: device.name,
      read: (offset) => read(offset, 4),
      write: (offset, value) => write(offset, 4, value),
      readNarrow: read,
      writeNarrow: write,
      reset: () => device.reset(),
      steadyUntil: () => this.#lastQuietRead?.steadyUntil?.() ?? 0,
    };
  }

  /** Makes the cycles of one access, the most significant part first. Without a value it is a read. */
  #transfer(position: number, bytes: number, value: number | undefined): number {
    this.#lastQuietRead = undefined;
    const chipSelect = (position / this.#spacing) | 0;
    if (chipSelect >= CHIP_SELECTS) throw new BusError('bus', BASE + position, 'nothing is mapped');
    const { device, firstAddress } = this.#wired[chipSelect];
    const timing = this.#controller.timing(chipSelect);
    const width = timing & Timing.ByteWide ? 1 : this.#is46x && timing & Timing.WordWide ? 4 : 2;
    if (!(timing & Timing.Enabled))
      throw new BusError(device.name, BASE + position, `chip select ${chipSelect} is disabled`);
    const writing = value !== undefined;
    const misuse = this.#misuse(timing, position & (this.#spacing - 1), bytes < width && width === 2, writing);
    if (misuse) this.#fault(device.name, `chip select ${chipSelect} ${misuse}, at ${hex(BASE + position)}`);
    if (writing && !(timing & Timing.Writable)) return 0;
    const offset = position & (this.#sizeOf(timing) - 1);
    this.check?.accessed(chipSelect, offset, bytes, writing, BASE + position);

    const part = Math.min(bytes, width);
    const mask = -1 >>> (32 - 8 * part);
    const lane = 8 * (width - part - (offset & (width - 1)));
    let result = 0;
    for (let done = 0; done < bytes; done += part) {
      const address = firstAddress + ((offset + done) & -width);
      const shift = 8 * (bytes - part - done);
      const data = value === undefined ? device.read(address) : 0;
      const taken = value === undefined || device.write(address, (((value >>> shift) & mask) << lane) >>> 0);
      if (data === undefined || !taken)
        throw new BusError(device.name, BASE + position, 'no register takes this access');
      result |= ((data >>> lane) & mask) << shift;
    }
    if (!writing && !misuse) this.#lastQuietRead = device;
    return result;
  }

  /** The manual gives an error response only for a disabled chip select, so these are reported and do not abort. */
  #misuse(timing: number, offset: number, byteOfHalfWord: boolean, writing: boolean): string | undefined {
    if (writing && !(timing & Timing.Writable)) return 'is write-protected, so a write was lost';
    if (offset >= this.#sizeOf(timing)) return `is set to only ${this.#sizeOf(timing)} bytes, so an address wrapped`;
    if (byteOfHalfWord && !(timing & Timing.BytesOfHalfWords))
      return 'is 16 bits wide and not set to take single bytes';
    return undefined;
  }

  #sizeOf(timing: number): number {
    if (this.#is46x && timing & Timing.Size32Megabytes) return 2 * WINDOW_BYTES;
    return SMALLEST_SIZE << ((timing >> SIZE_SHIFT) & 0xf);
  }
}
