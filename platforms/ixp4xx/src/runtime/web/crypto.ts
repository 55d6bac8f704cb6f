// Web Crypto will not do: it answers by promise, and has no ECB, DES or MD5.
import { cbc, ctr, ecb } from '@noble/ciphers/aes.js';
import { md5, sha1 } from '@noble/hashes/legacy.js';
import { TripleDESAlgo, WordArray } from 'crypto-es';
import type { CipherChoice, HashName, RunningCipher } from '../cipher.js';

/** Whole blocks, from an IV on. */
type Blocks = (data: Uint8Array, iv: Uint8Array) => Uint8Array;

const AES_BLOCK = 16;
const UNPADDED = { disablePadding: true };

/** The key and the IV may be changed afterwards. ECB ignores the IV. */
export function startCipher(choice: CipherChoice, key: Uint8Array, iv: Uint8Array): RunningCipher {
  if (choice.mode === 'ctr') return counterMode(Uint8Array.from(key), Uint8Array.from(iv));
  const blocks = choice.algorithm === 'aes' ? aesBlocks(choice, Uint8Array.from(key)) : desBlocks(choice, key);
  const chained = Uint8Array.from(iv);
  return {
    update(data) {
      if (data.length === 0) return new Uint8Array(0);
      const result = blocks(data, chained);
      if (choice.mode === 'cbc') chained.set((choice.encrypts ? result : data).subarray(-chained.length));
      return result;
    },
  };
}

export function digestOf(hash: HashName, message: Uint8Array): Uint8Array {
  return hash === 'md5' ? md5(message) : sha1(message);
}

function aesBlocks({ mode, encrypts }: CipherChoice, key: Uint8Array): Blocks {
  return (data, iv) => {
    const cipher = mode === 'cbc' ? cbc(key, iv, UNPADDED) : ecb(key, UNPADDED);
    return encrypts ? cipher.encrypt(data) : cipher.decrypt(data);
  };
}

/** The library's own modes hold a block back until the end, so it is given one block at a time. */
function desBlocks({ mode, encrypts }: CipherChoice, key: Uint8Array): Blocks {
  const des = new TripleDESAlgo(TripleDESAlgo._ENC_XFORM_MODE, new WordArray(wordsOf(key)), { iv: new WordArray() });
  // This makes the key schedule.
  des.reset();
  return (data, iv) => {
    const input = wordsOf(data);
    const words = input.slice();
    let [high, low] = mode === 'cbc' ? wordsOf(iv) : [0, 0];
    for (let at = 0; at < words.length; at += 2) {
      if (!encrypts) des.decryptBlock(words, at);
      words[at] ^= high;
      words[at + 1] ^= low;
      if (encrypts) des.encryptBlock(words, at);
      if (mode === 'cbc') [high, low] = (encrypts ? words : input).slice(at, at + 2);
    }
    const result = new DataView(new ArrayBuffer(data.length));
    words.forEach((word, index) => result.setInt32(4 * index, word));
    return new Uint8Array(result.buffer);
  };
}

function wordsOf(bytes: Uint8Array): number[] {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  return Array.from({ length: bytes.length >> 2 }, (_, index) => view.getInt32(4 * index));
}

function counterMode(key: Uint8Array, counter: Uint8Array): RunningCipher {
  let usedOfBlock = 0;
  return {
    update(data) {
      const aligned = new Uint8Array(usedOfBlock + data.length);
      aligned.set(data, usedOfBlock);
      const result = ctr(key, counter).encrypt(aligned).subarray(usedOfBlock);
      usedOfBlock = aligned.length % AES_BLOCK;
      for (let at = AES_BLOCK - 1, carry = aligned.length >> 4; at >= 0; at--) {
        carry += counter[at];
        counter[at] = carry;
        carry >>= 8;
      }
      return result;
    },
  };
}
