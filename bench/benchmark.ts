import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Summary } from '@ixp400/host/codelet';
import { IXP400, releasedCommand } from './installed.js';

export { IXP400, releasedCommand, ROOT, runProgram } from './installed.js';

/** One try: our figure and the peer's, in the same unit, taken one after the other. */
export interface Try {
  ours: number;
  peer: number;
  /** Our peak resident memory, where that is part of the claim. */
  megabytes?: number;
}

/** One row of the table. Its ratio is ours divided by the peer's. */
export interface Benchmark {
  work: string;
  beside: string;
  unit: string;
  /** A row without one only reports. */
  target?: { atLeast: number } | { atMost: number };
  /** `scratch` is a folder that lasts for the whole run. */
  measure(scratch: string): Try | Promise<Try>;
}

/** A finished run of the command. `seconds` is for the whole process. */
export interface Run {
  summary: Summary;
  megabytes: number;
  seconds: number;
}

const REPORT_MEMORY = 'data:text/javascript,process.on("exit",()=>console.log(process.resourceUsage().maxRSS))';

export function runTool(program: string, args: readonly string[], debianPackage = program): string {
  try {
    return execFileSync(program, args, { encoding: 'utf8', stdio: ['ignore', 'pipe', 'pipe'] });
  } catch (error) {
    throw new Error(`${program} failed; if it is missing, install it with: apt-get install ${debianPackage}`, {
      cause: error,
    });
  }
}

function runCommand(command: string, args: readonly string[]): Run {
  const start = performance.now();
  const output = execFileSync(process.execPath, ['--import', REPORT_MEMORY, command, ...args, '--json'], {
    encoding: 'utf8',
  });
  const seconds = (performance.now() - start) / 1000;
  const [json, kilobytes] = output.trim().split('\n');
  return { summary: JSON.parse(json) as Summary, megabytes: Number(kilobytes) / 1024, seconds };
}

/** Runs the installed command in a process of its own, as a user would. It throws unless the run's own checks pass. */
export function runIxp400(...args: string[]): Run {
  return runCommand(IXP400, args);
}

/** Likewise for the command of the released commit, as a peer. */
export function runReleased(...args: string[]): Run {
  return runCommand(releasedCommand(), args);
}

export function secondsOf(work: () => unknown): number {
  const start = performance.now();
  work();
  return (performance.now() - start) / 1000;
}

/** How much of one core a process uses over the next so many seconds. */
export async function cpuPercent({ pid }: { pid?: number }, seconds: number): Promise<number> {
  // Fields 14 and 15 are the user and system time of all its threads, in hundredths of a second.
  const ticks = (): number => {
    const fields = readFileSync(`/proc/${String(pid)}/stat`, 'utf8').split(' ');
    return Number(fields[13]) + Number(fields[14]);
  };
  const before = ticks();
  await sleep(seconds * 1000);
  return (ticks() - before) / seconds;
}
