/** A cipher that takes its input piece by piece, and pads nothing. ECB and CBC take whole blocks. */
export interface RunningCipher {
  update(data: Uint8Array): Uint8Array;
}

export interface CipherChoice {
  /** AES takes its size from the key. 3DES has three keys, and no counter mode. */
  readonly algorithm: 'aes' | '3des';
  readonly mode: 'ecb' | 'cbc' | 'ctr';
  readonly encrypts: boolean;
}

export type HashName = 'sha1' | 'md5';
