// The ixp400 command itself. Try ['--help'], ['hss', 'both'] or ['crypto',
// 'services'].
import { main } from '@ixp400/cli';

const [input = 'samples/office-lan.pcap'] = process.argv.slice(2);

await main([
  'eth',
  'bridge',
  '--in',
  `0=${input}`,
  '--out',
  '1=bridged.pcapng',
  '--report',
  'report.html',
]);
