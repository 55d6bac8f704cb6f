import { runSession, type Session, type Summary } from '@ixp400/host/codelet';
import { bridge } from './modes/bridge.js';
import { firewallBridge } from './modes/firewall-bridge.js';
import { generate } from './modes/generate.js';
import { learning } from './modes/learning.js';
import { loopback } from './modes/loopback.js';
import { phyLoopback } from './modes/phy-loopback.js';
import { qosBridge } from './modes/qos-bridge.js';
import { sink } from './modes/sink.js';
import { wifiBridge } from './modes/wifi-bridge.js';
import type { EthCodeletMode, EthCodeletOptions } from './options.js';

const MODES: Record<EthCodeletMode, (session: Session, options: EthCodeletOptions) => Promise<void>> = {
  bridge,
  'qos-bridge': qosBridge,
  'firewall-bridge': firewallBridge,
  'wifi-bridge': wifiBridge,
  learning,
  sink,
  loopback,
  'phy-loopback': phyLoopback,
  generate,
};

export function run(mode: EthCodeletMode, options: EthCodeletOptions): Promise<Summary> {
  return runSession('eth', mode, options, (session) => MODES[mode](session, options));
}
