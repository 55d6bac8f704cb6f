// The DSL gateway codelet: Ethernet frames leave as AAL5 PDUs on an ADSL line. Drop
// a capture to send your own.
import { runEthAal5 } from '@ixp400/codelet-ethaal5';

const [input = 'samples/office-lan.pcap'] = process.argv.slice(2);

const summary = await runEthAal5('bridged', {
  in: { 0: input },
  out: { atm: 'atm.pcap' },
  adsl: true,
  upstream: 800_000,
});
console.log(summary.frames);
