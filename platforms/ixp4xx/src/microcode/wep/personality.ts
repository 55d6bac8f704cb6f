import { crc32 } from '#ixp4xx/bytes';
import type { Sdram } from '../../bus/sdram.js';
import { hex } from '../../hex.js';
import type { NpeHardware } from '../hardware.js';
import type { PersonalityFactory } from '../microcode.js';
import { DONE, MISMATCH, Refusal, RequestEngine, type RequestService } from '../request-engine.js';
import { Fuse } from '../../parts.js';
import { CRYPT_LENGTH, CRYPT_OFFSET, IV, OPERATION, RESULT } from '../crypto/descriptor.js';
import { Packet } from '../crypto/packet.js';

const REQUEST_QUEUE = 21;
const DONE_QUEUE = 22;
const SETUP_NANOSECONDS = 12_000;
const NANOSECONDS_PER_BYTE = 110;
const KEY_BYTES = 16;
const ICV_BYTES = 4;

// The descriptor is crypto's, and the operations are WEP's own. With neither of the middle bits, it is ARC4 alone.
const OP_FORWARD = 0x01;
const OP_COMBINED = 0x02;
const OP_CRC_ALONE = 0x04;
const OP_NOT_IN_PLACE = 0x08;
const OP_RESERVED = 0xf0;

/** ARC4 and the CRC-32 ICV in one pass. The ICV follows the data in the key stream, wherever it lies in memory. */
class WepService implements RequestService {
  readonly name = 'WEP';
  readonly #fuses: NpeHardware['fuses'];
  readonly #sdram: Sdram;
  readonly #permutation = new Uint8Array(256);
  #packet: Packet | undefined;

  constructor({ sdram, fuses }: NpeHardware) {
    this.#fuses = fuses;
    this.#sdram = sdram;
  }

  nanosecondsFor(descriptor: number): number {
    return SETUP_NANOSECONDS + NANOSECONDS_PER_BYTE * this.#sdram.read16(descriptor + CRYPT_LENGTH);
  }

  perform(descriptor: number): number {
    const sdram = this.#sdram;
    const operation = sdram.read8(descriptor + OPERATION);
    if (operation & OP_RESERVED || (operation & OP_COMBINED && operation & OP_CRC_ALONE))
      throw new Refusal(`WEP has no operation ${hex(operation)}`);
    const hasIcv = (operation & (OP_COMBINED | OP_CRC_ALONE)) !== 0;
    if (hasIcv && !this.#fuses.has(Fuse.Aal))
      throw new Refusal('the AAL coprocessor, which computes the CRC, is absent or disabled');
    const length = sdram.read16(descriptor + CRYPT_LENGTH);
    const icv = sdram.read32(descriptor + RESULT);
    const verifies = hasIcv && !(operation & OP_FORWARD);
    const packet = (this.#packet ??= new Packet(sdram));
    packet.load(descriptor, sdram.read16(descriptor + CRYPT_OFFSET), length, !(operation & OP_NOT_IN_PLACE));

    if (verifies) packet.view.setInt32(length, sdram.read32(icv));
    else if (hasIcv) packet.view.setUint32(length, crc32(packet.slice(0, length)), true);
    if (!(operation & OP_CRC_ALONE)) this.#arc4(descriptor + IV, packet.bytes, length + ICV_BYTES);
    const given = packet.view.getInt32(length);
    if (verifies) packet.view.setUint32(length, crc32(packet.slice(0, length)), true);
    if (hasIcv) sdram.write32(icv, packet.view.getInt32(length));
    packet.store();
    return given === packet.view.getInt32(length) ? DONE : MISMATCH;
  }

  /** node:crypto no longer has this cipher. */
  #arc4(key: number, data: Uint8Array, length: number): void {
    const permutation = this.#permutation;
    for (let index = 0; index < 256; index++) permutation[index] = index;
    for (let index = 0, other = 0; index < 256; index++) {
      other = (other + permutation[index] + this.#sdram.read8(key + (index % KEY_BYTES))) & 0xff;
      this.#swap(index, other);
    }
    for (let count = 1, other = 0; count <= length; count++) {
      other = (other + permutation[count & 0xff]) & 0xff;
      data[count - 1] ^= permutation[this.#swap(count & 0xff, other)];
    }
    permutation.fill(0);
  }

  /** Exchanges two entries, and gives their sum. */
  #swap(one: number, other: number): number {
    const permutation = this.#permutation;
    const held = permutation[one];
    permutation[one] = permutation[other];
    permutation[other] = held;
    return (held + permutation[one]) & 0xff;
  }
}

/** The WEP personality. */
export const wep: PersonalityFactory = (microcode) =>
  new RequestEngine(microcode, REQUEST_QUEUE, DONE_QUEUE, new WepService(microcode.hardware));
