import type { Session } from '@ixp400/host/codelet';
import type { Machine } from '@ixp400/machine';
import type { BootOptions } from './options.js';
import { overhearOtherUart } from './other-uart.js';
import { RecentText } from './recent-text.js';

/** Holds the console to `--expect` and `--fail-on`, fails a panic, and tells if the wrong UART is being listened to. */
export function judgeConsole(
  session: Session,
  machine: Machine,
  options: BootOptions,
  end: (why: 'expected' | 'failed') => void,
): void {
  const { expect: expected = [], failOn = [] } = options;
  const recent = new RecentText([...expected, ...failOn]);
  const state: { met: number; failure?: string } = { met: 0 };
  const stopListening = machine.serial.onByte((byte) => {
    if (!recent.add(byte)) return;
    state.failure = failOn.find((bad) => recent.endsWith(bad));
    const next = expected.at(state.met);
    if (next !== undefined && recent.take(next)) state.met++;
    if (state.failure === undefined && (next === undefined || state.met < expected.length)) return;
    stopListening();
    end(state.failure === undefined ? 'expected' : 'failed');
  });

  overhearOtherUart(machine, (line) => session.notice(line));

  session.on('finish', () => {
    for (const [index, text] of expected.entries())
      session.check(`the console showed ${JSON.stringify(text)}`, index < state.met);
    for (const text of failOn)
      session.check(`the console did not show ${JSON.stringify(text)}`, text !== state.failure);
    // A run that waits for a panic has asked for one.
    const wanted = expected.some((text) => /Kernel panic|not syncing|^panic$/.test(text));
    if (machine.panic !== undefined && !wanted) session.check(`the kernel did not panic: ${machine.panic}`, false);
  });
}
