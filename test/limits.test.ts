// Each limit of docs/limits.md that no test beside its source holds at the very edge.
import { once } from 'node:events';
import { createServer, type AddressInfo } from 'node:net';
import { runEth } from '@ixp400/codelet-eth';
import { CaptureReader, InputStream, openLink } from '@ixp400/host';
import {
  captureBytes,
  ethernetFrame,
  ethernetRig,
  range,
  rejectsWith,
  scratchFolder,
  testBoard,
  writeCapture,
} from '@ixp400/testing';
import { describe, expect, it } from 'vitest';

const words = (...values: number[]) => Buffer.from(Uint32Array.from(values).buffer);
const firstRecordOf = (file: Uint8Array) => new CaptureReader(InputStream.of('x', file)).next();
const station = (number: number) => Uint8Array.of(2, 0, 0, 0, number >> 8, number);

describe('the stated limit holds, and one more is refused, for', () => {
  it('SDRAM', () => {
    for (const size of [8, 256]) expect(testBoard({ sdramMegabytes: size }).osal.memory.size).toBe(size * 2 ** 20);
    for (const size of [7, 257]) expect(() => testBoard({ sdramMegabytes: size })).toThrow('from 8 to 256');
  });

  it.each([
    [16_320, 16_320],
    [1522, undefined],
  ])('an Ethernet frame of %i bytes', async (longest, maxFrame) => {
    const frames = [longest, longest + 1].map((bytes) => ethernetFrame({ length: bytes - 4 }));
    const input = writeCapture(scratchFolder()('in'), frames);
    const summary = await runEth('bridge', { in: { 0: input }, maxFrame, learning: false });
    expect([summary.frames.forwarded, Object.values(summary.frames.dropped)]).toEqual([1, [1]]);
  });

  it('stations and firewall entries', () => {
    const { ethDb } = ethernetRig();
    for (const number of range(1, 4096)) ethDb.sourceLearn(0, 0x020000000000 + number);
    expect(ethDb.filteringDatabaseSearch(station(4096))).toBe(0);
    rejectsWith(() => ethDb.filteringStaticEntryProvision(0, station(4097)), 'IX_ETH_DB_NOMEM', '4096');
    ethDb.featureEnable(0, 'firewall');
    for (const number of range(1, 31)) ethDb.firewallEntryAdd(0, station(number));
    rejectsWith(() => ethDb.firewallEntryAdd(0, station(32)), 'IX_ETH_DB_NOMEM', '31');
  });

  it("a capture's record", () => {
    expect(firstRecordOf(captureBytes([new Uint8Array(262_144)]))).toBe(true);
    expect(() => firstRecordOf(captureBytes([new Uint8Array(262_145)]))).toThrow('the most is 262144');
  });

  it('a pcapng block', () => {
    const section = words(0x0a0d0d0a, 28, 0x1a2b3c4d, 1, -1, -1, 28);
    const customBlock = (bytes: number) => [words(0xbad, bytes), Buffer.alloc(bytes - 12), words(bytes)];
    const packet = [words(1, 20, 1, 0, 20), words(6, 36, 0, 0, 0, 4, 4, 0, 36)];
    const file = (bytes: number) => Buffer.concat([section, ...customBlock(bytes), ...packet]);
    expect(firstRecordOf(file(2 ** 24))).toBe(true);
    expect(() => firstRecordOf(file(2 ** 24 + 4))).toThrow('16777220');
  });

  it('a frame on a socket', async () => {
    const framed = (bytes: number) => Buffer.concat([words(bytes).reverse(), Buffer.alloc(bytes)]);
    const server = createServer((socket) =>
      socket.on('error', () => undefined).end(Buffer.concat([69_632, 69_633].map(framed))),
    );
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const heard: unknown[] = [];
    const link = await openLink(`connect:${(server.address() as AddressInfo).port}`, {
      frame: ({ length }) => heard.push(length),
      notice: (text) => heard.push(text),
      ended: () => heard.push('ended'),
    });
    await expect.poll(() => heard, { timeout: 30_000 }).toContain('ended');
    await link.close();
    server.close();
    expect(heard.slice(0, 2)).toEqual([69_632, expect.stringContaining('disconnected')]);
  });

  it('virtual time', async () => {
    const board = testBoard();
    await board.run({ seconds: 104 * 86_400 });
    await expect(async () => board.run({ seconds: 86_400 })).rejects.toThrow('104 days');
  });
});
