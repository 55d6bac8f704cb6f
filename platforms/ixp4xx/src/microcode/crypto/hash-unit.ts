import { digestOf } from '#ixp4xx/crypto';
import type { Sdram } from '../../bus/sdram.js';
import { hex } from '../../hex.js';
import type { HashName } from '../../runtime/cipher.js';
import { Refusal } from '../request-engine.js';
import { md5Block, sha1Block, wipeSchedule, type Compression } from './compression.js';
import type { Packet } from './packet.js';

interface Algorithm {
  readonly name: HashName;
  /** The configuration word less its digest length: byte-swap flags, the algorithm, and the words of state. */
  readonly configuration: number;
  readonly bytes: number;
  readonly littleEndian: boolean;
  readonly compress: Compression;
}

const SHA1: Algorithm = {
  name: 'sha1',
  configuration: 0x00000005,
  bytes: 20,
  littleEndian: false,
  compress: sha1Block,
};
const MD5: Algorithm = {
  name: 'md5',
  configuration: 0xaa010004 | 0,
  bytes: 16,
  littleEndian: true,
  compress: md5Block,
};
const DIGEST_WORDS = 0xff00;
const BLOCK = 64;

/** The hash coprocessor. Its context is a configuration word, and then the inner and outer chaining variables. */
export class HashUnit {
  /** What the last call computed. */
  readonly digest = new Uint8Array(20);
  /** How much of a digest is the ICV. */
  icvBytes = 0;
  readonly #sdram: Sdram;
  readonly #digestView = new DataView(this.digest.buffer);
  readonly #state = new Int32Array(5);
  readonly #tail = new Uint8Array(2 * BLOCK);
  readonly #tailView = new DataView(this.#tail.buffer);
  #algorithm = SHA1;
  #variables = 0;

  constructor(sdram: Sdram) {
    this.#sdram = sdram;
  }

  get digestBytes(): number {
    return this.#algorithm.bytes;
  }

  configure(context: number): void {
    const word = this.#sdram.read32(context);
    this.#algorithm = (word & ~DIGEST_WORDS) === MD5.configuration ? MD5 : SHA1;
    this.#variables = context + 4;
    this.icvBytes = (word & DIGEST_WORDS) >> 6;
    const known = (word & ~DIGEST_WORDS) === this.#algorithm.configuration;
    if (!known || this.icvBytes === 0 || this.icvBytes > this.digestBytes)
      throw new Refusal(`its context at ${hex(context)} names no hash`);
  }

  /** The ordinary digest. */
  hash(packet: Packet, length: number): void {
    this.digest.set(digestOf(this.#algorithm.name, packet.slice(0, length)));
  }

  /** The state after whole blocks, unpadded, which is how a padded key becomes a chaining variable. */
  chain(packet: Packet, length: number): void {
    if (length % BLOCK !== 0) throw new Refusal(`a chaining variable needs whole blocks, not ${length} bytes`);
    this.#resume(this.#variables);
    this.#absorb(packet.view, length);
    this.#publish();
    packet.bytes.fill(0, 0, length);
  }

  hmac(packet: Packet, length: number): void {
    const whole = length - (length % BLOCK);
    this.#resume(this.#variables);
    this.#absorb(packet.view, whole);
    this.#finish(packet.bytes, whole, length);
    this.#resume(this.#variables + this.digestBytes);
    this.#finish(this.digest, 0, this.digestBytes);
  }

  clear(): void {
    this.#state.fill(0);
    this.digest.fill(0);
    this.#tail.fill(0);
    wipeSchedule();
  }

  #resume(address: number): void {
    const { bytes, littleEndian } = this.#algorithm;
    for (let at = 0; at < bytes; at += 4) {
      this.#tailView.setInt32(0, this.#sdram.read32(address + at));
      this.#state[at >> 2] = this.#tailView.getInt32(0, littleEndian);
    }
  }

  #absorb(data: DataView, length: number): void {
    const { compress } = this.#algorithm;
    for (let offset = 0; offset < length; offset += BLOCK) compress(this.#state, data, offset);
  }

  /** Pads the last bytes of a message. Its length includes the key's block, which the chaining variable stands for. */
  #finish(message: Uint8Array, start: number, length: number): void {
    const { littleEndian } = this.#algorithm;
    const rest = length - start;
    const padded = rest < BLOCK - 8 ? BLOCK : 2 * BLOCK;
    this.#tail.fill(0);
    for (let index = 0; index < rest; index++) this.#tail[index] = message[start + index];
    this.#tail[rest] = 0x80;
    this.#tailView.setUint32(padded - (littleEndian ? 8 : 4), 8 * (BLOCK + length), littleEndian);
    this.#absorb(this.#tailView, padded);
    this.#publish();
  }

  #publish(): void {
    const { bytes, littleEndian } = this.#algorithm;
    for (let at = 0; at < bytes; at += 4) this.#digestView.setInt32(at, this.#state[at >> 2], littleEndian);
  }
}
