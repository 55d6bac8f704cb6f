import { readFileSync } from 'node:fs';
import { join } from 'node:path';

/** The files of starters/, in the menu's order. The page opens with the first. */
const TITLES = {
  bridge: 'Ethernet: bridge a capture',
  overload: 'Ethernet: overload a port',
  atm: 'ATM: two VCs on ADSL',
  gateway: 'Ethernet to AAL5: a DSL gateway',
  hss: 'HSS: HDLC on an E1 line',
  crypto: 'Crypto: encrypt and sign',
  dma: 'DMA: copy and swap',
  rndis: 'USB: an RNDIS adapter',
  'time-sync': 'Time sync: IEEE 1588',
  parity: 'Parity: a flipped bit',
  profiling: 'Profiling: idle time',
  command: 'The ixp400 command',
};

export function readStarters() {
  return Object.entries(TITLES).map(([name, title]) => ({
    name,
    title,
    source: readFileSync(join(import.meta.dirname, '..', 'starters', `${name}.ts`), 'utf8'),
  }));
}
