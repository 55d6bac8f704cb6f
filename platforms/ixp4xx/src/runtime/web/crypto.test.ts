import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import type { CipherChoice } from '../cipher.js';
import * as node from '../node/crypto.js';
import * as variant from './crypto.js';

const web: typeof node = variant;
const bytes = (digits: string) => Uint8Array.from(Buffer.from(digits, 'hex'));
const hex = (data: Uint8Array) => Buffer.from(data).toString('hex');

const AES_KEY = '2b7e151628aed2a6abf7158809cf4f3c';
const AES_TEXT = '6bc1bee22e409f96e93d7e117393172aae2d8a571e03ac9c9eb76fac45af8e51';
const DES_KEY = '0123456789abcdef'.repeat(3);
const DES_TEXT = hex(Buffer.from('Now is the time for all '));

describe("a browser's ciphers", () => {
  it.each([
    [
      'SP 800-38A F.1.1',
      'aes',
      'ecb',
      AES_KEY,
      '',
      AES_TEXT,
      '3ad77bb40d7a3660a89ecaf32466ef97f5d3d58503b9699de785895a96fdbaaf',
    ],
    [
      'SP 800-38A F.2.1',
      'aes',
      'cbc',
      AES_KEY,
      '000102030405060708090a0b0c0d0e0f',
      AES_TEXT,
      '7649abac8119b246cee98e9b12e9197d5086cb9b507219ee95db113a917678b2',
    ],
    [
      'SP 800-38A F.5.1',
      'aes',
      'ctr',
      AES_KEY,
      'f0f1f2f3f4f5f6f7f8f9fafbfcfdfeff',
      AES_TEXT,
      '874d6191b620e3261bef6864990db6ce9806f66b7970fdff8617187bb9fffdff',
    ],
    ['FIPS 81 B1', '3des', 'ecb', DES_KEY, '', DES_TEXT, '3fa40e8a984d48156a271787ab8883f9893d51ec4b563b53'],
    [
      'FIPS 81 C1',
      '3des',
      'cbc',
      DES_KEY,
      '1234567890abcdef',
      DES_TEXT,
      'e5c7cdde872bf27c43e934008c389c0f683788499a7c05f6',
    ],
    [
      'SP 800-67 B.1',
      '3des',
      'ecb',
      '0123456789abcdef23456789abcdef01456789abcdef0123',
      '',
      hex(Buffer.from('The qufck brown fox jump')),
      'a826fd8ce53b855fcce21c8112256fe668d5c05dd9b6b900',
    ],
  ] as const)('give the vector of %s, both ways', (_, algorithm, mode, key, iv, plain, secret) => {
    const run = (encrypts: boolean, text: string) =>
      hex(web.startCipher({ algorithm, mode, encrypts }, bytes(key), bytes(iv)).update(bytes(text)));
    expect([run(true, plain), run(false, secret)]).toEqual([secret, plain]);
  });

  it.each([
    ['aes', 'ecb', 16],
    ['aes', 'cbc', 16],
    ['aes', 'ctr', 1],
    ['3des', 'ecb', 8],
    ['3des', 'cbc', 8],
  ] as const)("agree with Node.js's on %s-%s, piece by piece and at any alignment", (algorithm, mode, unit) => {
    const exactly = (length: number) => fc.uint8Array({ minLength: length, maxLength: length });
    const keys = fc.constantFrom(...(algorithm === 'aes' ? [16, 24, 32] : [24])).chain(exactly);
    const ivBytes = algorithm === 'aes' ? 16 : 8;
    const ivs = fc.oneof(exactly(ivBytes), fc.constant(new Uint8Array(ivBytes).fill(0xff)));
    const pieces = fc.array(fc.nat(unit === 1 ? 50 : 5).chain((count) => exactly(1 + count * unit)));
    fc.assert(
      fc.property(keys, ivs, pieces, fc.boolean(), (key, iv, padded, encrypts) => {
        const choice: CipherChoice = { algorithm, mode, encrypts };
        const [ours, theirs] = [web, node].map(({ startCipher }) => {
          const [ownKey, ownIv] = [key.slice(), iv.slice()];
          const cipher = startCipher(choice, ownKey, ownIv);
          ownKey.fill(0);
          ownIv.fill(0);
          return padded.map((piece) => hex(cipher.update(piece.subarray(1))));
        });
        expect(ours).toEqual(theirs);
      }),
      { seed: 1, numRuns: 40 },
    );
  });
});

it("a browser's hashes give the digests of FIPS 180 and RFC 1321", () => {
  expect(hex(web.digestOf('sha1', bytes('616263')))).toBe('a9993e364706816aba3e25717850c26c9cd0d89d');
  expect(hex(web.digestOf('md5', bytes('616263')))).toBe('900150983cd24fb0d6963f7d28e17f72');
});
