import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { CROSS_GCC } from '../scripts/guest/tools.js';
import { buildSystem } from '../scripts/guest/system.js';
import {
  cpuPercent,
  IXP400,
  releasedCommand,
  ROOT,
  runIxp400,
  runReleased,
  runTool,
  secondsOf,
  type Benchmark,
  type Run,
  type Try,
} from './benchmark.js';
import { megabitsPerSecond, withHosts } from './hosts.js';

const COMPILE = '-mbig-endian -mcpu=xscale -O2 -static -nostdlib -ffreestanding -fno-pie'.split(' ');
const IDLE_SECONDS = 10;

function bootArguments(scratch: string): string[] {
  const { folder, kernel, initrd } = buildSystem(join(scratch, 'linux'));
  return ['boot', '--kernel', kernel, '--dtb', join(folder, 'intel-ixp42x-ixdp425.dtb'), '--initrd', initrd];
}

/** Runs a command as a whole process, with the console in a file. */
function timed(scratch: string, args: string[], command = runIxp400): Run & { shown: string } {
  const path = join(scratch, 'console');
  const run = command(...args, '--out', `console=${path}`, '--duration', '100s');
  return { ...run, shown: readFileSync(path, 'utf8') };
}

function compile(scratch: string, name: string, ...flags: string[]): string {
  const program = join(scratch, `${name}.elf`);
  runTool(CROSS_GCC, [...COMPILE, ...flags, join(ROOT, 'bench', `${name}.c`), '-o', program], 'gcc-arm-linux-gnueabi');
  return program;
}

function workload(scratch: string): Try {
  const program = compile(scratch, 'workload');
  const { summary, megabytes, seconds, shown } = timed(scratch, ['boot', '--elf', program]);
  const peerSeconds = secondsOf(() => {
    const checksum = runTool('qemu-armeb', ['-cpu', 'pxa255', program], 'qemu-user');
    if (shown !== checksum) throw new Error(`the checksum is ${shown}, and QEMU's is ${checksum}`);
  });
  const millions = Number(summary.instructions) / 1e6;
  return { ours: millions / seconds, peer: millions / peerSeconds, megabytes };
}

function bootAndHalt(scratch: string, command = runIxp400): Run {
  const run = timed(scratch, [...bootArguments(scratch), '--append', '-- halt'], command);
  if (!run.shown.includes('init: running')) throw new Error('Linux did not reach init');
  return run;
}

function besideTheChip({ summary, megabytes, seconds }: Run): Try {
  return { ours: summary.virtualSeconds / seconds, peer: 1, megabytes };
}

function bootBesideRelease(scratch: string): Try {
  const { seconds, megabytes } = bootAndHalt(scratch);
  return { ours: 60 / seconds, peer: 60 / bootAndHalt(scratch, runReleased).seconds, megabytes };
}

function writeFlash(scratch: string, watchesTimer: boolean): Try {
  const run = timed(scratch, ['boot', '--elf', compile(scratch, 'flash', `-DWATCH_TIMER=${Number(watchesTimer)}`)]);
  if (run.shown !== 'written\n') throw new Error(`the flash's program says: ${run.shown}`);
  return besideTheChip(run);
}

function bridgeArguments(scratch: string): string[] {
  return [...bootArguments(scratch), '--append', '-- "bridge br0 eth0 eth1" "up eth0" "up eth1" "up br0"'];
}

async function firstTransfer(scratch: string): Promise<Try> {
  const transfer = (command: string): Promise<number> =>
    withHosts([command, ...bridgeArguments(scratch)], (hosts) => megabitsPerSecond(hosts, ['--bytes=20M']));
  return { ours: await transfer(IXP400), peer: await transfer(releasedCommand()) };
}

async function sustainedTransfer(scratch: string): Promise<Try> {
  let megabytes = 0;
  const ours = await withHosts([IXP400, ...bridgeArguments(scratch)], async (hosts) => {
    const megabits = await megabitsPerSecond(hosts);
    megabytes = peakMegabytes(hosts.bridge);
    return megabits;
  });
  return { ours, peer: 100, megabytes };
}

function peakMegabytes({ pid }: { pid?: number }): number {
  return Number(/^VmHWM:\s*(\d+)/m.exec(readFileSync(`/proc/${String(pid)}/status`, 'utf8'))?.[1]) / 1024;
}

async function idle(scratch: string): Promise<Try> {
  const commands = '-- "up eth0" "up eth1" "sleep 8000"';
  const child = spawn(process.execPath, [IXP400, ...bootArguments(scratch), '--append', commands]);
  try {
    for (let shown = ''; !shown.includes('sleep: done');) {
      shown += String(await once(child.stdout, 'data', { signal: AbortSignal.timeout(60_000) }));
    }
    return { ours: await cpuPercent(child, IDLE_SECONDS), peer: 100 };
  } finally {
    child.kill();
  }
}

export const coreBenchmarks: readonly Benchmark[] = [
  {
    work: 'XScale: a CPU-bound program',
    beside: 'qemu-armeb',
    unit: 'MIPS',
    target: { atLeast: 0.5 },
    measure: workload,
  },
  {
    work: 'XScale: Linux boots to init and halts',
    beside: 'the release',
    unit: 'boots/minute',
    target: { atLeast: 2.5 },
    measure: bootBesideRelease,
  },
  {
    work: 'XScale: the same boot, beside the chip',
    beside: 'the chip',
    unit: 'chip seconds/s',
    measure: (scratch) => besideTheChip(bootAndHalt(scratch)),
  },
  {
    work: "XScale: TCP through Linux's bridge, the first 20 MB",
    beside: 'the release',
    unit: 'Mbit/s',
    target: { atLeast: 2 },
    measure: firstTransfer,
  },
  {
    work: "XScale: TCP through Linux's bridge, sustained",
    beside: 'line rate',
    unit: 'Mbit/s',
    measure: sustainedTransfer,
  },
  ...[false, true].map((watchesTimer) => ({
    work: `XScale: 1 MB of flash, by polls that ${watchesTimer ? 'read the timer' : 'count'}`,
    beside: 'the chip',
    unit: 'chip seconds/s',
    target: { atLeast: 1 },
    measure: (scratch: string) => writeFlash(scratch, watchesTimer),
  })),
  {
    work: 'XScale: Linux idle, with both ports up',
    beside: 'one core',
    unit: '% CPU',
    target: { atMost: 0.05 },
    measure: idle,
  },
];
