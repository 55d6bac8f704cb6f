import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT, runIxp400, runProgram, runTool, type Benchmark } from './benchmark.js';

const NS3_SOURCE = process.env.IXP400_NS3_PEER ?? join(ROOT, '..', 'shared', 'peers', 'ns3-bridge.cc');
const NS3_LIBRARIES = ['-lns3-core', '-lns3-network', '-lns3-csma', '-lns3-bridge'];
const NS3_FRAMES = 400_000;
/** The virtual time of a run of 64-byte frames. */
const SECONDS = 25;

function ns3FramesPerSecond(scratch: string, bytes: number): number {
  const peer = join(scratch, 'ns3-bridge');
  if (!existsSync(NS3_SOURCE))
    throw new Error(`${NS3_SOURCE} is missing; set IXP400_NS3_PEER to the ns-3 peer's source`);
  if (!existsSync(peer))
    runTool('g++', ['-O2', '-std=c++17', NS3_SOURCE, '-o', peer, ...NS3_LIBRARIES], 'g++ libns3-dev');
  const { frames, wallSeconds } = JSON.parse(runTool(peer, [String(bytes), String(NS3_FRAMES)])) as Record<
    string,
    number
  >;
  return frames / wallSeconds;
}

function command(bytes: number, seconds: number): { ours: number; megabytes: number } {
  const { summary, megabytes } = runIxp400('eth', 'bridge', '--generate', String(bytes), '--duration', `${seconds}s`);
  if (summary.frames.forwarded !== summary.frames.in) throw new Error('the bridge lost frames');
  return { ours: summary.frames.forwarded / summary.wallSeconds, megabytes };
}

function bridge(bytes: number, seconds: number, atLeast: number): Benchmark {
  return {
    work: `eth bridge --generate ${bytes}, learning on`,
    beside: 'ns-3',
    unit: 'frames/s',
    target: { atLeast },
    measure(scratch) {
      return { ...command(bytes, seconds), peer: ns3FramesPerSecond(scratch, bytes) };
    },
  };
}

export const bridgeBenchmarks: readonly Benchmark[] = [
  bridge(64, SECONDS, 6),
  {
    work: "the README's bridge, as a user's program",
    beside: 'the command',
    unit: 'frames/s',
    target: { atLeast: 0.9 },
    measure: () => ({ ours: runProgram('bridge', String(SECONDS)) as number, peer: command(64, SECONDS).ours }),
  },
  bridge(1518, 300, 3),
];
