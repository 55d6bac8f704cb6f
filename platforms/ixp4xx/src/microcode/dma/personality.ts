import { swapWords } from '#ixp4xx/bytes';
import type { Accesses } from '../../bus/bus.js';
import type { Sdram } from '../../bus/sdram.js';
import { ByteBuffer } from '../../byte-buffer.js';
import type { NpeHardware } from '../hardware.js';
import type { PersonalityFactory } from '../microcode.js';
import { DONE, Refusal, RequestEngine, type RequestService } from '../request-engine.js';

/** Of NPE A, B and C. */
const REQUEST_QUEUES = [19, 24, 25];
const DONE_QUEUES = [20, 26, 27];

// The descriptor. Each side has a control byte, and both carry the mode.
const SOURCE = 0;
const DESTINATION = 4;
const SOURCE_CONTROL = 8;
const DESTINATION_CONTROL = 9;
const LENGTH = 10;

const WIDTH = 0x03;
const BURST = 0;
const MODE = 0x0c;
const COPY_AND_CLEAR = 0x00;
const COPY = 0x04;
const BYTE_SWAP = 0x08;
const BYTE_REVERSE = 0x0c;
const FIXED = 0x10;
/** By the width's code. A burst is of words. */
const ACCESS_BYTES = [4, 1, 2, 4];

const SETUP_NANOSECONDS = 1500;
const BURST_WORD_NANOSECONDS = 15;
const SINGLE_ACCESS_NANOSECONDS = 60;

function sideNanoseconds(control: number, length: number): number {
  if ((control & WIDTH) === BURST) return BURST_WORD_NANOSECONDS * ((length + 3) >> 2);
  return SINGLE_ACCESS_NANOSECONDS * Math.ceil(length / ACCESS_BYTES[control & WIDTH]);
}

/** The widest access up to the side's width that is aligned and does not pass the end. */
function accessBytes(control: number, address: number, left: number): number {
  let bytes = ACCESS_BYTES[control & WIDTH];
  while (bytes > left || address % bytes !== 0) bytes >>= 1;
  return bytes;
}

function checkSide(control: number, address: number, length: number): void {
  if (!(control & FIXED)) return;
  if ((control & WIDTH) === BURST) throw new Refusal('a fixed address cannot burst');
  if ((address | length) & (ACCESS_BYTES[control & WIDTH] - 1))
    throw new Refusal('a fixed address and the length must be multiples of the width');
}

/** Moves data between any two places on the bus. All of it is read before any is written. */
class DmaService implements RequestService {
  readonly name = 'DMA';
  readonly #sdram: Sdram;
  readonly #bus: Accesses;
  #buffer: ByteBuffer | undefined;

  constructor({ sdram, bus }: NpeHardware) {
    this.#sdram = sdram;
    this.#bus = bus;
  }

  nanosecondsFor(descriptor: number): number {
    const sdram = this.#sdram;
    const length = sdram.read16(descriptor + LENGTH);
    const reading = sdram.read8(descriptor + SOURCE_CONTROL);
    const sourcePasses = (reading & MODE) === COPY_AND_CLEAR && !(reading & FIXED) ? 2 : 1;
    const writing = sdram.read8(descriptor + DESTINATION_CONTROL);
    return SETUP_NANOSECONDS + sourcePasses * sideNanoseconds(reading, length) + sideNanoseconds(writing, length);
  }

  perform(descriptor: number): number {
    const sdram = this.#sdram;
    const source = sdram.read32(descriptor + SOURCE) >>> 0;
    const destination = sdram.read32(descriptor + DESTINATION) >>> 0;
    const reading = sdram.read8(descriptor + SOURCE_CONTROL);
    const writing = sdram.read8(descriptor + DESTINATION_CONTROL);
    const length = sdram.read16(descriptor + LENGTH);
    const mode = reading & MODE;
    if (length === 0) throw new Refusal('its length is 0');
    if (reading & writing & FIXED) throw new Refusal('both of its addresses are fixed');
    if (mode === BYTE_SWAP && length % 4 !== 0) throw new Refusal('only whole words can be swapped');
    checkSide(reading, source, length);
    checkSide(writing, destination, length);

    if (mode === COPY && !((reading | writing) & FIXED) && source < sdram.size && destination < sdram.size) {
      sdram.copy(destination, source, length);
      return DONE;
    }
    const buffer = (this.#buffer ??= new ByteBuffer(0x20000));
    const data = buffer.view(length);
    this.#read(source, reading, data);
    if (mode === COPY_AND_CLEAR) this.#clear(source, reading, length, buffer.bytes);
    else if (mode === BYTE_REVERSE) data.reverse();
    else if (mode === BYTE_SWAP) swapWords(data);
    this.#write(destination, writing, data);
    return DONE;
  }

  /** A done entry is a bare address, and a mode word of zero tells of a failure. */
  refused(descriptor: number): void {
    this.#sdram.write32(descriptor + SOURCE_CONTROL, 0);
  }

  /** The upper half of the buffer is never written, and serves as zeros. */
  #clear(address: number, control: number, length: number, buffer: Uint8Array): void {
    this.#write(address, control, buffer.subarray(-(control & FIXED ? ACCESS_BYTES[control & WIDTH] : length)));
  }

  #read(start: number, control: number, data: Uint8Array): void {
    const bus = this.#bus;
    if (start < this.#sdram.size) {
      const distinct = control & FIXED ? ACCESS_BYTES[control & WIDTH] : data.length;
      data.set(this.#sdram.read(start, distinct));
      for (let filled = distinct; filled < data.length; filled *= 2) data.copyWithin(filled, 0, filled);
      return;
    }
    for (let at = 0; at < data.length;) {
      const address = control & FIXED ? start : start + at;
      const bytes = accessBytes(control, address, data.length - at);
      const value = bytes === 4 ? bus.read32(address) : bytes === 2 ? bus.read16(address) : bus.read8(address);
      for (let lane = bytes - 1; lane >= 0; lane--) data[at++] = value >> (8 * lane);
    }
  }

  #write(start: number, control: number, data: Uint8Array): void {
    if (start < this.#sdram.size) {
      this.#sdram.write(start, control & FIXED ? data.subarray(-ACCESS_BYTES[control & WIDTH]) : data);
      return;
    }
    for (let at = 0; at < data.length;) {
      const address = control & FIXED ? start : start + at;
      const bytes = accessBytes(control, address, data.length - at);
      let value = 0;
      for (let lane = 0; lane < bytes; lane++) value = (value << 8) | data[at++];
      if (bytes === 4) this.#bus.write32(address, value);
      else if (bytes === 2) this.#bus.write16(address, value);
      else this.#bus.write8(address, value);
    }
  }
}

/** The DMA personality, which any NPE can have. */
export const dma: PersonalityFactory = (microcode) => {
  const { index } = microcode.npe;
  return new RequestEngine(microcode, REQUEST_QUEUES[index], DONE_QUEUES[index], new DmaService(microcode.hardware));
};
