import fc from 'fast-check';
import { expect, it } from 'vitest';
import * as node from '../node/xxhash.js';
import { loadXxHash } from './xxhash.js';

it("a browser's xxHash gives the published hashes of nothing", () => {
  const { xxh32, Xxh64 } = loadXxHash();
  expect([xxh32(new Uint8Array(0)), new Xxh64().digest()]).toEqual([0x02cc5d05, 0xef46db3751d8e999n]);
});

it("a browser's xxHash agrees with the native one, however the bytes are cut", () => {
  fc.assert(
    fc.property(fc.array(fc.uint8Array({ maxLength: 70, size: 'max' }), { maxLength: 5 }), (pieces) => {
      const [ours, theirs] = [loadXxHash(), node.loadXxHash()].map(({ Xxh32, Xxh64 }) =>
        [new Xxh32(), new Xxh64()].map((hash) => {
          for (const piece of pieces) hash.update(piece);
          return hash.digest();
        }),
      );
      expect(ours).toEqual(theirs);
    }),
    { seed: 1, numRuns: 300 },
  );
});
