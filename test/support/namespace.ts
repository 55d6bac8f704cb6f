import { execFile } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { expect, onTestFinished } from 'vitest';
import { tool } from './tools.js';

/** A Linux network namespace of the test's own, with no way out but the TAP device that it is given. It needs root. */
export class Namespace {
  /** Also the name to give its TAP device. */
  readonly name = `ixp${randomBytes(4).toString('hex')}`;

  constructor() {
    if (process.getuid?.() !== 0) throw new Error('network namespaces need root; run this test with sudo');
    tool('ip', 'netns', 'add', this.name);
    onTestFinished(() => void tool('ip', 'netns', 'delete', this.name));
    // Without IPv6 the interface sends nothing unasked.
    tool(
      'ip',
      'netns',
      'exec',
      this.name,
      'sh',
      '-c',
      'f=/proc/sys/net/ipv6/conf/default/disable_ipv6; [ ! -e $f ] || echo 1 >$f',
    );
  }

  /** Moves the open TAP device of its name in, and brings it up with an address such as 192.0.2.1/24. */
  adoptTap(address: string, macAddress?: string): void {
    tool('ip', 'link', 'set', this.name, 'netns', this.name);
    if (macAddress) this.ip('link', 'set', this.name, 'address', macAddress);
    this.ip('address', 'add', address, 'dev', this.name);
    this.ip('link', 'set', this.name, 'up');
  }

  ip(...args: string[]): string {
    return tool('ip', '-n', this.name, ...args);
  }

  /** Sends a file over TCP to another namespace, and gives the SHA-256 of what has arrived there. */
  async sendFile(path: string, to: Namespace, address: string): Promise<string> {
    const receive = `const hash = require('crypto').createHash('sha256');
      const server = net.createServer((socket) => socket.on('data', (data) => hash.update(data)).on('end', () => {
        console.log(hash.digest('hex'));
        server.close();
      })).listen(5001, process.argv[1])`;
    const send = 'fs.createReadStream(process.argv[1]).pipe(net.connect(5001, process.argv[2]))';
    const received = to.run(process.execPath, '-e', receive, address);
    await expect.poll(async () => (await to.run('ss', '-ltn')).stdout, { timeout: 20_000 }).toContain(':5001');
    await this.run(process.execPath, '-e', send, path, address);
    return (await received).stdout.trim();
  }

  /** Runs a program inside, for at most two minutes. */
  run(...command: string[]): Promise<{ ok: boolean; stdout: string }> {
    return new Promise((resolve) => {
      const child = execFile(
        'ip',
        ['netns', 'exec', this.name, ...command],
        { timeout: 120_000 },
        (error, stdout, stderr) => resolve({ ok: !error, stdout: stdout + stderr }),
      );
      onTestFinished(() => void child.kill('SIGKILL'));
    });
  }
}
