import { startCipher } from '#ixp4xx/crypto';
import type { Sdram } from '../../bus/sdram.js';
import { ByteBuffer } from '../../byte-buffer.js';
import { hex } from '../../hex.js';
import type { CipherChoice, RunningCipher } from '../../runtime/cipher.js';
import { Refusal } from '../request-engine.js';
import { fromReverseKey, toReverseKey } from './aes-key-schedule.js';

// The configuration word.
const KEY_WORDS = 0xff;
const VARIANT_SHIFT = 8;
const FORWARD = 0x400;
const AES = 0x800;
const MODE_SHIFT = 12;
const MODES = ['ecb', 'ctr', 'cbc', 'cbc', 'ccm', 'ccm'] as const;
/** Of DES: one key, two keys or three. Its key field has six words whatever the variant. */
const DES_KEY_WORDS = 6;
const ZERO_BLOCK = new Uint8Array(16);
const AES_CTR: CipherChoice = { algorithm: 'aes', mode: 'ctr', encrypts: true };
const AES_CBC: CipherChoice = { algorithm: 'aes', mode: 'cbc', encrypts: true };

/** The DES and AES coprocessors. Their context is a configuration word and the key; to decrypt, AES's reverse key. */
export class CipherUnit {
  isAes = false;
  mode: (typeof MODES)[number] = 'ecb';
  keyBytes = 0;
  readonly #sdram: Sdram;
  readonly #loaded = new Int32Array(9);
  readonly #key = new ByteBuffer(32);
  readonly #iv = new Uint8Array(16);
  /** ECB and CBC keep their cipher while the key stays. This is the block that it will chain from. */
  readonly #chained = new Uint8Array(16);
  #running: RunningCipher | undefined;

  constructor(sdram: Sdram) {
    this.#sdram = sdram;
  }

  get blockBytes(): number {
    return this.isAes ? 16 : 8;
  }

  configure(context: number): void {
    const word = this.#sdram.read32(context);
    const variant = (word >> VARIANT_SHIFT) & 3;
    const mode = MODES.at(word >>> MODE_SHIFT);
    const isAes = (word & AES) !== 0;
    const keyWords = isAes ? 4 + 2 * variant : DES_KEY_WORDS;
    if (!mode || variant === 3 || (word & KEY_WORDS) !== keyWords || (!isAes && mode !== 'ecb' && mode !== 'cbc'))
      throw new Refusal(`its context at ${hex(context)} names no cipher`);
    this.isAes = isAes;
    this.mode = mode;
    this.keyBytes = 4 * keyWords;
    for (let index = 0; index <= keyWords; index++) {
      const value = this.#sdram.read32(context + 4 * index);
      if (value !== this.#loaded[index]) this.#running = undefined;
      this.#loaded[index] = value;
    }
  }

  reverseKey(): Uint8Array {
    const key = this.#forwardKey();
    toReverseKey(key);
    return key;
  }

  /** Encrypts or decrypts in place, in ECB, CBC or CTR mode. */
  transform(data: Uint8Array, ivAddress: number): void {
    if (this.mode === 'ctr') data.set(this.keyStream(ivAddress).update(data));
    else if (data.length % this.blockBytes !== 0) throw new Refusal(`${data.length} bytes are not whole cipher blocks`);
    else if (this.mode === 'ecb') data.set(this.#cipher().update(data));
    else if (data.length > 0) this.#chain(data, this.#readIv(ivAddress));
  }

  /** AES in counter mode, from that block on. */
  keyStream(counterAddress: number): RunningCipher {
    return startCipher(AES_CTR, this.#forwardKey(), this.#readIv(counterAddress));
  }

  /** The last block of AES-CBC over whole header blocks and a message padded with zeros. */
  cbcMac(header: Uint8Array, message: Uint8Array): Uint8Array {
    const cipher = startCipher(AES_CBC, this.#forwardKey(), ZERO_BLOCK);
    const blocks = new Uint8Array(header.length + ((message.length + 15) & ~15));
    blocks.set(header);
    blocks.set(message, header.length);
    return cipher.update(blocks).subarray(-16);
  }

  clear(): void {
    this.#running = undefined;
    this.#loaded.fill(0);
    this.#key.bytes.fill(0);
  }

  /** Starting afresh from an IV equals going on from the last block, with the difference put into the first. */
  #chain(data: Uint8Array, iv: Uint8Array): void {
    const cipher = this.#cipher();
    const { blockBytes } = this;
    const chained = this.#chained;
    const last = data.length - blockBytes;
    if (this.#loaded[0] & FORWARD) {
      for (let index = 0; index < blockBytes; index++) data[index] ^= iv[index] ^ chained[index];
      data.set(cipher.update(data));
      for (let index = 0; index < blockBytes; index++) chained[index] = data[last + index];
      return;
    }
    const plain = cipher.update(data);
    for (let index = 0; index < blockBytes; index++) {
      plain[index] ^= iv[index] ^ chained[index];
      chained[index] = data[last + index];
    }
    data.set(plain);
  }

  #cipher(): RunningCipher {
    if (this.#running) return this.#running;
    const choice: CipherChoice = {
      algorithm: this.isAes ? 'aes' : '3des',
      mode: this.mode === 'cbc' ? 'cbc' : 'ecb',
      encrypts: (this.#loaded[0] & FORWARD) !== 0,
    };
    return (this.#running = startCipher(
      choice,
      this.#forwardKey(),
      this.#chained.fill(0).subarray(0, this.blockBytes),
    ));
  }

  #forwardKey(): Uint8Array {
    const word = this.#loaded[0];
    const key = this.#key.view(this.keyBytes);
    // DES with fewer than three keys is 3DES with keys repeated.
    const period = this.isAes ? key.length : 8 * (1 + ((word >> VARIANT_SHIFT) & 3));
    for (let index = 0; index < key.length; index++)
      key[index] = this.#loaded[1 + ((index % period) >> 2)] >> (24 - 8 * (index & 3));
    if (this.isAes && !(word & FORWARD)) fromReverseKey(key);
    return key;
  }

  #readIv(address: number): Uint8Array {
    this.#iv.set(this.#sdram.read(address, 16));
    return this.#iv;
  }
}
