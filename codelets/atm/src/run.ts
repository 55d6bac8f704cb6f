import { runSession, type Session, type Summary } from '@ixp400/host/codelet';
import { oamPing } from './modes/oam-ping.js';
import { remoteLoopback, utopiaLoopback } from './modes/round-trip.js';
import { softwareLoopback } from './modes/software-loopback.js';
import type { AtmCodeletOptions, AtmCodeletMode } from './options.js';

const MODES: Record<AtmCodeletMode, (session: Session, options: AtmCodeletOptions) => Promise<void>> = {
  'utopia-loopback': utopiaLoopback,
  'software-loopback': softwareLoopback,
  'remote-loopback': remoteLoopback,
  'oam-ping': oamPing,
};

export function run(mode: AtmCodeletMode, options: AtmCodeletOptions): Promise<Summary> {
  return runSession('atm', mode, options, (session) => MODES[mode](session, options));
}
