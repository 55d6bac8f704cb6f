import { gzipSync } from 'node:zlib';
import { expect, it } from 'vitest';
import * as node from '../node/bytes.js';
import * as variant from './bytes.js';

const web: typeof node = variant;
const PACKED = gzipSync(Buffer.alloc(3 << 20, 'a kernel'));
const flipped = (at: number) => PACKED.map((byte, index) => (index === at ? ~byte : byte));

it.each([
  ['a whole file', PACKED],
  ['two members', Buffer.concat([PACKED, gzipSync('more')])],
  ['padding', Buffer.concat([PACKED, Buffer.alloc(9)])],
  ['other data after it', Buffer.concat([PACKED, Buffer.from('a device tree')])],
  ['a cut', PACKED.subarray(0, 100)],
  ['a wrong checksum', flipped(PACKED.length - 6)],
  ['a wrong header', flipped(2)],
])('a browser unpacks gzip with %s as Node.js does', (_, packed) => {
  const [ours, theirs] = [web, node].map(({ gunzip }) => {
    try {
      return Buffer.from(gunzip(packed, 4 << 20)).toString('latin1');
    } catch (error) {
      return (error as Error).message;
    }
  });
  expect(ours === theirs || [ours.slice(0, 40), theirs.slice(0, 40)]).toBe(true);
});

it('a browser stops unpacking at the limit', () => {
  expect(() => web.gunzip(PACKED, 2 << 20)).toThrow('it unpacks to over 2097152 bytes');
});
