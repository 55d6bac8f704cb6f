import { atmBenchmarks } from './atm.js';
import type { Benchmark } from './benchmark.js';
import { boardBenchmarks } from './boards.js';
import { bridgeBenchmarks } from './bridge.js';
import { browserBenchmarks } from './browser.js';
import { captureBenchmarks } from './capture.js';
import { coreBenchmarks } from './core.js';
import { cryptoBenchmarks } from './crypto.js';
import { hssBenchmarks } from './hss.js';
import { startUpBenchmarks } from './start-up.js';
import { liveBenchmarks } from './live.js';

export const BENCHMARKS: readonly Benchmark[] = [
  // Ethernet
  ...bridgeBenchmarks,
  ...browserBenchmarks,
  ...captureBenchmarks,
  ...liveBenchmarks,
  ...boardBenchmarks,
  // ATM
  ...atmBenchmarks,
  // Crypto and DMA
  ...cryptoBenchmarks,
  // HSS
  ...hssBenchmarks,
  // The core
  ...coreBenchmarks,
  // The command
  ...startUpBenchmarks,
];
