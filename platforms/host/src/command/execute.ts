import { isatty } from 'node:tty';
import type { CodeletOptions } from '../codelet/options.js';
import type { Summary } from '../codelet/summary.js';
import { InputError } from '../input-error.js';
import { formatSummary } from './format-summary.js';

const PROGRESS_AFTER_MILLISECONDS = 1000;
const CLEAR_LINE = '\r\x1b[K';

/**
 * Runs a codelet as a command does: with Ctrl-C, progress on a terminal, the summary, and the exit status.
 */
export async function execute(
  options: CodeletOptions & { json?: boolean },
  run: (options: CodeletOptions) => Promise<Summary>,
): Promise<void> {
  const { stdout, stderr } = process;
  const capturesToStdout = Object.values(options.out ?? {}).includes('-');
  if (capturesToStdout && options.json)
    throw new InputError('--json and --out - both want standard output; send one to a file');
  if (capturesToStdout && stdout.isTTY)
    throw new InputError('--out - would print binary data; pipe it to a program or name a file');

  const started = performance.now();
  const interruption = new AbortController();
  const interrupt = (): void => interruption.abort();
  let showsProgress = false;
  const clearProgress = (): void => {
    if (showsProgress) stderr.write(CLEAR_LINE);
    showsProgress = false;
  };
  // Each is heard once, so that a second Ctrl-C ends the process in the usual way.
  process.once('SIGINT', interrupt).once('SIGTERM', interrupt);
  try {
    const summary = await run({
      ...options,
      signal: interruption.signal,
      onNotice: (line) => {
        clearProgress();
        stderr.write(`${line}\n`);
      },
      onProgress: (virtualSeconds) => {
        if (!stderr.isTTY || performance.now() - started < PROGRESS_AFTER_MILLISECONDS) return;
        showsProgress = true;
        stderr.write(`${CLEAR_LINE}${virtualSeconds.toFixed(2)} s of the chip's time; Ctrl-C stops`);
      },
    });
    clearProgress();
    const target = capturesToStdout ? stderr : stdout;
    // A pipe's isTTY is undefined, whatever its type says, and picocolors takes that as leave to guess.
    const coloured = isatty(target.fd) && target.hasColors();
    target.write(options.json ? `${JSON.stringify(summary)}\n` : formatSummary(summary, coloured));
    process.exitCode = summary.ok ? 0 : 1;
  } finally {
    clearProgress();
    process.off('SIGINT', interrupt).off('SIGTERM', interrupt);
  }
}
