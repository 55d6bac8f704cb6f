import fc from 'fast-check';
import { expect, it } from 'vitest';
import * as node from '../node/bytes.js';
import * as variant from './bytes.js';

const web: typeof node = variant;

it("a browser's CRC-32 has the catalogue's check value", () => {
  expect(web.crc32(Buffer.from('123456789'))).toBe(0xcbf43926);
});

it('a browser sums, searches and swaps bytes as Node.js does', () => {
  const few = (minLength: number, maxLength: number) => fc.uint8Array({ max: 2, minLength, maxLength, size: 'max' });
  fc.assert(
    fc.property(few(1, 60), few(1, 4), fc.nat(8), (bytes, pattern, from) => {
      const [ours, theirs] = [web, node].map(({ crc32, indexOfBytes, swapWords }) => {
        const swapped = bytes.slice().subarray(1, 1 + ((bytes.length - 1) & ~3));
        swapWords(swapped);
        return [crc32(bytes, crc32(pattern)), indexOfBytes(bytes.subarray(1), pattern, from), swapped];
      });
      expect(ours).toEqual(theirs);
    }),
    { seed: 1 },
  );
});
