import { checkPartName, runSession, serveOneClient, type Session, type Summary } from '@ixp400/host/codelet';
import { hex } from '@ixp400/ixp4xx';
import { Machine, runMonitorCommand, type Ending } from '@ixp400/machine';
import { GdbStub } from '@ixp400/xscale';
import { nameOf } from '../boards.js';
import { readWhole } from '../read-file.js';
import { chooseBoard } from './choose-board.js';
import { attachConsole } from './console.js';
import { imageMegabytesOf } from './flash.js';
import { blamingFiles, checkLinuxBegan, checkResetVector, readGuest, type Guest } from './guest-files.js';
import type { BootOptions } from './options.js';
import { attachPorts } from './ports.js';
import { openDisk } from './storage-files.js';
import { judgeConsole } from './verdicts.js';

/** Once the core has stopped, the UARTs and the NPEs get this long to send what they hold. */
const DRAIN_NANOSECONDS = 100e6;

/** Why a run has ended: the guest's doing, a verdict on its console, or else `stopped`. */
type Outcome = Ending | 'expected' | 'failed' | 'stopped';

/** Reads the guest's files, and returns what runs `ixp400 boot`. One of them may be a pipe, so no signal is caught yet. */
export function prepareBoot(given: BootOptions): (options: BootOptions) => Promise<Summary> {
  const guest = readGuest(given, (path, option) => readWhole(path, `--${option}: `));
  return (options) => boot(guest, options);
}

function boot(guest: Guest, options: BootOptions): Promise<Summary> {
  // The console has the terminal, so there is no line for progress. A generator does not end the run by itself.
  const sessionOptions = { ...options, onProgress: undefined, duration: options.duration ?? Infinity };
  return runSession('boot', guest.kind, sessionOptions, async (session) => {
    session.protectInputs(guest.paths);
    if (options.chip !== undefined) checkPartName(options.chip);
    const description = chooseBoard(options, guest, imageMegabytesOf(options), (line) => session.notice(line));
    const sdramMegabytes = options.memory ?? guest.sdramMegabytes;
    const disk = options.disk === undefined ? undefined : openDisk(session, options.disk);
    const board = session.createBoard({ sdramMegabytes, disk }, 'guest', description);
    const { onReset = guest.kind === 'flash' ? 'restart' : 'stop', uart, gdb } = options;
    const machine = new Machine({ ...guest.firmware, board, onReset, uart, powered: false });
    const { core } = machine;
    machine.debugged = gdb !== undefined;
    const powerOn = (): void => blamingFiles(options, () => machine.powerOn());
    // A kernel's faults are told before a link is waited for; the others need the flash to be filled.
    if (guest.kind === 'linux') powerOn();
    const inputs = await attachPorts(session, board, options);
    if (guest.flashName !== undefined) checkResetVector(guest.flashName, machine.flash);
    powerOn();

    const typedAt = await attachConsole(session, machine, options);
    const live = typedAt || session.ports.link.size > 0 || gdb !== undefined;
    const bounded = options.duration !== undefined || options.expect !== undefined;
    // With no end in sight, an idle guest would otherwise race through time on a whole host core.
    if (live || !(bounded || inputs.any)) session.paceToWallClock();
    inputs.schedule(() => {
      if (!live && !bounded) session.stop();
    });

    const end: { reason?: Outcome } = {};
    const finish = (reason: Outcome): void => {
      end.reason ??= reason;
      machine.stop();
      session.stop();
    };
    machine.onEnd(finish);
    judgeConsole(session, machine, options, finish);
    session.on('stop', () => {
      end.reason ??= 'stopped';
      core.onStop = () => undefined;
      machine.stop();
      session.clock.createAlarm(() => board.chip.reset()).after(DRAIN_NANOSECONDS);
    });
    if (gdb !== undefined) await serveGdb(session, machine, gdb);
    await session.run();

    if (guest.kind === 'linux' && end.reason === 'halted') checkLinuxBegan(options, machine);
    Object.assign(session.details, {
      board: nameOf(description),
      ended: end.reason,
      resets: machine.resets,
      pc: hex(core.registers.pc),
      instructions: core.instructions,
    });
  });
}

function serveGdb(session: Session, machine: Machine, port: number): Promise<void> {
  return serveOneClient(session, 'gdb', port, (socket) => {
    let stub: GdbStub | undefined;
    session.fromOutside(() => {
      machine.debugged = true;
      stub = new GdbStub(machine.core, {
        monitor: (line) => runMonitorCommand(machine, line),
        send: (bytes) => {
          // GDB reads each answer before it asks again, so a client that does not is held back.
          if (!socket.write(bytes)) socket.pause();
        },
        ended: (how) => {
          socket.end();
          machine.debugged = false;
          if (how === 'killed') session.stop();
        },
      });
    });
    socket.on('drain', () => socket.resume());
    socket.on('data', (bytes: Buffer) => session.fromOutside(() => stub?.receive(bytes)));
    socket.on('close', () => session.fromOutside(() => stub?.detach()));
  });
}
