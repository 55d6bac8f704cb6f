import type { Writable } from 'node:stream';
import type { SerialPort } from '@ixp400/boards';
import { InputError } from '@ixp400/host';
import { attachSerial, type Session } from '@ixp400/host/codelet';
import type { Machine } from '@ixp400/machine';
import type { BootOptions } from './options.js';
import { monitorKeys } from './monitor-keys.js';

const PIECE_BYTES = 256;
const NEW_LINE = 0x0a;

/** Puts the guest's console on files, a socket or the terminal, and returns whether someone may be typing at it. */
export async function attachConsole(session: Session, machine: Machine, options: BootOptions): Promise<boolean> {
  const port = machine.serial;
  const screen = options.json === true || session.writesStandardOutput ? process.stderr : process.stdout;
  const input = session.openFile('console', { raw: true });
  const output = session.createFile('console');
  const stdinIsTaken = [...session.ports.in.values()].includes('-');
  if ((input ?? output) && options.console !== undefined)
    throw new InputError('--console: the console already has a file, from --in or --out; give it one or the other');
  if (options.monitor && (input || output || stdinIsTaken || (options.console ?? 'terminal') !== 'terminal'))
    throw new InputError(
      "--monitor needs the console on standard input and output; leave it there, or use GDB's monitor",
    );
  if (!output && (options.console ?? 'terminal') === 'terminal') endLastLine(session, port, screen);
  tellOfLostOutput(session, machine);
  if (!input && !output && (!stdinIsTaken || options.console?.startsWith('listen:'))) {
    if (options.console?.startsWith('listen:') !== true) session.protectInputs(['-']);
    const keys = options.monitor ? monitorKeys(session, machine, (text) => screen.write(text)) : undefined;
    await attachSerial(session, port, options.console ?? 'terminal', screen, keys);
    return true;
  }

  const show = output ? (bytes: Uint8Array) => output.write(bytes) : session.writerTo(screen);
  port.onByte((byte) => show(Uint8Array.of(byte)));
  if (!input) return false;
  const typeMore = (): void =>
    session.whenReadable(input, () => {
      const length = Math.min(PIECE_BYTES, input.available);
      port.write(input.peek(0, length));
      input.skip(length);
    });
  port.onDrain = typeMore;
  session.on('open', typeMore);
  return false;
}

function tellOfLostOutput(session: Session, { board }: Machine): void {
  const advice = 'wait for bit 5 of its line status register, at offset 0x14, before each';
  session.on('finish', () => {
    for (const [number, { lostToSend }] of board.chip.uarts.entries())
      if (lostToSend > 0)
        session.notice(`UART ${number} was full, and lost ${lostToSend} of the guest's bytes; ${advice}`);
  });
}

/** Keeps the summary off the line of a prompt. */
function endLastLine(session: Session, port: SerialPort, screen: Writable): void {
  let last = NEW_LINE;
  port.onByte((byte) => (last = byte));
  session.on('finish', () => {
    if (last !== NEW_LINE) screen.write('\n');
  });
}
