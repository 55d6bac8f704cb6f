import { once } from 'node:events';
import * as fs from 'node:fs';
import { createServer, type AddressInfo, type Socket } from 'node:net';
import { gzipSync } from 'node:zlib';
import { runEth } from '@ixp400/codelet-eth';
import { armBytes, captureBytes, elfFile, ethernetFrame, scratchFolder } from '@ixp400/testing';
import { describe, expect, it, onTestFinished } from 'vitest';
import type { BootOptions } from '../codelets/cli/src/boot/options.js';
import { prepareBoot } from '../codelets/cli/src/boot/run.js';
import { formatKept, writeFirmware } from '../codelets/cli/src/firmware.js';

const text = (path: string) => fs.readFileSync(path, 'latin1');

describe('ixp400 firmware', () => {
  it("keeps a stranger's image and link under other names, writes through no link, and replaces its own", () => {
    const path = scratchFolder();
    for (const name of ['NPE-A', 'NPE-A.orig', 'real']) fs.writeFileSync(path(name), name);
    fs.symlinkSync('real', path('NPE-B'));
    expect(formatKept(writeFirmware(path('')))).toMatch(/NPE-A\.orig2\n.*NPE-B\.orig\n$/);
    expect(['NPE-A.orig', 'NPE-A.orig2', 'real'].map(path).map(text)).toEqual(['NPE-A.orig', 'NPE-A', 'real']);
    expect([fs.readlinkSync(path('NPE-B.orig')), fs.lstatSync(path('NPE-B')).isFile()]).toEqual(['real', true]);
    expect(formatKept(writeFirmware(path(''), { chip: 'ixp420' }))).toBe('');
  });
});

describe('a flash image', () => {
  function guest() {
    const [path, notices] = [scratchFolder(), [] as string[]];
    fs.writeFileSync(path('elf'), elfFile(armBytes('eafffffe @ b .')));
    fs.writeFileSync(path('flash'), 'mine');
    const boot = (options: BootOptions) => {
      const out = { console: path('log'), flash: path('flash') };
      const all = { elf: path('elf'), out, duration: 1, onNotice: (line: string) => notices.push(line), ...options };
      return prepareBoot(all)(all);
    };
    return { flash: path('flash'), path, notices, boot };
  }

  it('may be both input and output', async () => {
    const { flash, boot, notices } = guest();
    await boot({ in: { flash } });
    expect([fs.statSync(flash).size, text(flash).slice(0, 5), notices]).toEqual([16 << 20, 'mine\xff', []]);
  });

  it('that is about to be replaced by erased flash gets a notice, and stays if the run is stopped', async () => {
    const { flash, path, boot, notices } = guest();
    await boot({ signal: AbortSignal.abort() });
    expect(notices[0]).toContain(`add --in flash=${flash}`);
    expect([text(flash), fs.readdirSync(path(''))]).toEqual(['mine', ['elf', 'flash', 'log']]);
    await boot({});
    expect(fs.statSync(flash).size).toBe(16 << 20);
  });

  it.runIf(fs.existsSync('/dev/full'))('is saved when another output fails', async () => {
    const { flash, boot } = guest();
    await expect(boot({ report: '/dev/full' })).rejects.toThrow('cannot write /dev/full');
    expect(fs.statSync(flash).size).toBe(16 << 20);
  });
});

describe('an output', () => {
  it('that is a dangling link stays one, whether the run is refused or not', async () => {
    const path = scratchFolder();
    fs.symlinkSync('target', path('link'));
    await expect(runEth('bridge', { out: { 0: path('link'), 1: path('no/folder') } })).rejects.toThrow('cannot write');
    expect(fs.readdirSync(path(''))).toEqual(['link']);
    await runEth('bridge', { out: { 0: path('link') } });
    expect([fs.readlinkSync(path('link')), fs.existsSync(path('target'))]).toEqual(['target', true]);
  });

  it.runIf(process.getuid?.() === 0)('that root replaces keeps its owner and its mode', async () => {
    const out = scratchFolder()('out');
    fs.writeFileSync(out, 'old', { mode: 0o640 });
    fs.chownSync(out, 1234, 5678);
    await runEth('bridge', { out: { 1: out } });
    expect(fs.statSync(out)).toMatchObject({ uid: 1234, gid: 5678, mode: 0o100640 });
    expect(text(out)).not.toBe('old');
  });

  it('is not written from damaged gzip data, even if the run ends before the damage', async () => {
    const path = scratchFolder();
    const packed = gzipSync(captureBytes(Array.from({ length: 3000 }, () => ethernetFrame())), { level: 0 });
    packed[packed.length - 12] ^= 1;
    fs.writeFileSync(path('in'), packed);
    const running = runEth('bridge', { in: { 0: path('in') }, out: { 1: path('out') }, duration: 0.01 });
    await expect(running).rejects.toThrow('its gzip data is damaged');
    expect(fs.readdirSync(path(''))).toEqual(['in']);
  });
});

describe('a long compressed file that is no capture', () => {
  const stored = (bytes: Uint8Array) => gzipSync(bytes, { level: 0 });
  const capture = stored(captureBytes(Array.from({ length: 9000 }, () => ethernetFrame())));

  it.each([
    ['a Sun snoop capture', stored(Buffer.alloc(500_000, 'snoop\0'))],
    ['compressed twice', stored(capture)],
    ['its gzip data is damaged', Buffer.from(capture).fill(0, 15, 40)],
  ])('is refused with "%s"', async (cause, bytes) => {
    const path = scratchFolder()('in');
    fs.writeFileSync(path, bytes);
    await expect(runEth('bridge', { in: { 0: path } })).rejects.toThrow(cause);
  });
});

it('counts as forwarded only what a socket peer that does not read can still get', async () => {
  const server = createServer({ pauseOnConnect: true });
  onTestFinished(() => void server.close());
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const connection = once(server, 'connection') as Promise<[Socket]>;
  const link = { 1: `connect:${(server.address() as AddressInfo).port}` };
  const { frames } = await runEth('bridge', { generate: 1518, duration: 1, link, learning: false });
  let bytes = 0;
  for await (const chunk of (await connection)[0]) bytes += (chunk as Buffer).length;
  expect(frames.dropped.linkPeerTooSlow).toBeGreaterThan(0);
  expect(frames.forwarded).toBe(Math.floor(bytes / 1518));
});
