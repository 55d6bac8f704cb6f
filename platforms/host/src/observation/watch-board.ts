import type { Board } from '@ixp400/boards';
import { FCS_BYTES, type Ixp4xx } from '@ixp400/ixp4xx';
import type { Osal } from '@ixp400/osal';
import type { BoardListener } from './events.js';
import { Journeys } from './journeys.js';
import { describeGuestQueue, describeQueue, type QueueUse } from './queue-use.js';

type Listeners = readonly Partial<BoardListener>[];

/**
 * Tells listeners what happens on a board from now on. It schedules nothing and reads no register, so the run goes as it
 * would unwatched. A board may be watched any number of times.
 *
 * @param board - Watch it before its drivers start, since they name their queues only then.
 * @param listeners - Each has the methods that it wants. They are called amid an event, and must not call a driver.
 * @returns What to call at the end, to be told of the journeys that are still open.
 * @example
 * ```ts
 * import { Ixdp425 } from '@ixp400/boards';
 * import { dropsOn, watchBoard } from '@ixp400/host/observation';
 * import { createSdk } from '@ixp400/sdk';
 *
 * const board = new Ixdp425();
 * watchBoard(board, { journeyEnded: ({ stages }) => console.log(stages.map(({ name }) => name).join(', ')) });
 * const sdk = createSdk(board.osal);
 * sdk.startEthernet([0, 1]);
 * sdk.ethAcc.portRxCallbackRegister(0, (frame) => sdk.ethAcc.portTxFrameSubmit(1, frame));
 * for (const bytes of [100, 2000]) board.ethernet[0].inject(new Uint8Array(bytes).fill(0xff, 0, 6).fill(2, 6, 12));
 * await board.run();
 * console.log(dropsOn(board));
 * ```
 *
 * ```text
 * wire of Ethernet 0, queue Eth Rx class 0, core, queue Eth 1 Tx, NPE C
 * [ { place: 'Ethernet 0', cause: 'RxLargeFramesDiscards', count: 1 } ]
 * ```
 */
export function watchBoard(board: Board, ...listeners: Partial<BoardListener>[]): () => void {
  const { chip } = board;
  const journeys = listeners.some((listener) => 'journeyEnded' in listener)
    ? new Journeys(chip, (journey) => {
        for (const listener of listeners) listener.journeyEnded?.(journey);
      })
    : undefined;
  const uses: (QueueUse | undefined)[] = [];
  if (board.hasOsal) watchDrivers(chip, board.osal, uses, listeners);
  else board.osalListeners.push((osal) => watchDrivers(chip, osal, uses, listeners));

  for (const queue of chip.queueManager.queues) {
    queue.observer = after(queue.observer, (added, entry) => {
      const use = (uses[queue.id] ??= describeGuestQueue(chip, queue.id));
      for (const listener of listeners) listener.queueChanged?.(use, added, entry, queue.length);
      journeys?.queueChanged(use, added, entry);
    });
  }
  chip.interrupts.observer = after(chip.interrupts.observer, (line) => {
    for (const listener of listeners) listener.interrupt?.(line);
  });
  chip.utopia.observer = after(chip.utopia.observer, (direction, port, header, count) => {
    for (const listener of listeners) listener.cells?.(port, direction, header, count);
  });
  for (const npe of chip.npes) {
    npe.observer = after(npe.observer, (toNpe, first, second) => {
      for (const listener of listeners) listener.message?.(npe.index, toNpe, first, second);
    });
  }
  for (const { observers, port, npeIndex } of chip.macs) {
    observers.push((direction, frame, start) => {
      if (direction === 'rx') journeys?.frameArrived(npeIndex, start);
      for (const listener of listeners) listener.frame?.(port, direction, frame.length + FCS_BYTES, start);
    });
  }
  return () => journeys?.finish();
}

/** A block has room for one observer. */
function after<Values extends unknown[]>(
  earlier: ((...values: Values) => void) | undefined,
  observer: (...values: Values) => void,
): (...values: Values) => void {
  if (!earlier) return observer;
  return (...values) => {
    earlier(...values);
    observer(...values);
  };
}

function watchDrivers(chip: Ixp4xx, osal: Osal, uses: (QueueUse | undefined)[], listeners: Listeners): void {
  const earlier = osal.observer;
  osal.observer = {
    queueConfigured(id, name, capacity) {
      earlier?.queueConfigured(id, name, capacity);
      const use = (uses[id] = describeQueue(chip, id, name, capacity));
      for (const listener of listeners) listener.queueNamed?.(use);
    },
    dispatching(id) {
      earlier?.dispatching(id);
      for (const listener of listeners) listener.callback?.(uses[id]?.name ?? `queue ${id}`);
    },
    delivering(name, buffer) {
      earlier?.delivering(name, buffer);
      for (const listener of listeners) listener.callback?.(name || 'callback', buffer.packetLength);
    },
  };
}
