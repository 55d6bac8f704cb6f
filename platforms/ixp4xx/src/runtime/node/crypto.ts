import { createCipheriv, createDecipheriv, createHash } from 'node:crypto';
import type { CipherChoice, HashName, RunningCipher } from '../cipher.js';

/** The key and the IV may be changed afterwards. ECB ignores the IV. */
export function startCipher(
  { algorithm, mode, encrypts }: CipherChoice,
  key: Uint8Array,
  iv: Uint8Array,
): RunningCipher {
  const name = `${algorithm === 'aes' ? `aes-${8 * key.length}` : 'des-ede3'}-${mode}`;
  const start = mode === 'ecb' ? null : iv;
  return (encrypts ? createCipheriv(name, key, start) : createDecipheriv(name, key, start)).setAutoPadding(false);
}

export function digestOf(hash: HashName, message: Uint8Array): Uint8Array {
  return createHash(hash).update(message).digest();
}
