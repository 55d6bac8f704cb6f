import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { connect, createServer, type AddressInfo, type Socket } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { openLink } from '@ixp400/host';
import { ethernetFrame, ROOT, startIxp400 } from '@ixp400/testing';
import { expect, it, onTestFinished } from 'vitest';

it('a socket peer that never reads costs counted drops, and not memory', async () => {
  const peers: Socket[] = [];
  const server = createServer({ pauseOnConnect: true }, (socket) => peers.push(socket));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const ignore = () => undefined;
  const link = await openLink(`connect:${(server.address() as AddressInfo).port}`, {
    frame: ignore,
    notice: ignore,
    ended: ignore,
  });
  const results = { sent: 0, linkPeerTooSlow: 0, linkPeerAbsent: 0 };
  for (let burst = 0; burst < 400; burst++) {
    for (let count = 0; count < 100; count++) results[link.send(new Uint8Array(1500))]++;
    await new Promise(setImmediate);
  }
  await link.close();
  for (const peer of peers) peer.destroy();
  server.close();
  // Of 60 MB, only what the kernel's buffers and our one megabyte hold is taken.
  expect(results.sent).toBeLessThan(15_000);
  expect(results.sent + results.linkPeerTooSlow).toBe(40_000);
});

it('a socket peer that sends faster than the wire is held back, and nothing of it is lost', async () => {
  const command = startIxp400('eth', 'sink', '--link', '0=listen:0');
  const [, port] = await command.notice(/listening on [^:]+:(\d+)/);
  const socket = connect(Number(port), '127.0.0.1').on('error', () => undefined);
  await once(socket, 'connect');
  const frame = Buffer.concat([Buffer.of(0, 0, 0x05, 0xea), ethernetFrame({ length: 1514 })]);
  const burst = Buffer.concat(Array.from({ length: 100 }, () => frame));
  const start = performance.now();
  let taken = 0;
  const pour = () => socket.write(burst, (error) => !error && ++taken < 1000 && pour());
  pour();
  await sleep(1500);
  // The wire takes 82 bursts a second, and the kernel's buffers hold far fewer than 200.
  const beyondTheWire = taken - 0.082 * (performance.now() - start);
  const { frames } = await command.stop();
  socket.destroy();
  expect(beyondTheWire).toBeLessThan(200);
  expect(frames.forwarded).toBeGreaterThan(0);
  expect(frames.dropped).toEqual({});
});

it('a reader of standard output that stalls holds the run back, and then gets every frame', async () => {
  const args = 'eth bridge --no-learning --generate 1518 --duration 1s --out 1=-'.split(' ');
  const child = spawn(process.execPath, [join(ROOT, 'dist', 'ixp400.js'), ...args]);
  onTestFinished(() => void child.kill('SIGKILL'));
  const closed = once(child, 'close');
  let summary = '';
  child.stderr.on('data', (chunk: Buffer) => (summary += chunk.toString()));
  await once(child.stdout, 'readable');
  await sleep(1000);
  expect(summary).toBe('');
  let bytes = 0;
  for await (const chunk of child.stdout) bytes += (chunk as Buffer).length;
  await closed;
  // A file header, and a second of 100 Mbit/s: each frame takes 1538 bytes of the wire, and 1530 of the file.
  expect([child.exitCode, (bytes - 24) / 1530]).toEqual([0, Math.floor(1e8 / 8 / 1538)]);
});
