import { hex } from './driver/arguments.js';
import { IxError } from './error.js';
import type { OsalPort, PortRegister, PortRegisters } from './port.js';
import { swap16, swap32 } from './swaps.js';

/**
 * A mapped block of device registers. Offsets and values are those of the hardware manual in every endian mode: the
 * accessors undo whatever the bus does to a little-endian core's accesses. {@link Osal.ioMemMap} makes one. An offset
 * outside the block throws an {@link IxError} with `IX_FAIL`. An access that the bus fails throws the machine's own
 * error, unless {@link Osal.abortBind} has set a handler.
 */
export class IoRegion {
  /** Where the block starts. */
  readonly address: number;
  readonly #port: OsalPort;
  /** Kept signed, which lets the engine hold addresses above 2 GB without boxing them. */
  readonly #base: number;
  readonly #reversed: boolean;
  readonly #laneFlip: number;
  #size: number;

  /** @internal */
  constructor(port: OsalPort, address: number, size: number) {
    this.address = address;
    this.#port = port;
    this.#base = address | 0;
    this.#size = size;
    this.#reversed = port.endianMode === 'le-data';
    this.#laneFlip = port.endianMode === 'le-address' ? 3 : 0;
  }

  /**
   * Makes one 8-bit read on the bus.
   *
   * @param offset - Bytes from the start of the block.
   * @returns From 0 to 0xff.
   * @category Reading
   * @cName IX_OSAL_READ_BYTE
   */
  read8(offset: number): number {
    return this.#port.read8(this.#at(offset) ^ this.#laneFlip);
  }

  /**
   * Makes one 16-bit read on the bus.
   *
   * @param offset - Bytes from the start of the block, a multiple of 2.
   * @returns From 0 to 0xffff.
   * @category Reading
   * @cName IX_OSAL_READ_SHORT
   */
  read16(offset: number): number {
    const value = this.#port.read16(this.#at(offset) ^ (this.#laneFlip & 2));
    return this.#reversed ? swap16(value) : value;
  }

  /**
   * Makes one 32-bit read on the bus.
   *
   * @param offset - Bytes from the start of the block, a multiple of 4.
   * @returns From 0 to 0xffffffff.
   * @category Reading
   * @cName IX_OSAL_READ_LONG
   */
  read32(offset: number): number {
    return this.readBits(offset) >>> 0;
  }

  /**
   * Reads a word of flags. Unlike {@link read32}, it lets the engine pass the word on without boxing when bit 31 is
   * set.
   *
   * @param offset - Bytes from the start of the block, a multiple of 4.
   * @returns The word, signed.
   * @category Reading
   */
  readBits(offset: number): number {
    const value = this.#port.read32(this.#at(offset));
    return (this.#reversed ? swap32(value) : value) | 0;
  }

  /**
   * Makes one 8-bit write on the bus.
   *
   * @param offset - Bytes from the start of the block.
   * @param value - Its low 8 bits are written.
   * @category Writing
   * @cName IX_OSAL_WRITE_BYTE
   */
  write8(offset: number, value: number): void {
    this.#port.write8(this.#at(offset) ^ this.#laneFlip, value & 0xff);
  }

  /**
   * Makes one 16-bit write on the bus.
   *
   * @param offset - Bytes from the start of the block, a multiple of 2.
   * @param value - Its low 16 bits are written.
   * @category Writing
   * @cName IX_OSAL_WRITE_SHORT
   */
  write16(offset: number, value: number): void {
    this.#port.write16(this.#at(offset) ^ (this.#laneFlip & 2), this.#reversed ? swap16(value) : value & 0xffff);
  }

  /**
   * Makes one 32-bit write on the bus.
   *
   * @param offset - Bytes from the start of the block, a multiple of 4.
   * @param value - Its low 32 bits are written.
   * @category Writing
   * @cName IX_OSAL_WRITE_LONG
   */
  write32(offset: number, value: number): void {
    this.#port.write32(this.#at(offset), (this.#reversed ? swap32(value) : value) | 0);
  }

  /**
   * Changes some bits of a word, by a read and a write. It does not suit a register whose bits are cleared by writing
   * ones.
   *
   * @param offset - Bytes from the start of the block, a multiple of 4.
   * @param mask - Ones for the bits to change.
   * @param value - What they become, already shifted into place.
   * @category Writing
   */
  update32(offset: number, mask: number, value: number): void {
    this.write32(offset, (this.read32(offset) & ~mask) | (value & mask));
  }

  /**
   * Ends the mapping. Any later access is refused.
   *
   * @category Ending
   * @cName ixOsalIoMemUnmap
   */
  unmap(): void {
    this.#size = 0;
  }

  /** @internal One of its words, for a data path to keep for as long as the region is mapped. */
  register(offset: number): PortRegister {
    return this.#port.mapRegister?.(this.#at(offset)) ?? new RegionRegister(this, offset);
  }

  #at(offset: number): number {
    if (offset >>> 0 >= this.#size) throw this.#outside(offset);
    return (this.#base + offset) | 0;
  }

  #outside(offset: number): IxError {
    const state = this.#size === 0 ? 'has been unmapped' : `has only ${this.#size} bytes`;
    return new IxError('IX_FAIL', `offset ${hex(offset, 1)}: the I/O region at ${hex(this.address)} ${state}`);
  }
}

/**
 * A region whose words the machine has decoded beforehand. As a class of its own it also keeps what the engine learns
 * of these accesses apart from what it learns of every other block's.
 */
class DecodedRegion extends IoRegion {
  readonly #registers: PortRegisters;
  #end: number;

  constructor(port: OsalPort, address: number, size: number, registers: PortRegisters) {
    super(port, address, size);
    this.#registers = registers;
    this.#end = size;
  }

  override read32(offset: number): number {
    return this.readBits(offset) >>> 0;
  }

  override readBits(offset: number): number {
    return offset >>> 0 < this.#end ? this.#registers.read32(offset) : super.readBits(offset);
  }

  override write32(offset: number, value: number): void {
    if (offset >>> 0 < this.#end) this.#registers.write32(offset, value | 0);
    else super.write32(offset, value);
  }

  override unmap(): void {
    this.#end = 0;
    super.unmap();
  }
}

class RegionRegister implements PortRegister {
  readonly #region: IoRegion;
  readonly #offset: number;

  constructor(region: IoRegion, offset: number) {
    this.#region = region;
    this.#offset = offset;
  }

  read(): number {
    return this.#region.readBits(this.#offset);
  }

  write(value: number): void {
    this.#region.write32(this.#offset, value);
  }
}

export function mapRegion(port: OsalPort, address: number, size: number): IoRegion {
  const registers = port.mapRegisters?.(address, size);
  return registers ? new DecodedRegion(port, address, size, registers) : new IoRegion(port, address, size);
}
