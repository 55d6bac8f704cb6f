// From IxQMgr.h, and pages 266 to 274 of the guide.
import { QueueStatus, type QueueCallbackType } from '@ixp400/sdk';
import { expect } from 'vitest';
import { ignore, model, within } from '../support/model.js';

interface Queue {
  capacity: number;
  entrySize: number;
  entries: number[][];
  nearlyEmpty: number;
  type: QueueCallbackType;
}

model('QMgr', {}, ({ sdk, judge, pick, seldom }) => {
  const qmgr = judge(sdk.qmgr);
  const queues = new Map<number, Queue>();
  let [up, dispatching, word] = [true, true, 0];
  const onQueue = (move: (id: number, queue: Queue | undefined) => unknown) => () => {
    const id = pick(8, 8, 9, 40, 64);
    move(id, queues.get(id));
  };
  const entryFor = (queue?: Queue) => Array.from({ length: queue?.entrySize ?? 1 }, () => ++word);
  const put = ({ entries, capacity }: Queue, added: number[][]) =>
    entries.length + added.length <= capacity && entries.push(...added) ? 'written' : 'overflow';
  return {
    moves: [
      () => qmgr.init().when(!up, () => (up = true)),
      seldom(() =>
        qmgr.unload().when(up, () => {
          up = dispatching = false;
          queues.clear();
        }),
      ),
      onQueue((id, queue) => {
        const [size, entrySize] = [pick(16, 16, 128, 100 as 16), pick(1, 1, 4, 3 as 1)];
        qmgr
          .qConfig({ name: 'model', queue: id, size, entrySize })
          .when(up && id < 64 && !queue && size % 16 === 0 && [1, 2, 4].includes(entrySize), () =>
            queues.set(id, { capacity: size / entrySize, entrySize, entries: [], nearlyEmpty: 0, type: 'other' }),
          );
      }),
      seldom(onQueue((id) => qmgr.qRelease(id).when(queues.delete(id)))),
      onQueue((id, queue) => qmgr.qWrite(id, ++word).gives(queue?.entrySize === 1 && queue, (q) => put(q, [[word]]))),
      onQueue((id, queue) => qmgr.qRead(id).gives(queue?.entrySize === 1 && queue, (q) => q.entries.shift()?.[0])),
      onQueue((id, queue) => {
        const entries = Array.from({ length: pick(1, 3, 15) }, () => entryFor(queue));
        qmgr.qBurstWrite(id, entries.flat()).gives(queue, (q) => put(q, entries));
      }),
      onQueue((id, queue) => {
        const words = [0, 0, 0, 0];
        qmgr.qBurstRead(id, words).when(queue, ({ entries, entrySize }, count) => {
          expect(words.slice(0, count * entrySize)).toEqual(entries.splice(0, 4 / entrySize).flat());
        });
      }),
      onQueue((id, queue, index = pick(0, 2, -1, 0.5)) => qmgr.qPeek(id, index).gives(queue?.entries[index], (e) => e)),
      onQueue((id, queue, index = pick(0, 2, 200), words = entryFor(queue)) =>
        qmgr.qPoke(id, index, words).when(queue?.entries[index], (entry) => Object.assign(entry, words)),
      ),
      onQueue((id, queue, level = pick(0, 2, 4, 3 as 0)) =>
        qmgr.watermarkSet(id, level, 0).when(level % 2 === 0 && queue, (q) => (q.nearlyEmpty = level)),
      ),
      onQueue((id, queue) => qmgr.qSizeInEntriesGet(id).gives(queue, ({ capacity }) => capacity)),
      onQueue((id, queue) =>
        qmgr.qStatusGet(id).when(queue, ({ entries: { length }, capacity, nearlyEmpty }, status) => {
          const flags = [QueueStatus.NearlyEmpty, QueueStatus.Full].map((flag) => (status & flag) !== 0);
          expect(flags).toEqual([length <= nearlyEmpty, length === capacity]);
        }),
      ),
      onQueue((id, queue, source = pick('not-empty', 'nearly-empty', 'full')) =>
        qmgr.notificationEnable(id, source).when(queue && (id < 32 || source === 'nearly-empty')),
      ),
      onQueue((id, queue) => qmgr[pick('notificationDisable', 'notificationRepeat', 'qShow')](id).when(queue)),
      onQueue((id, queue) => qmgr.notificationCallbackSet(id, ignore).when(queue)),
      onQueue((id, queue, priority = pick(0, 2, 3 as 0)) =>
        qmgr.dispatcherPrioritySet(id, priority).when(queue && within(priority, 0, 2)),
      ),
      onQueue((id, queue, type = pick('periodic', 'sporadic', 'other')) => {
        const taken = type === 'periodic' && [...queues.values()].some((q) => q !== queue && q.type === type);
        qmgr.callbackTypeSet(id, type).when(id < 32 && !taken && queue, (q) => (q.type = type));
      }),
      onQueue((id, queue) => qmgr.callbackTypeGet(id).gives(id < 32 && queue, ({ type }) => type)),
      () => qmgr.dispatcherStart().when(up && !dispatching, () => (dispatching = true)),
      () => qmgr.dispatcherStop().when(up, () => (dispatching = false)),
      () => qmgr[`dispatcherLoopRun${pick('A0', 'B0', 'B0LLP')}`](pick('low', 'high')).when(up),
      () => qmgr[pick('show', 'llpShow', 'periodicDone', 'availableSramAddressGet', 'dispatcherLoopGet')]().when(up),
    ],
    always() {
      for (const id of [8, 9, 40]) qmgr.qNumEntriesGet(id).gives(queues.get(id), ({ entries }) => entries.length);
    },
  };
});
