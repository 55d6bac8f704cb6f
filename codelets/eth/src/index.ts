/**
 * The Ethernet codelet: bridges, loopbacks, a sink and a generator, written against the SDK's public API.
 *
 * @module codelet-eth
 */
import type { Summary } from '@ixp400/host/codelet';
import { checkMode, type CodeletDefinition } from '@ixp400/host/command';
import { MODES } from './command-line.js';
import type { EthCodeletMode, EthCodeletOptions } from './options.js';

export type { EthCodeletMode, EthCodeletOptions, WirelessStation } from './options.js';

/** Runs a mode of the Ethernet codelet. */
export async function runEth(mode: EthCodeletMode, options: EthCodeletOptions = {}): Promise<Summary> {
  checkMode(ethCodelet, mode);
  const { run } = await import('./run.js');
  return run(mode, options);
}

/** The codelet's command line. */
export const ethCodelet: CodeletDefinition<EthCodeletMode, EthCodeletOptions> = {
  name: 'eth',
  description: 'Ethernet: bridges, loopbacks, a sink and a generator',
  modes: MODES,
  run: runEth,
};
