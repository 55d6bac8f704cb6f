import type { Board } from '@ixp400/boards';
import { FCS_BYTES } from '@ixp400/ixp4xx';
import type { BoardListener } from './events.js';
import { Journeys } from './journeys.js';
import { describeGuestQueue, describeQueue, type QueueUse } from './queue-use.js';

/**
 * Tells the listeners what happens on a board, and returns the function to call at the end. It schedules nothing and
 * reads no register, so the run goes as it would unwatched.
 */
export function watchBoard(board: Board, software: 'sdk' | 'guest', listeners: readonly BoardListener[]): () => void {
  const { chip } = board;
  const journeys = new Journeys(chip, (journey) => {
    for (const listener of listeners) listener.journeyEnded(journey);
  });
  const watchQueue = (id: number, useOf: () => QueueUse): void => {
    const queue = chip.queueManager.queues[id];
    queue.observer = (added, entry) => {
      const use = useOf();
      for (const listener of listeners) listener.queueChanged(use, added, entry, queue.length);
      journeys.queueChanged(use, added, entry);
    };
  };

  if (software === 'sdk') {
    board.osal.observer = observeDrivers(listeners, (id, name, capacity) => {
      const use = describeQueue(chip, id, name, capacity);
      watchQueue(id, () => use);
    });
  } else {
    for (const { id } of chip.queueManager.queues) {
      let use: QueueUse | undefined;
      watchQueue(id, () => (use ??= describeGuestQueue(chip, id)));
    }
  }
  chip.interrupts.observer = (line) => {
    for (const listener of listeners) listener.interrupt(line);
  };
  chip.utopia.observer = (direction, port, header, count) => {
    for (const listener of listeners) listener.cells(port, direction, header, count);
  };
  for (const npe of chip.npes) {
    npe.observer = (toNpe, first, second) => {
      for (const listener of listeners) listener.message(npe.index, toNpe, first, second);
    };
  }
  for (const { observers, port, npeIndex } of chip.macs) {
    observers.push((direction, frame, start) => {
      if (direction === 'rx') journeys.frameArrived(npeIndex, start);
      for (const listener of listeners) listener.frame(port, direction, frame.length + FCS_BYTES, start);
    });
  }
  return () => journeys.finish();
}

function observeDrivers(
  listeners: readonly BoardListener[],
  onQueue: (id: number, name: string, capacity: number) => void,
): Board['osal']['observer'] {
  const queueNames: string[] = [];
  return {
    queueConfigured(id, name, capacity) {
      queueNames[id] = name;
      onQueue(id, name, capacity);
    },
    dispatching(id) {
      for (const listener of listeners) listener.callback(queueNames[id] ?? `queue ${id}`);
    },
    delivering(name, buffer) {
      for (const listener of listeners) listener.callback(name || 'callback', buffer.packetLength);
    },
  };
}
