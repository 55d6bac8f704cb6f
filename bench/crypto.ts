import { runProgram, type Benchmark, type Try } from './benchmark.js';

export const cryptoBenchmarks: Benchmark[] = [
  {
    work: 'crypto: AES-128-CBC with HMAC-SHA1, 1500 bytes',
    beside: 'node:crypto',
    unit: 'packets/s',
    target: { atLeast: 0.7 },
    measure: () => runProgram('engines', 'crypto') as Try,
  },
  {
    work: 'dma: burst copy of 64 KB',
    beside: 'copyWithin',
    unit: 'copies/s',
    target: { atLeast: 0.5 },
    measure: () => runProgram('engines', 'dma') as Try,
  },
];
