import { BusError } from '@ixp400/ixp4xx';
import { createSdk, type Mbuf, type Sdk } from '@ixp400/sdk';
import { ethernetFrame, ethernetRig, range, testBoard } from '@ixp400/testing';
import * as fc from 'fast-check';
import { describe, expect, it } from 'vitest';

const TX_QUEUE = 24;
const FREE_QUEUE = 27;
const WILD = [0, 1, 0x20, 0xffff, 0x00fffffc, 0x0fffffe0, 0x7fffffff, -32, -1];
const settings = { seed: Number(process.env.IXP400_SEED ?? 1), numRuns: Number(process.env.IXP400_RUNS ?? 60) };

/** A chip whose Ethernet is up, and whose interrupts no longer reach the SDK: only the silicon is on trial. */
function rig(chip: 'ixp425' | 'ixp465' = 'ixp425') {
  const made = ethernetRig({ chip, faults: true, checks: false, buffers: 4 });
  made.osal.irqLock();
  return made;
}

const ignore = () => undefined;

/** Each starts a service, and leaves descriptors on its queues. */
const SERVICES: Record<string, (sdk: Sdk, buffer: () => Mbuf) => unknown> = {
  ATM(sdk) {
    sdk.startAtm({ loopback: true });
    sdk.openAtmChannel({ vpi: 8, vci: 35, buffers: 2 }).send(new Uint8Array(100));
  },
  HSS(sdk, buffer) {
    sdk.startHss([0], { slots: { hdlc: range(1, 31) }, loopback: true });
    sdk.hssAcc.pktPortConnect(0, 0, { onRx: ignore });
    sdk.hssAcc.pktPortEnable(0, 0);
    sdk.hssAcc.pktPortRxFreeReplenish(0, 0, buffer());
    sdk.hssAcc.pktPortTx(0, 0, buffer());
  },
  crypto(sdk, buffer) {
    sdk.startCrypto();
    const cipher = { algorithm: 'aes', mode: 'cbc', key: new Uint8Array(16) } as const;
    const id = sdk.cryptoAcc.ctxRegister({ operation: 'encrypt', cipher, onPerformed: ignore }, ignore);
    sdk.cryptoAcc.authCryptPerform(Number(id), { source: buffer(), cryptLength: 64, iv: new Uint8Array(16) });
    sdk.cryptoAcc.hashPerform({ algorithm: 'sha1', source: buffer(), length: 40, digestOffset: 40 }, ignore);
  },
  DMA(sdk, buffer) {
    sdk.startDma();
    sdk.dmaAcc.dmaTransfer({ source: buffer().dataAddress, destination: buffer().dataAddress, length: 64 }, ignore);
  },
};

describe('a driver with bugs', () => {
  it.each(['ixp425', 'ixp465'] as const)(
    'cannot hang or crash an %s with any register accesses',
    async (chip) => {
      const access = fc.tuple(
        fc.nat(99),
        fc.oneof(fc.nat(15), fc.nat(0x12f), fc.nat(0x8ff)),
        fc.oneof(fc.nat(0xff), fc.integer(), fc.constantFrom(...WILD)),
        fc.boolean(),
      );
      let refusals = 0;
      await fc.assert(
        fc.asyncProperty(fc.array(access, { minLength: 300, maxLength: 300 }), async (accesses) => {
          const { board } = rig(chip);
          const { bus } = board.chip;
          for (const [index, [block, word, value, writes]] of accesses.entries()) {
            const { base, size } = bus.mappings[block % bus.mappings.length];
            const address = base + ((4 * word) % size);
            try {
              if (writes || index % 2) bus.write32(address, value);
              else bus.read32(address);
            } catch (error) {
              if (!(error instanceof BusError)) throw error;
              refusals++;
            }
            if (index % 30 > 0) continue;
            board.ethernet[(index / 30) % 2].inject(ethernetFrame());
            board.clock.spend(20_000);
          }
          await board.run({ milliseconds: 1 });
        }),
        settings,
      );
      expect(refusals).toBeGreaterThan(0);
    },
    120_000,
  );

  it.each([
    ['a chain that loops', (at: number) => [at, 0x00400040, at + 64]],
    ['a wild next pointer', (at: number) => [0x0fffffe0, 0x00200040, at + 64]],
    ['a wild data pointer', () => [0, 0x00400040, 0x0fffff00]],
    ['a loop of empty buffers', (at: number) => [at, 0x00000040, at + 64]],
    ['a length of zero', (at: number) => [0, 0, at + 64]],
  ])('is told of %s in a Tx descriptor, or sends no more than it holds', async (_, words) => {
    const { board, osal, wire, drops } = rig();
    const at = osal.memAlloc(256);
    words(at).forEach((word, index) => osal.memory.write32(at + 4 * index, word));
    board.chip.bus.write32(0x60000000 + 16 * TX_QUEUE, at);
    await board.run();
    const reported = board.chip.faults.length > 0 || drops(0).dot3StatsInternalMacTransmitErrors === 1;
    expect(reported ? wire[0].length === 0 : wire[0].length === 1 && wire[0][0].length === 64).toBe(true);
  });

  it('cannot hang or crash an Ethernet NPE with any descriptors', async () => {
    const word = fc.oneof(
      fc.constantFrom(...WILD),
      fc.nat(3).map((index) => 0x700000 + 32 * index),
      fc.integer(),
    );
    await fc.assert(
      fc.asyncProperty(fc.array(word, { minLength: 32, maxLength: 32 }), async (words) => {
        const { board, osal } = rig();
        words.forEach((value, index) => osal.memory.write32(0x700000 + 4 * index, value));
        for (const [index, queue] of [TX_QUEUE, FREE_QUEUE, TX_QUEUE + 1, FREE_QUEUE].entries()) {
          board.chip.bus.write32(0x60000000 + 16 * queue, 0x700000 + 32 * index);
        }
        for (let count = 0; count < 8; count++) board.ethernet[0].inject(ethernetFrame({ length: 60 + 200 * count }));
        await board.run();
        expect(board.clock.idle).toBe(true);
      }),
      settings,
    );
  });

  it.each(Object.keys(SERVICES))('cannot hang or crash the %s microcode by damaging its descriptors', (name) => {
    // No value stands for the descriptor's own address, which makes a chain loop.
    const value = fc.option(fc.oneof(fc.constantFrom(...WILD), fc.nat(0x1ff), fc.integer()), { freq: 4 });
    let faults = 0;
    fc.assert(
      fc.property(fc.array(fc.tuple(fc.nat(7), fc.nat(15), value), { minLength: 1 }), (damage) => {
        const board = testBoard({ faults: true, checks: false, sdramMegabytes: 8 });
        const sdk = createSdk(board.osal);
        const pool = sdk.osal.poolInit({ name: 'test', count: 2, size: 128 });
        SERVICES[name](sdk, () => pool.fromBytes(new Uint8Array(64)) as Mbuf);
        sdk.osal.irqLock();
        const descriptors = sdk.qmgr
          .stats()
          .queues.flatMap(({ queue, entries }) => range(0, entries - 1).map((at) => sdk.qmgr.qPeek(queue, at)[0] & ~31))
          .filter((address) => address > 0);
        for (const [which, word, written] of damage) {
          const address = descriptors[which % descriptors.length];
          sdk.osal.memory.write32(address + 4 * word, written ?? address);
        }
        board.clock.spend(20e6);
        faults += board.chip.faults.length;
      }),
      settings,
    );
    expect(faults).toBeGreaterThan(0);
  });
});
