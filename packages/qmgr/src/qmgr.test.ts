import { createSdk, QueueStatus, type SdkOptions } from '@ixp400/sdk';
import { ethernetFrame, rejectsWith, testBoard } from '@ixp400/testing';
import { describe, expect, it } from 'vitest';

const { Empty, NearlyEmpty, NearlyFull, Full, Underflow, Overflow } = QueueStatus;

function setUp(options: SdkOptions & Parameters<typeof testBoard>[0] = {}, queues = [1, 2, 3]) {
  const board = testBoard(options);
  const { qmgr } = createSdk(board.osal, options);
  const calls: number[] = [];
  for (const queue of queues) {
    qmgr.qConfig({ name: 'test', queue, size: 16 });
    qmgr.notificationCallbackSet(queue, () => {
      calls.push(queue);
      while (qmgr.qRead(queue) !== undefined);
    });
    if (queue < 32) qmgr.notificationEnable(queue, 'not-empty');
  }
  return { board, qmgr, calls, silicon: board.chip.queueManager.queues };
}

describe('queues', () => {
  it('raise their flags at the watermarks of Table 48', () => {
    const { qmgr } = setUp();
    qmgr.watermarkSet(1, 2, 4);
    const flags = Array.from({ length: 17 }, (_, entry) => [qmgr.qStatusGet(1), qmgr.qWrite(1, entry)][0]);
    expect([0, 2, 3, 11, 12, 16].map((entries) => flags[entries])).toEqual([
      Empty | NearlyEmpty,
      NearlyEmpty,
      0,
      0,
      NearlyFull,
      NearlyFull | Full,
    ]);
    expect([qmgr.qWrite(1, 99), qmgr.qRead(1), qmgr.qNumEntriesGet(1)]).toEqual(['overflow', 0, 15]);
  });

  it("record an NPE's underflow and overflow until they are read", () => {
    const { qmgr, silicon } = setUp();
    silicon[1].pop();
    for (let entry = 0; entry < 17; entry++) silicon[1].push(entry);
    expect([qmgr.qStatusGet(1), qmgr.qStatusGet(1)].map((status) => status & (Underflow | Overflow))).toEqual([
      0x30, 0,
    ]);
  });

  it.each([7, 40])('keep four-word entries in order through many turns of queue %i, full or not', (queue) => {
    const { qmgr } = setUp();
    qmgr.qConfig({ name: 'wide', queue, size: 128, entrySize: 4 });
    for (const entries of [5, 32, 30, 32]) {
      const words = Array.from({ length: 4 * entries }, (_, word) => 0xf0000000 + word);
      expect(qmgr.qBurstWrite(queue, words)).toBe('written');
      qmgr.watermarkSet(queue, 1, 1);
      qmgr.qPoke(queue, 4, [1, 2, 3, 4]);
      expect([qmgr.qNumEntriesGet(queue), qmgr.qPeek(queue, 1)]).toEqual([entries, words.slice(4, 8)]);
      const got = new Uint32Array(128);
      expect(qmgr.qBurstRead(queue, got)).toBe(entries);
      expect([...got.subarray(0, words.length)]).toEqual(words.toSpliced(16, 4, 1, 2, 3, 4));
    }
  });

  it('share 8 KB of SRAM with their own configuration, and bad requests are refused (guide p. 266)', () => {
    const { qmgr } = setUp({}, []);
    for (let queue = 0; queue < 15; queue++) qmgr.qConfig({ name: 'big', queue, size: 128 });
    expect(qmgr.availableSramAddressGet()).toEqual({ address: 0x60003f00, bytes: 256 });
    rejectsWith(() => qmgr.qConfig({ name: 'big', queue: 15, size: 128 }), 'IX_QMGR_NO_AVAILABLE_SRAM');
    rejectsWith(
      () => qmgr.qConfig({ name: 'odd', queue: 15, size: 100 as 16 }),
      'IX_QMGR_INVALID_QSIZE',
      '16, 32, 64 or 128, got 100',
    );
    rejectsWith(() => qmgr.qConfig({ name: 'again', queue: 1, size: 16 }), 'IX_QMGR_Q_ALREADY_CONFIGURED');
    rejectsWith(() => qmgr.qRead(15), 'IX_QMGR_Q_NOT_CONFIGURED');
    rejectsWith(() => qmgr.qRead(64), 'IX_QMGR_INVALID_Q_ID');
    qmgr.qRelease(3);
    qmgr.qConfig({ name: 'big', queue: 15, size: 128 });
  });
});

describe('the dispatchers', () => {
  it.each([{}, { chip: 'ixp425-a0' }, { livelockPrevention: true }, { dispatch: { pollMicroseconds: 50 } }] as const)(
    'serve each pending queue once, by priority, with %j',
    async (options) => {
      const { board, qmgr, calls } = setUp(options);
      qmgr.dispatcherPrioritySet(3, 0);
      qmgr.dispatcherPrioritySet(2, 1);
      for (const queue of [1, 2, 2, 3]) qmgr.qWrite(queue, 1);
      await board.run({ milliseconds: 1 });
      expect(calls).toEqual([3, 2, 1]);
    },
  );

  it('notify the upper queues only as they become nearly empty (guide p. 268)', async () => {
    const { board, qmgr, calls } = setUp({}, [40]);
    rejectsWith(() => qmgr.notificationEnable(40, 'not-empty'), 'IX_QMGR_INVALID_INT_SOURCE_ID');
    qmgr.watermarkSet(40, 1, 0);
    qmgr.notificationEnable(40, 'nearly-empty');
    qmgr.qBurstWrite(40, [1, 2]);
    await board.run();
    expect(calls).toEqual([]);
    qmgr.qRead(40);
    await board.run();
    expect(calls).toEqual([40]);
  });

  it('hold sporadic queues from the periodic one until periodicDone, and serve the others (guide p. 273)', async () => {
    const { board, qmgr, calls } = setUp({ livelockPrevention: true });
    qmgr.callbackTypeSet(1, 'periodic');
    qmgr.callbackTypeSet(2, 'sporadic');
    rejectsWith(() => qmgr.callbackTypeSet(3, 'periodic'), 'IX_QMGR_PARAMETER_ERROR');
    qmgr.qWrite(1, 1);
    await board.run();
    for (const queue of [2, 3]) qmgr.qWrite(queue, 1);
    await board.run();
    expect(calls).toEqual([1, 3]);
    qmgr.periodicDone();
    await board.run();
    expect(calls).toEqual([1, 3, 2]);
  });

  it('find a notification that A0 silicon loses while the status is being cleared', () => {
    const { board, qmgr, calls, silicon } = setUp({ chip: 'ixp425-a0', dispatch: 'manual' });
    const { queueManager } = board.chip;
    const write = queueManager.write.bind(queueManager);
    queueManager.write = (offset, value) => {
      if (offset === 0x438) silicon[2].push(1);
      return write(offset, offset === 0x438 ? -1 : value);
    };
    qmgr.qWrite(1, 1);
    qmgr.dispatcherLoopGet()('low');
    expect([calls, qmgr.stats().lostInterrupts]).toEqual([[1, 2], 1]);
  });

  it('report a sticky interrupt whose callback leaves its cause standing, instead of hanging', async () => {
    const { board, qmgr } = setUp({ livelockPrevention: true });
    qmgr.notificationCallbackSet(1, () => undefined);
    qmgr.qWrite(1, 1);
    await expect(board.run()).rejects.toThrow('interrupt 3 stays asserted');
  });
});

describe('a polled dispatcher', () => {
  const dispatch = { pollMicroseconds: 5000 };

  it.each([{}, { chip: 'ixp425-a0' }, { livelockPrevention: true }] as const)(
    'keeps a run alive until it has served what is waiting, with %o',
    async (options) => {
      const board = testBoard(options);
      const sdk = createSdk(board.osal, { ...options, dispatch });
      sdk.startEthernet([0]);
      const { promise, resolve } = board.osal.completionCreate<number>('a frame');
      sdk.ethAcc.portRxCallbackRegister(0, (frame) => {
        resolve(frame.packetLength);
        frame.chainFree();
      });
      board.ethernet[0].inject(ethernetFrame());
      expect(await board.run(promise)).toBe(ethernetFrame().length);
    },
  );

  it('still lets a true deadlock be reported', async () => {
    const { board } = setUp({ dispatch });
    await expect(board.run(new Promise(() => undefined))).rejects.toThrow(/nothing is left to happen/);
    expect(board.clock.now).toBeLessThan(5e6);
  });

  it('lets a run end although a sticky notification is never cleared, or interrupts are locked', async () => {
    const { board, qmgr, silicon } = setUp({ dispatch, livelockPrevention: true });
    qmgr.notificationCallbackSet(1, () => undefined);
    silicon[1].push(1);
    const key = board.osal.irqLock();
    await board.run();
    expect(board.clock.now).toBeLessThan(5e6);
    board.osal.irqUnlock(key);
    await board.run();
    expect(Math.round(board.clock.now / 1e9)).toBe(5);
  });
});
