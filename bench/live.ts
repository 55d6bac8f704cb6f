import { setTimeout as sleep } from 'node:timers/promises';
import { cpuPercent, IXP400, type Benchmark } from './benchmark.js';
import { megabitsPerSecond, withHosts, type Hosts } from './hosts.js';

const BRIDGE = [IXP400, 'eth', 'bridge'];
const IDLE_SECONDS = 2;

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
    measure: async () => ({ ours: await withHosts(BRIDGE, megabitsPerSecond), peer: 100 }),
  },
  {
    work: 'eth bridge between two TAP devices, idle',
    beside: 'one core',
    unit: '% CPU',
    target: { atMost: 0.05 },
    measure: async () => ({ ours: await withHosts(BRIDGE, idlePercent), peer: 100 }),
  },
];
