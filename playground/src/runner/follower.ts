import type { Board } from '@ixp400/boards';
import { dropsOn, explainCause, type BoardListener, type Direction, type QueueUse } from '@ixp400/host/observation';
import type { Step } from './picture.js';

/** A buffer that software has had for this long is taken to be staying there. */
const KEPT_NANOSECONDS = 100_000;
const SENDING_CAUSE = /^Tx|Collisions|Transmit|Carrier/;
const RECEIVING_CAUSE = /^Rx|FCS|Receive|^(receiverDisabled|addressFiltered|pauseFrames|npeStopped)$/;

interface Followed {
  readonly board: Board;
  readonly number: number;
  /** The Ethernet port that has it, and what that had dropped before. */
  port?: { readonly name: string; readonly drops: ReadonlyMap<string, number> };
  /** Its descriptor, once it has one. */
  address?: number;
  service?: string;
  /** Since when software has had it. */
  atCoreSince?: number;
  /** The moves that it has made. ATM's scheduler repeats them for every few cells. */
  readonly moves: Set<string>;
  steps: number;
  /** When it was first seen. */
  readonly since: number;
}

function newcomer(board: Board, number: number): Followed {
  return { board, number, moves: new Set(), steps: 0, since: board.clock.now };
}

function dropsAt(board: Board, place: string): Map<string, number> {
  return new Map(dropsOn(board).flatMap((drop) => (drop.place === place ? [[drop.cause, drop.count] as const] : [])));
}

/** Follows one frame or request at a time, by its descriptor's address, and tells each move in a sentence. */
export class Follower {
  readonly #onStep: (step: Step) => void;
  #active = false;
  #followed: Followed | undefined;
  /** Whether the last entry that moved was the followed one's. */
  #justMoved = false;

  constructor(onStep: (step: Step) => void) {
    this.#onStep = onStep;
  }

  /** While it is not, it follows nothing. */
  set active(active: boolean) {
    this.#active = active;
    if (!active) this.#followed = undefined;
  }

  listenTo(board: Board, number: number): Partial<BoardListener> {
    return {
      frame: (port, direction, bytes) => {
        if (this.#active) this.#frame(board, number, port, direction, bytes);
      },
      queueChanged: (use, added, entry) => {
        if (this.#active) this.#queueChanged(board, number, use, added, entry);
      },
      callback: (_name, bytes) => {
        if (bytes === undefined || !this.#justMoved || this.#followed?.atCoreSince === undefined) return;
        this.#justMoved = false;
        this.#tell('core', `The driver hands its ${bytes} bytes to the program's callback.`);
      },
    };
  }

  #frame(board: Board, number: number, port: number, direction: Direction, bytes: number): void {
    if (direction === 'tx') return;
    this.#settleArrival();
    if (!this.#isFree()) return;
    const name = `Ethernet ${port}`;
    this.#followed = { ...newcomer(board, number), port: { name, drops: dropsAt(board, name) } };
    this.#tell(name, `A frame of ${bytes} bytes has come in on ${name}.`);
    // The MAC and the NPE deal with it before this event is over.
    queueMicrotask(() => this.#settleArrival());
  }

  /** A frame that has arrived and has got no descriptor was dropped. */
  #settleArrival(): void {
    const port = this.#followed?.port;
    if (!port || this.#followed?.address !== undefined) return;
    this.#tellDrop(port.name, this.#newCause(RECEIVING_CAUSE));
  }

  #queueChanged(board: Board, number: number, use: QueueUse, added: boolean, entry: number): void {
    const address = entry & use.addressMask;
    if (use.role === 'signal' || !use.reachesNpe || address === 0) return;
    const starts = added && (use.role === 'rx' || use.role === 'tx');
    let followed = this.#followed;
    if (starts && followed?.board === board && followed.address === undefined && use.role === 'rx') {
      followed.address = address;
    } else if (starts && followed?.address !== address && this.#isFree(use)) {
      followed = this.#followed = { ...newcomer(board, number), address };
    }
    this.#justMoved = followed?.board === board && followed.address === address;
    const move = `${use.id} ${added ? 'in' : 'out'}`;
    if (!followed || !this.#justMoved || followed.moves.has(move)) return;
    followed.moves.add(move);
    followed.service = use.service.split(' ')[0];
    followed.atCoreSince = use.role === 'rx' && !added ? board.clock.now : undefined;
    this.#moved(followed, use, added, use.npeOf(entry));
  }

  #moved(followed: Followed, { id, name, role, service }: QueueUse, added: boolean, npeIndex: number): void {
    const { chip } = followed.board;
    const npe = chip.npes[npeIndex].name;
    const [place, queue] = [`queue ${id}`, `the queue “${name}”`];
    const isRequest = /\b(request|done)\b/.test(name);
    const isNew = followed.steps === 0;
    if (role === 'rx' && added) {
      const what = isNew ? `what came in on ${service}` : 'it';
      this.#tell(place, `${npe} has written ${what} to a free buffer in SDRAM, and puts the address into ${queue}.`);
    } else if (role === 'rx') {
      this.#tell('core', `The driver takes it from ${queue}.`);
    } else if (role === 'tx' && added) {
      const what = isRequest ? 'a request' : 'a buffer to send';
      this.#tell(place, `The driver puts ${isNew ? what : 'it'} into ${queue}.`);
    } else if (role === 'tx') {
      const mac = service.startsWith('Eth') ? chip.macs.find((one) => one.npeIndex === npeIndex) : undefined;
      const port = mac && `Ethernet ${mac.port}`;
      followed.port = port === undefined ? undefined : { name: port, drops: dropsAt(followed.board, port) };
      this.#tell(npe, `${npe} takes it from ${queue}, and reads ${isRequest ? 'the request' : 'the data'} from SDRAM.`);
    } else if (role === 'done' && added) {
      const cause = this.#newCause(SENDING_CAUSE);
      if (followed.port && cause !== undefined) {
        this.#tellDrop(followed.port.name, cause);
        return;
      }
      if (followed.port) this.#tell(followed.port.name, `Its last bit has left ${followed.port.name}.`);
      this.#tell(place, `${npe} has finished with it, and puts it into ${queue}.`);
    } else if (role === 'done') {
      this.#tellLast('core', `The driver takes it from ${queue}. Its way is at an end.`);
    } else {
      this.#tellLast(place, `Software has finished with it, and gives its buffer back to ${queue}.`);
    }
  }

  /** Whether another may be followed. One that software has kept, or has copied for another service, is given up. */
  #isFree(next?: QueueUse): boolean {
    const followed = this.#followed;
    if (followed?.atCoreSince === undefined) return !followed;
    const copied = next?.role === 'tx' && !next.service.startsWith(followed.service ?? '');
    if (!copied && followed.board.clock.now - followed.atCoreSince < KEPT_NANOSECONDS) return false;
    this.#tellLast('core', 'Software has kept it, copied it, or handed it to another driver.');
    return true;
  }

  #newCause(kind: RegExp): string | undefined {
    const followed = this.#followed;
    if (!followed?.port) return undefined;
    const { name, drops } = followed.port;
    const counts = [...dropsAt(followed.board, name)];
    return counts.find(([cause, count]) => kind.test(cause) && count > (drops.get(cause) ?? 0))?.[0];
  }

  #tellDrop(place: string, cause: string | undefined): void {
    const text = cause === undefined ? 'It goes no further.' : `It is dropped, as ${cause}. ${explainCause(cause)}`;
    this.#tell(place, text, true);
    this.#followed = undefined;
  }

  #tellLast(place: string, text: string): void {
    this.#tell(place, text);
    this.#followed = undefined;
  }

  #tell(place: string, text: string, dropped = false): void {
    const followed = this.#followed;
    if (!followed) return;
    const nanoseconds = followed.board.clock.now - followed.since;
    this.#onStep({ board: followed.number, place, text, nanoseconds, first: followed.steps++ === 0, dropped });
  }
}
