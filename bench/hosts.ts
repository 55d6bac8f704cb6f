import { spawn, type ChildProcessWithoutNullStreams } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import type { Readable } from 'node:stream';
import { runTool } from './benchmark.js';

const ADDRESSES = ['192.0.2.1', '192.0.2.2'];
const SUSTAINED = ['--omit=1', '--time=4'];
/** Nothing that is started here outlives this. */
const BOUNDED = { timeout: 120_000, killSignal: 'SIGKILL' } as const;

/** Two hosts in network namespaces of their own, with no way out but the emulated bridge between them. */
export interface Hosts {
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

/** A guest must first boot. */
async function untilBridged(from: string): Promise<void> {
  for (let tries = 0; tries < 60; tries++) {
    const ping = spawn('ip', ['netns', 'exec', from, 'ping', '-c', '1', '-w', '1', ADDRESSES[1]], BOUNDED);
    if ((await once(ping, 'exit'))[0] === 0) return;
  }
  throw new Error('no ping has crossed the bridge; if ping is missing, install it with: apt-get install iputils-ping');
}

/** `command` is the path of an `ixp400`, and its arguments but for the links. */
export async function withHosts(
  command: readonly string[],
  measure: (hosts: Hosts) => Promise<number>,
): Promise<number> {
  if (process.getuid?.() !== 0) throw new Error('network namespaces need root; run this row with sudo');
  const names = ADDRESSES.map(() => `ixp${randomBytes(4).toString('hex')}`);
  const links = names.flatMap((name, port) => ['--link', `${port}=tap:${name}`]);
  const bridge = spawn(process.execPath, [...command, ...links], BOUNDED);
  bridge.stdout.resume();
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
    await untilBridged(names[0]);
    return await measure({ names, bridge });
  } finally {
    await end(bridge);
    for (const name of made) ip('netns', 'delete', name);
  }
}

/** `amount` is how iperf3 is told when to stop. By default it warms up, and then runs for some seconds. */
export async function megabitsPerSecond({ names: [left, right] }: Hosts, amount = SUSTAINED): Promise<number> {
  const serve = ['iperf3', '--server', '--one-off', '--forceflush', '--bind', ADDRESSES[1]];
  const server = spawn('ip', ['netns', 'exec', right, ...serve], BOUNDED);
  try {
    await printed(server.stdout, /listening/);
    const send = ['timeout', '30', 'iperf3', '--client', ADDRESSES[1], '--json', ...amount];
    const report = JSON.parse(runTool('ip', ['netns', 'exec', left, ...send], 'iperf3')) as {
      end: { sum_received: { bits_per_second: number } };
    };
    return report.end.sum_received.bits_per_second / 1e6;
  } finally {
    await end(server);
  }
}
