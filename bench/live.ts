import { spawn, type ChildProcessWithoutNullStreams } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import type { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { cpuPercent, IXP400, runTool, type Benchmark } from './benchmark.js';

const ADDRESSES = ['192.0.2.1', '192.0.2.2'];
const IPERF_SECONDS = 4;
const IDLE_SECONDS = 2;
/** Nothing that is started here outlives this. */
const BOUNDED = { timeout: 60_000, killSignal: 'SIGKILL' } as const;

/** Two hosts in network namespaces of their own, with no way out but the emulated bridge between them. */
interface Hosts {
  readonly names: readonly string[];
  readonly bridge: ChildProcessWithoutNullStreams;
}

function ip(...args: string[]): string {
  return runTool('ip', args, 'iproute2');
}

function printed(stream: Readable, pattern: RegExp): Promise<void> {
  return new Promise((resolve, reject) => {
    let text = '';
    stream.on('data', (chunk: Buffer) => {
      if (pattern.test((text += chunk.toString()))) resolve();
    });
    stream.on('close', () => reject(new Error(`a program ended without printing ${String(pattern)}: ${text}`)));
  });
}

async function end(child: ChildProcessWithoutNullStreams): Promise<void> {
  if (child.kill('SIGKILL')) await once(child, 'exit');
}

async function withHosts(measure: (hosts: Hosts) => Promise<number>): Promise<number> {
  if (process.getuid?.() !== 0) throw new Error('network namespaces need root; run this row with sudo');
  const names = ADDRESSES.map(() => `ixp${randomBytes(4).toString('hex')}`);
  const links = names.flatMap((name, port) => ['--link', `${port}=tap:${name}`]);
  const bridge = spawn(process.execPath, [IXP400, 'eth', 'bridge', ...links], BOUNDED);
  const made: string[] = [];
  try {
    await printed(bridge.stderr, /port 1: TAP device \w+ is open/);
    for (const [port, name] of names.entries()) {
      ip('netns', 'add', name);
      made.push(name);
      ip('link', 'set', name, 'netns', name);
      ip('-n', name, 'address', 'add', `${ADDRESSES[port]}/24`, 'dev', name);
      ip('-n', name, 'link', 'set', name, 'up');
    }
    return await measure({ names, bridge });
  } finally {
    await end(bridge);
    for (const name of made) ip('netns', 'delete', name);
  }
}

async function megabitsPerSecond({ names: [left, right] }: Hosts): Promise<number> {
  const serve = ['iperf3', '--server', '--one-off', '--forceflush', '--bind', ADDRESSES[1]];
  const server = spawn('ip', ['netns', 'exec', right, ...serve], BOUNDED);
  try {
    await printed(server.stdout, /listening/);
    const send = ['timeout', '30', 'iperf3', '--client', ADDRESSES[1], '--json', '--omit=1', `--time=${IPERF_SECONDS}`];
    const report = JSON.parse(runTool('ip', ['netns', 'exec', left, ...send], 'iperf3')) as {
      end: { sum_received: { bits_per_second: number } };
    };
    return report.end.sum_received.bits_per_second / 1e6;
  } finally {
    await end(server);
  }
}

async function idlePercent({ bridge }: Hosts): Promise<number> {
  await sleep(1000);
  return cpuPercent(bridge, IDLE_SECONDS);
}

export const liveBenchmarks: Benchmark[] = [
  {
    work: 'eth bridge between two TAP devices, iperf3',
    beside: 'line rate',
    unit: 'Mbit/s',
    target: { atLeast: 0.9 },
    measure: async () => ({ ours: await withHosts(megabitsPerSecond), peer: 100 }),
  },
  {
    work: 'eth bridge between two TAP devices, idle',
    beside: 'one core',
    unit: '% CPU',
    target: { atMost: 0.05 },
    measure: async () => ({ ours: await withHosts(idlePercent), peer: 100 }),
  },
];
