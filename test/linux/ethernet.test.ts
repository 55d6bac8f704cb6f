import { createHash, randomBytes } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { ixp400Json, Namespace, ROOT, scratchFolder, tshark } from '@ixp400/testing';
import { describe, expect, it } from 'vitest';
import { bootArguments, IXDP425, startLinux, WARNINGS } from './guest.js';

const TRANSFER_BYTES = 20_000_000;

async function betweenTwoHosts(leftAddress: string, rightAddress: string) {
  const [left, right] = [new Namespace(), new Namespace()];
  const guest = await startLinux(IXDP425, '--link', `0=tap:${left.name}`, '--link', `1=tap:${right.name}`);
  left.adoptTap(leftAddress);
  right.adoptTap(rightAddress);
  return { left, right, guest };
}

describe("Linux's ixp4xx_eth", () => {
  it('downloads our firmware, brings up both ports, and answers pings on each', async () => {
    const { left, right, guest } = await betweenTwoHosts('192.0.2.1/24', '198.51.100.1/24');
    for (const [host, name, npe, address] of [
      [left, 'eth0', 'NPE-B', '192.0.2.2'],
      [right, 'eth1', 'NPE-C', '198.51.100.2'],
    ] as const) {
      const answer = await guest.type(`up ${name} ${address}`, /link up, speed 100 Mb\/s, full duplex/);
      expect(answer).toContain(`${npe}: firmware functionality`);
      const { stdout } = await host.run(
        'ping',
        '-c',
        '30',
        '-i',
        '0.05',
        '-W',
        '20',
        '-s',
        '1472',
        '-M',
        'do',
        address,
      );
      expect(stdout).toContain('30 received, 0% packet loss');
    }

    await guest.type('down eth0');
    expect((await left.run('ping', '-c', '1', '-W', '1', '192.0.2.2')).ok).toBe(false);
    await guest.type('up eth0', /link up/);
    expect((await left.run('ping', '-c', '1', '-w', '20', '192.0.2.2')).ok).toBe(true);
    expect((await guest.type('dmesg')).match(WARNINGS)).toBeNull();
    expect((await guest.stop()).frames.forwarded).toBeGreaterThanOrEqual(120);
  });

  it("carries a TCP transfer intact through the guest's own bridge", async () => {
    const { left, right, guest } = await betweenTwoHosts('192.0.2.1/24', '192.0.2.2/24');
    for (const command of ['bridge br0 eth0 eth1', 'up eth0', 'up eth1', 'up br0']) await guest.type(command);
    expect((await left.run('ping', '-c', '1', '-w', '30', '192.0.2.2')).ok).toBe(true);

    const file = scratchFolder()('data');
    writeFileSync(file, randomBytes(TRANSFER_BYTES));
    expect(await left.sendFile(file, right, '192.0.2.2')).toBe(
      createHash('sha256').update(readFileSync(file)).digest('hex'),
    );
    const bridged = Number(/eth1:(?:\s+\d+){8}\s+(\d+)/.exec(await guest.type('cat /proc/net/dev'))?.[1]);
    expect(bridged, 'the bytes that Linux says it sent on').toBeGreaterThan(TRANSFER_BYTES);
    // Under load, a race in the driver may give this one warning; docs/fidelity.md has it.
    const warnings = (await guest.type('dmesg')).match(WARNINGS) ?? [];
    expect(warnings.filter((line) => !line.includes('Budget exhausted after napi rescheduled'))).toEqual([]);
    expect((await guest.stop()).ok).toBe(true);
  });

  it('bridges a capture from file to file once its ports are up, with a trace and a report', () => {
    const path = scratchFolder();
    const input = `${ROOT}/samples/office-lan.pcap`;
    const summary = ixp400Json(
      ...bootArguments(IXDP425),
      ...['--append', '-- "bridge br0 eth0 eth1" "up eth0" "up eth1" "up br0"', '--out', `console=${path('log')}`],
      ...['--in', `0=${input}`, '--out', `1=${path('out.pcap')}`, '--trace', path('trace'), '--report', path('report')],
    );
    // Every station is on port 0, so a bridge that learns passes on at least the broadcasts.
    const broadcasts = (file: string) => tshark(file, ['eth.src', 'eth.type'], '-Y', 'eth.dst == ff:ff:ff:ff:ff:ff');
    expect(broadcasts(input).length).toBeGreaterThan(0);
    expect(broadcasts(path('out.pcap'))).toEqual(broadcasts(input));
    const frames = [input, path('out.pcap')].flatMap((file) => tshark(file, ['frame.len'])).length;
    expect(summary.frames).toEqual({ in: frames, forwarded: frames, dropped: {} });

    const trace = JSON.parse(readFileSync(path('trace'), 'utf8')) as { traceEvents: { name: string }[] };
    const names = [...new Set(trace.traceEvents.map(({ name }) => name))];
    expect(names).toEqual(expect.arrayContaining(['Eth 0 RxFree', 'Eth Rx 3', 'Eth 1 Tx', 'Eth TxDone']));
    const report = readFileSync(path('report'), 'utf8');
    expect(report).toContain('Eth 1 Tx');
    expect(report.replace(/<[^>]*>/g, ' '), "the driver's own queues are no NPE's").toMatch(/NPE A\s+not used/);
  });

  it('loses no frame uncounted at wire speed on both ports', () => {
    const { frames } = ixp400Json(
      ...bootArguments(IXDP425),
      ...['--append', '-- "bridge br0 eth0 eth1" "up eth0" "up eth1" "up br0"', '--out', 'console=/dev/null'],
      ...['--generate', '64', '--start-inputs', '3s', '--duration', '3200ms'],
    );
    expect(frames.in).toBeGreaterThanOrEqual(2 * 29_761);
    expect(frames.forwarded).toBeGreaterThan(1000);
  });
});
