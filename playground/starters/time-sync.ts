// The time sync codelet: two IXP465 boards speak IEEE 1588, and the slave steers its
// clock to the master's.
import { runTimeSync } from '@ixp400/codelet-timesync';

// The report has a chart of the offset.
const summary = await runTimeSync('pair', { ppm: 100, report: 'report.html' });

console.log(summary.frames);
for (const { name, ok } of summary.checks) console.log(ok ? 'ok    ' : 'FAILED', name);
