/**
 * The ATM codelet: loopbacks for each AAL type, and F4 and F5 OAM ping, written against the SDK's public API.
 *
 * @module codelet-atm
 */
import type { Summary } from '@ixp400/host/codelet';
import { checkMode, bitRateFrom, integerFrom, parseVc, repeated, type CodeletDefinition } from '@ixp400/host/command';
import type { AtmCodeletOptions, AtmCodeletMode } from './options.js';

export type { AtmCodeletOptions, AtmCodeletMode } from './options.js';

const CIRCUITS = [
  {
    flags: '--aal <type>',
    description: 'what the VCs carry; aal5 by default',
    choices: ['aal5', 'aal0-48', 'aal0-52'],
  },
  {
    flags: '--vc <vc>',
    description: 'a VC, as 8/35 or 1:0/32,cbr,pcr=1000; may be repeated',
    parse: repeated(parseVc),
  },
  { flags: '--vcs <count>', description: 'or that many UBR VCs, from 8/35 up', parse: integerFrom(1, 32) },
  { flags: '--ports <count>', description: 'how many UTOPIA ports to use', parse: integerFrom(1, 12) },
  {
    flags: '--rate <bit/s>',
    description: "each port's rate; 155.52M by default",
    parse: bitRateFrom(424, 622_080_000),
  },
];
const COUNT = { flags: '--count <count>', description: 'how many each VC sends', parse: integerFrom(1, 1e9) };
const PDU_BYTES = {
  flags: '--pdu-bytes <bytes>',
  description: 'the payload of each PDU; 1500 by default',
  parse: integerFrom(2, 65_535),
};

/** Runs a mode of the ATM codelet. */
export async function runAtm(mode: AtmCodeletMode, options: AtmCodeletOptions = {}): Promise<Summary> {
  checkMode(atmCodelet, mode);
  const { run } = await import('./run.js');
  return run(mode, options);
}

/** The codelet's command line. */
export const atmCodelet: CodeletDefinition<AtmCodeletMode, AtmCodeletOptions> = {
  name: 'atm',
  description: 'ATM: loopbacks of AAL5 and AAL0, and OAM ping',
  run: runAtm,
  modes: {
    'utopia-loopback': {
      description: 'send PDUs that the chip turns back, and check them',
      traffic: ['out', 'duration'],
      options: [...CIRCUITS, PDU_BYTES, COUNT],
      examples: ['--vcs 32 --duration 1s', '--aal aal0-52 --out cells=sent.cells'],
    },
    'software-loopback': {
      description: 'send back whatever arrives, and answer OAM pings',
      traffic: ['in', 'out', 'link', 'impair', 'duration', 'pace'],
      options: CIRCUITS,
      examples: ['--in cells=sent.cells --out atm=echoed.pcap', '--link cells=listen:5000'],
    },
    'remote-loopback': {
      description: 'send PDUs that the far end turns back, and check them',
      traffic: ['out', 'link', 'impair', 'duration'],
      options: [...CIRCUITS, PDU_BYTES, COUNT],
      examples: ['--count 1000 --impair cells=loss=0.1%', '--link cells=connect:5000'],
    },
    'oam-ping': {
      description: 'ping each VC with F4 and F5 cells, segment and end to end',
      traffic: ['out', 'link', 'impair'],
      options: [...CIRCUITS, { ...COUNT, parse: integerFrom(1, 10_000) }],
      examples: ['--vc 0/32 --count 5', '--link cells=connect:5000'],
    },
  },
};
