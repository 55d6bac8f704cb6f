import type { Board } from '@ixp400/boards';
import { dropsOn, explainCause, type BoardListener, type Direction, type QueueUse } from '@ixp400/host/observation';
import { NpeImage } from '@ixp400/npedl';
import type { BoardPicture, PortPicture } from './picture.js';

/** Of an image's names, the last is its short one. */
const IMAGE_NAMES = new Map<number, string>(Object.entries(NpeImage).map(([name, id]) => [id, name]));
const NPE_A = 0;

interface QueueTally {
  readonly use: QueueUse;
  deepest: number;
  starved: boolean;
}

/** Counts what passes on one board, for its picture. */
export class BoardTally implements Partial<BoardListener> {
  readonly board: Board;
  readonly number: number;
  readonly #ethernet: PortPicture[];
  readonly #lines = new Map<string, PortPicture>();
  readonly #npes = [0, 1, 2].map(() => ({ given: 0, taken: 0 }));
  readonly #queues = new Map<number, QueueTally>();
  /** The free queue that has just given its last buffer, to an NPE or to a driver that is shutting down. */
  #emptied: QueueTally | undefined;
  readonly #core = { interrupts: 0, callbacks: 0 };

  constructor(board: Board, number: number) {
    this.board = board;
    this.number = number;
    this.#ethernet = board.chip.macs.map(({ port, npeIndex }) => ({
      name: `Ethernet ${port}`,
      npe: npeIndex,
      note: '',
      rx: 0,
      tx: 0,
    }));
  }

  queueNamed(use: QueueUse): QueueTally {
    const queue = { use, deepest: 0, starved: false };
    this.#queues.set(use.id, queue);
    return queue;
  }

  queueChanged(use: QueueUse, added: boolean, entry: number, depth: number): void {
    const queue = this.#queues.get(use.id) ?? this.queueNamed(use);
    queue.deepest = Math.max(queue.deepest, depth);
    if (use.role === 'free') {
      queue.starved = false;
      this.#emptied = depth === 0 ? queue : undefined;
    } else if (use.role === 'rx' && added && this.#emptied?.use.service.startsWith(use.service)) {
      this.#emptied.starved = true;
    }
    if (!use.reachesNpe || use.role === 'free') return;
    const towardsNpe = use.role === 'tx';
    if (added !== towardsNpe) this.#npes[use.npeOf(entry)][added ? 'given' : 'taken']++;
    if (added && !towardsNpe && use.service.startsWith('HSS')) this.#countHss(use);
  }

  interrupt(): void {
    this.#core.interrupts++;
  }

  callback(): void {
    this.#core.callbacks++;
  }

  frame(port: number, direction: Direction): void {
    this.#ethernet[port][direction]++;
  }

  cells(_port: number, direction: Direction, header: number, count: number): void {
    if (header !== 0) this.#line('UTOPIA', 'ATM cells')[direction] += count;
  }

  picture(): BoardPicture {
    const { board } = this;
    const { chip } = board;
    const sockets = board.ethernetPorts;
    const ethernet = this.#ethernet.flatMap((figures, port) => {
      const link = sockets.includes(port) ? (board.ethernet[port].phy.mode ?? 'no link') : 'no socket';
      return chip.macs[port].present ? [{ ...figures, note: link }] : [];
    });
    return {
      number: this.number,
      name: board.description.name,
      part: chip.part.name.toUpperCase(),
      nanoseconds: board.clock.now,
      ports: [...ethernet, ...[...this.#lines.values()].map((line) => ({ ...line }))],
      npes: chip.npes.map(({ name, running, imageId, index }) => ({
        name,
        running,
        image: imageId === undefined ? undefined : IMAGE_NAMES.get(imageId),
        ...this.#npes[index],
      })),
      queues: [...this.#queues.values()].map(({ use: { id, name, role, capacity }, deepest, starved }) => ({
        id,
        name,
        role,
        capacity,
        depth: chip.queueManager.queues[id].length,
        deepest,
        starved,
      })),
      core: { ...this.#core },
      drops: dropsOn(board).map((drop) => ({ ...drop, meaning: explainCause(drop.cause) })),
    };
  }

  /** Listening on an HSS line would keep it from resting, so its traffic is told from its queues. */
  #countHss({ service, role }: QueueUse): void {
    if (role !== 'signal') {
      this.#line(service, 'packets')[role === 'rx' ? 'rx' : 'tx']++;
      return;
    }
    const voice = this.#line(`${service} voice`, 'blocks');
    voice.rx++;
    voice.tx++;
  }

  #line(name: string, note: string): PortPicture {
    let line = this.#lines.get(name);
    if (!line) this.#lines.set(name, (line = { name, npe: NPE_A, note, rx: 0, tx: 0 }));
    return line;
  }
}
