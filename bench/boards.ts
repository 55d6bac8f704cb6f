import { runProgram, type Benchmark } from './benchmark.js';

function boards(...args: string[]): Record<string, number> {
  return runProgram('boards', ...args) as Record<string, number>;
}

export const boardBenchmarks: Benchmark[] = [
  {
    work: '100 boards in a chain, cost per frame and board',
    beside: '10 boards',
    unit: 'ns',
    measure: () => ({ ours: boards('chain', '100').nanoseconds, peer: boards('chain', '10').nanoseconds }),
  },
  {
    work: 'idle boards, resident memory of each',
    beside: 'limit',
    unit: 'MB',
    target: { atMost: 1 },
    measure: () => ({ ours: boards('idle').megabytes, peer: 5 }),
  },
  {
    work: 'idle boards, time to make each',
    beside: 'limit',
    unit: 'ms',
    target: { atMost: 1 },
    measure: () => ({ ours: boards('idle').milliseconds, peer: 5 }),
  },
];
