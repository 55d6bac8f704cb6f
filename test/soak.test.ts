// IXP400_SOAK_SECONDS sets the virtual time, and IXP400_SEED the seed.
import { Random } from '@ixp400/ixp4xx';
import { createSdk, NpeImage } from '@ixp400/sdk';
import { testBoard } from '@ixp400/testing';
import { expect, it } from 'vitest';
import { Atm, Bridge, Cipher, Voice } from './support/soak-services.js';

const SECONDS = Number(process.env.IXP400_SOAK_SECONDS ?? 30);
const SEED = Number(process.env.IXP400_SEED ?? 1);
const NPE_A_IMAGE = NpeImage.NPEA_HSS0_ATM_MPHY_1_PORT;

class Tantrum extends Error {}

it(`accounts for everything through ${SECONDS} s of faults, with seed ${SEED}`, { timeout: 1_200_000 }, async () => {
  const board = testBoard({ chip: 'ixp465', seed: SEED, checks: false });
  const sdk = createSdk(board.osal, { ethLearning: false });
  const { ethAcc, npeDl, parityENAcc, qmgr } = sdk;
  const random = new Random(SEED);
  let throwing = false;
  const mayThrow = () => {
    if (throwing && random.below(8) === 0) throw new Tantrum();
  };
  const rig = { board, sdk, mayThrow };
  const services = { atm: new Atm(rig), voice: new Voice(rig), cipher: new Cipher(rig), bridge: new Bridge(rig) };
  const { atm, voice, bridge } = services;
  const all = Object.values(services);
  sdk.loadImage(NPE_A_IMAGE);
  for (const service of all) service.start();

  parityENAcc.init();
  parityENAcc.callbackRegister(() => {
    const error = parityENAcc.parityErrorContextGet();
    if (error) parityENAcc.parityErrorInterruptClear(error);
  });
  parityENAcc.parityDetectionConfigure({ mcu: { singleBitDetection: true, singleBitCorrection: true } });

  const pass = async (microseconds: number) => {
    const end = board.clock.now + 1000 * microseconds;
    while (board.clock.now < end) {
      await board.clock.runUntil(end).catch((error: unknown) => {
        if (!(error instanceof Tantrum)) throw error;
      });
    }
  };
  const traffic = async (milliseconds: number) => {
    for (let left = milliseconds; left > 0; left--) {
      for (const service of all) service.offer();
      await pass(1000);
    }
  };

  /** Each begins in mid-traffic, and returns what heals it. */
  const faults: Record<string, (port: 0 | 1) => () => unknown> = {
    'a link flap'(port) {
      board.ethernet[port].cable.unplug();
      return async () => {
        board.ethernet[port].cable.plug();
        await pass(3e6);
      };
    },
    'bit errors'(port) {
      board.ethernet[port].cable.impair({ corruption: 0.2, loss: 0.1 });
      board.atm[0].impair({ corruption: 0.2, loss: 0.1 });
      board.hss[0].setBitErrorRate(0.01);
      return () => {
        for (const line of [board.ethernet[port].cable, board.atm[0]]) line.impair({});
        board.hss[0].setBitErrorRate(0);
      };
    },
    'empty pools'() {
      const hoard = (bridge.hoard = []);
      return () => {
        bridge.hoard = undefined;
        for (const frame of hoard as { chainFree(): void }[]) frame.chainFree();
      };
    },
    'a stalled dispatcher'() {
      qmgr.dispatcherStop();
      return () => qmgr.dispatcherStart();
    },
    'an Ethernet NPE stopped and reloaded'(port) {
      npeDl.npeExecutionStop(port === 0 ? 'B' : 'C');
      // The MAC finishes a frame that it has begun, and the driver, which never hears of that, counts it as cancelled.
      if (board.chip.macs[port].carrier.busy) bridge.lost.txCancelled = (bridge.lost.txCancelled || 0) - 1;
      return () => {
        sdk.loadImage(port === 0 ? NpeImage.NPEB_ETH_LEARN_FILTER_SPAN_FIREWALL : Cipher.image);
        ethAcc.portDisable(port);
        ethAcc.portEnable(port);
      };
    },
    'NPE A stopped and reloaded'() {
      npeDl.npeExecutionStop('A');
      return () => {
        for (const service of [atm, voice]) service.stop();
        sdk.loadImage(NPE_A_IMAGE);
        for (const service of [atm, voice]) service.start();
      };
    },
    'a port disabled in mid-frame'(port) {
      ethAcc.portDisable(port);
      return () => ethAcc.portEnable(port);
    },
    'the ATM port disabled'() {
      sdk.atmm.portDisable(0);
      atm.portEnabled = false;
      return () => {
        sdk.atmm.portEnable(0);
        atm.portEnabled = true;
      };
    },
    'parity errors'() {
      const words = board.osal
        .mbufsHeldBy('portRxFreeReplenish on port 0')
        .map(({ neAddress }) => board.osal.ioMemMap(neAddress + 8, 4));
      for (const { address } of words) board.errors.sdram(address, 1 << random.below(32));
      // Without a scrub, a second error in a word could not be corrected.
      return () => words.forEach((word) => word.write32(0, word.read32(0)));
    },
    'callbacks that throw'() {
      throwing = true;
      return () => (throwing = false);
    },
  };

  const names = Object.keys(faults);
  for (let round = 0; board.clock.now < SECONDS * 1e9; round++) {
    // Each fault comes once, and then at random. A flap takes seconds to heal, so it gets fewer turns.
    const name = names.at(round % 100) ?? names[1 + random.below(names.length - 1)];
    const context = `seed ${SEED}, round ${round}, after ${name}`;
    for (const service of all) service.offer();
    await pass(random.below(300));
    const heal = faults[name](random.below(2) as 0 | 1);
    await traffic(5 + random.below(30));
    await heal();
    await pass(400_000);

    const before = all.map(({ delivered }) => delivered);
    await traffic(20);
    await pass(1000);
    for (const service of all) service.harvest();
    const [pdus, blocks, requests, frames] = all.map(({ delivered }, index) => delivered - before[index]);
    expect({ pdus, voice: blocks >= 20 && voice.hearsItself, requests, frames }, context).toEqual({
      pdus: 60,
      voice: true,
      requests: 20,
      frames: 120,
    });
    expect(
      all.map(({ unaccounted }) => Math.abs(unaccounted)),
      context,
    ).toEqual([0, 0, 0, 0]);
  }

  for (const service of all.toReversed()) service.stop();
  board.osal.checkNoLeaks();
  expect(parityENAcc.statsGet()['mcu-single-bit']).toBeGreaterThan(0);
  expect(voice.lost).toHaveProperty('npeStopped');
  expect(Object.keys(bridge.lost)).toEqual(
    expect.arrayContaining([
      'linkDown',
      'dot3StatsFCSErrors',
      'RxUnderflowEntryDiscards',
      'npeStopped',
      'callbackThrew',
    ]),
  );
});
