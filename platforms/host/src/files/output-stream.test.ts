import { closeSync, openSync, readFileSync, writeFileSync } from 'node:fs';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { scratchFolder } from '@ixp400/testing';
import { expect, it } from 'vitest';
import { OutputStream } from './output-stream.js';
import { WriteBehind } from './write-behind.js';

it.each([1, 7, Infinity])('writes behind in order, with a turn of the event loop every %d pieces', async (every) => {
  const path = scratchFolder()('out');
  const stream = new OutputStream(path);
  const pieces = Array.from({ length: 40 }, (_, index) => Buffer.alloc(index === 20 ? 1_500_000 : 300_001, index));
  let asked = 0;
  stream.writeBehind(() => asked++);
  for (const [index, piece] of pieces.entries()) {
    stream.write(piece);
    if ((index + 1) % every === 0) await nextTurn();
  }
  await stream.settle();
  stream.close();
  expect(asked).toBeGreaterThan(8);
  expect(readFileSync(path).equals(Buffer.concat(pieces))).toBe(true);
});

it('keeps the error of a write in the background, and gives its buffer back', async () => {
  const path = scratchFolder()('read-only');
  writeFileSync(path, '');
  const descriptor = openSync(path, 'r');
  const writer = new WriteBehind(descriptor);
  let done = 0;
  writer.start(new Uint8Array(100), 0, () => done++);
  await writer.settle();
  closeSync(descriptor);
  expect([writer.failure, done]).toMatchObject([{ code: 'EBADF' }, 1]);
});
