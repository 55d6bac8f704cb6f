import type { Board } from '@ixp400/boards';
import { attachEthernet, attachLine, attachSwitch, linePort, type Session } from '@ixp400/host/codelet';
import type { BootOptions } from './options.js';
import { attachFlash, tellOfReversedFlash } from './flash.js';
import { keepFlashIn } from './storage-files.js';

const SECOND = 1e9;
const LOOK_EVERY = SECOND / 100;
/** Linux looks at a PHY once a second, and forwards nothing before it has seen the link. */
const SETTLING = 2 * SECOND;
/** Inputs start by then even if the guest has not enabled their ports, and are counted as lost. */
const LATEST_START = 120 * SECOND;
/** How long the guest gets to answer the last of its input, and how long `--generate` runs. */
const LINGERING = SECOND;

/** The traffic that the user has given the guest in files, or asked to have generated. */
export interface Inputs {
  readonly any: boolean;
  /** Holds the traffic until the guest is ready for it, and calls back a little after the last of it. */
  schedule(onSpent: () => void): void;
}

/** Names the board's ports, and puts on its Ethernet ports, lines and flash whatever the user asked for. */
export async function attachPorts(session: Session, board: Board, options: BootOptions): Promise<Inputs> {
  const { chip } = board;
  const macPorts = [...board.ethernetPorts, ...(board.switch ? [board.switch.port] : [])].sort();
  const sockets = [...(board.switch?.sockets.keys() ?? [])];
  const wires = [...macPorts, ...sockets, ...board.hss.map((_, port) => linePort(port))];
  const withFiles = [...wires, 'console', 'flash'];
  session.usePorts({ in: withFiles, out: withFiles, link: wires });
  const { ports } = session;
  if (options.flash !== undefined) keepFlashIn(session, board.bootFlash, options.flash);
  await attachFlash(session, board);
  const image = options.flash ?? ports.in.get('flash');
  if (image !== undefined) tellOfReversedFlash(session, board, image);
  for (const { pin, high } of options.gpio ?? []) chip.gpio.drive(pin, high);

  const receivers: (() => boolean)[] = [];
  for (const port of macPorts) {
    const switched = port === board.switch?.port;
    await (switched ? attachSwitch(session, board) : attachEthernet(session, board, port));
    const mac = chip.macs[port];
    if ([`${port}`, ...(switched ? sockets : [])].some((name) => ports.in.has(name)))
      receivers.push(() => mac.receiving);
    // The guest is the application: what it is given has been forwarded, and what it sends has come in.
    session.on('finish', () => {
      session.frames.forwarded += mac.npeTraffic.delivered;
      session.frames.in += mac.npeTraffic.submitted;
      session.frames.dropAll(mac.npeTraffic.dropped);
    });
  }
  if (options.generate !== undefined) receivers.push(() => chip.macs.some(({ receiving }) => receiving));

  const linesEnded: (() => boolean)[] = [];
  for (const port of board.hss.keys()) {
    const line = await attachLine(session, board, port);
    if (line.input !== 'file') continue;
    receivers.push(() => chip.hss[port].active);
    linesEnded.push(() => line.ended);
  }

  return {
    any: receivers.length > 0,
    schedule(onSpent) {
      if (receivers.length === 0) return;
      const start = session.holdInputs();
      const spent = (): boolean => session.capturesSpent && linesEnded.every((ended) => ended());
      const play = (): void => {
        start();
        waitFor(session, spent, LINGERING, onSpent);
      };
      if (options.startInputs !== undefined)
        waitFor(session, () => true, Math.round(options.startInputs * SECOND), play);
      else
        waitFor(
          session,
          () => receivers.every((ready) => ready()) || session.clock.now >= LATEST_START,
          SETTLING,
          play,
        );
    },
  };
}

/** Calls back that long after something has first been seen to hold, unless the run stops first. */
function waitFor(session: Session, holds: () => boolean, delay: number, then: () => void): void {
  const done = session.clock.createAlarm(then);
  const look = session.clock.createAlarm(() => (holds() ? done.after(delay) : look.after(LOOK_EVERY)));
  look.after(0);
  session.on('stop', () => {
    look.cancel();
    done.cancel();
  });
}
