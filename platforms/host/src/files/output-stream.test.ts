import { existsSync, readFileSync, write } from 'node:fs';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { scratchFolder } from '@ixp400/testing';
import { expect, it, vi } from 'vitest';
import { OutputStream } from './output-stream.js';

vi.mock('node:fs', { spy: true });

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

it('reports a disk that fills during a write in the background, and keeps no file', async () => {
  const path = scratchFolder()('out');
  const stream = new OutputStream(path);
  vi.mocked(write).mockImplementationOnce((...args: unknown[]) => {
    const done = args.at(-1) as (error: Error, written: number) => void;
    setImmediate(done, Object.assign(new Error('no space'), { code: 'ENOSPC' }), 0);
  });
  stream.writeBehind(() => undefined);
  for (let piece = 0; piece < 3; piece++) stream.write(new Uint8Array(500_000));
  await stream.settle();
  expect(() => stream.close()).toThrow(/the disk is full/);
  stream.discard();
  expect(existsSync(path)).toBe(false);
});
