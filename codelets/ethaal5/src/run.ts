import { runSession, type Summary } from '@ixp400/host/codelet';
import { bridge } from './bridged.js';
import { demonstrate } from './demonstration.js';
import { Gateway } from './gateway.js';
import type { EthAal5CodeletMode, EthAal5CodeletOptions } from './options.js';
import { runAndShutDown, setUp } from './rig.js';
import { route } from './routed.js';

export function run(mode: EthAal5CodeletMode, options: EthAal5CodeletOptions): Promise<Summary> {
  return runSession('ethaal5', mode, options, async (session) => {
    const learning = options.learning ?? true;
    const rig = await setUp(session, options, learning && mode === 'bridged');
    const gateway = new Gateway(rig);
    if (mode === 'bridged') bridge(gateway, learning);
    else route(gateway);
    if (session.isDemonstration) demonstrate(rig, mode);
    await runAndShutDown(rig);
  });
}
