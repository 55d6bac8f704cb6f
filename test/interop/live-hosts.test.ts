import { spawnSync } from 'node:child_process';
import { createHash, randomBytes } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Namespace, ROOT, scratchFolder, startIxp400 } from '@ixp400/testing';
import { describe, expect, it } from 'vitest';

const LEFT = '02:00:00:00:0a:01';

async function joinedBy(...mode: string[]) {
  const [left, right] = [new Namespace(), new Namespace()];
  const bridge = startIxp400('eth', ...mode, '--link', `0=tap:${left.name}`, '--link', `1=tap:${right.name}`);
  await bridge.notice(/port 1: TAP device \w+ is open/);
  left.adoptTap('192.0.2.1/24', LEFT);
  right.adoptTap('192.0.2.2/24');
  return { left, right, bridge };
}

describe('two Linux hosts joined only by the emulated bridge', () => {
  it('ping each other at full frame size without loss', async () => {
    const { left, right, bridge } = await joinedBy('bridge');
    for (const [host, other] of [
      [left, '192.0.2.2'],
      [right, '192.0.2.1'],
    ] as const) {
      const { stdout } = await host.run('ping', '-c', '50', '-i', '0.01', '-s', '1472', '-M', 'do', other);
      expect(stdout).toContain('50 received, 0% packet loss');
    }
    expect((await bridge.stop()).frames.forwarded).toBeGreaterThanOrEqual(200);
  });

  it('finish a 20 MB TCP transfer whose checksum matches', async () => {
    const { left, right, bridge } = await joinedBy('bridge');
    const file = scratchFolder()('data');
    writeFileSync(file, randomBytes(20_000_000));
    expect(await left.sendFile(file, right, '192.0.2.2')).toBe(
      createHash('sha256').update(readFileSync(file)).digest('hex'),
    );
    expect((await bridge.stop()).frames.forwarded).toBeGreaterThan(20_000_000 / 1460);
  });

  it('are kept apart by the firewall mode only while it lists one of them', async () => {
    const { left, bridge } = await joinedBy('firewall-bridge', '--block', LEFT);
    const ping = async () => (await left.run('ping', '-c', '2', '-i', '0.2', '-W', '2', '192.0.2.2')).ok;
    expect(await ping()).toBe(false);
    left.ip('link', 'set', left.name, 'address', '02:00:00:00:0a:02');
    expect(await ping()).toBe(true);
    expect((await bridge.stop()).frames.dropped.RxBlackListDiscards).toBeGreaterThan(0);
  });
});

it('says what to do when there is no right to open a TAP device', () => {
  const command = [
    process.execPath,
    join(ROOT, 'dist', 'ixp400.js'),
    'eth',
    'bridge',
    '--link',
    '0=tap:ixpdenied',
    '--duration',
    '1ms',
  ];
  const { status, stderr } = spawnSync('setpriv', ['--bounding-set=-net_admin', '--inh-caps=-net_admin', ...command], {
    encoding: 'utf8',
  });
  expect([status, stderr]).toEqual([2, expect.stringContaining('sudo ip tuntap add ixpdenied mode tap user $USER')]);
});
