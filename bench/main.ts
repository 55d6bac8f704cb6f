// Usage: pnpm bench [WORD...]   Runs the rows whose names have one of the words, or all of them.
import { cpus } from 'node:os';
import { BENCHMARKS } from './all.js';
import type { Benchmark, Try } from './benchmark.js';
import { installPackages, SCRATCH } from './installed.js';

const TRIES = Number(process.env.IXP400_BENCH_TRIES ?? 5);

function figure(value: number): string {
  return value.toLocaleString('en', { maximumSignificantDigits: 3 });
}

function verdict(target: Benchmark['target'], ratio: number): string {
  if (!target) return '';
  const [bound, holds] =
    'atLeast' in target
      ? [`≥ ${target.atLeast}`, ratio >= target.atLeast]
      : [`≤ ${target.atMost}`, ratio <= target.atMost];
  return `${bound}: ${holds ? 'holds' : 'MISSED'}`;
}

async function measureRow(benchmark: Benchmark): Promise<string[]> {
  const { work, beside, unit, target } = benchmark;
  const tries: Try[] = [];
  for (let count = 0; count < TRIES; count++) tries.push(await benchmark.measure(SCRATCH));
  const { ours, peer, megabytes } = tries.sort((one, other) => one.ours / one.peer - other.ours / other.peer)[
    TRIES >> 1
  ];
  const ratio = ours / peer;
  const memory = megabytes === undefined ? '' : `${Math.round(megabytes)} MB`;
  return [
    work,
    `${figure(ours)} ${unit}`,
    `${beside}: ${figure(peer)}`,
    `${figure(ratio)}x`,
    verdict(target, ratio),
    memory,
  ];
}

const words = process.argv.slice(2);
const chosen = BENCHMARKS.filter(({ work }) => words.length === 0 || words.some((word) => work.includes(word)));
console.error('installing the packages');
installPackages();
const rows = [['Work', 'Ours', 'Beside', 'Ratio', 'Must reach', 'Memory']];
for (const benchmark of chosen) {
  console.error(`measuring: ${benchmark.work}`);
  try {
    rows.push(await measureRow(benchmark));
  } catch (error) {
    console.error(error);
    rows.push([benchmark.work, 'failed', '', '', '', '']);
    process.exitCode = 1;
  }
}

const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
const [header, ...body] = rows;
for (const row of [header, widths.map((width) => '-'.repeat(width)), ...body]) {
  console.log(`| ${row.map((cell, column) => cell.padEnd(widths[column])).join(' | ')} |`);
}
console.log(
  `\nEach row is the median of ${TRIES} tries, on ${cpus().length} × ${cpus()[0].model} with Node.js ${process.version}.`,
);
