import type { Board, Clock } from '@ixp400/boards';
import { watchBoard } from '@ixp400/host/observation';
import { BoardTally } from './board-tally.js';
import { Follower } from './follower.js';
import type { Pace, Report } from './messages.js';
import { hostTimers } from './node/host-timers.js';
import type { BoardPicture, Step } from './picture.js';

/** The picture has the boards that were built last. Keeping every one would keep all their memory. */
const MOST_BOARDS = 3;
/** Software that spends time amid traffic cannot be held, and makes steps meanwhile. */
const MOST_WAITING_REPORTS = 200;
const REST_MILLISECONDS = 40;

/**
 * Watches the program's boards, and pauses, steps and slows them. A clock can be held only between events, and one event
 * may move a frame several times. So each move is pictured as it happens, and what comes after a pause waits its turn.
 */
export class Director {
  pace: Pace = 0;
  readonly #send: (report: Report) => void;
  readonly #beforePause: () => void;
  readonly #follower = new Follower((step) => this.#pauseAt(step));
  readonly #clocks = new Set<WeakRef<Clock>>();
  readonly #releases: (() => void)[] = [];
  #tallies: BoardTally[] = [];
  #waiting: Report[] = [];
  #paused = false;
  #boards = 0;
  #movements = 0;
  #resting = false;

  /** @param beforePause - Reports whatever should be seen by then. */
  constructor(send: (report: Report) => void, beforePause: () => void) {
    this.#send = send;
    this.#beforePause = beforePause;
  }

  /** Whether some board is in a run. */
  get running(): boolean {
    return [...this.#clocks].some((clock) => clock.deref()?.running);
  }

  watch(board: Board): void {
    const tally = new BoardTally(board, ++this.#boards);
    const moved = (): void => this.#slowDown(board.clock);
    this.#tallies = [...this.#tallies, tally].slice(-MOST_BOARDS);
    this.#clocks.add(new WeakRef(board.clock));
    if (this.#paused) this.#releases.push(board.clock.hold());
    watchBoard(board, tally, this.#follower.listenTo(board, tally.number), { frame: moved, queueChanged: moved });
  }

  report(report: Report): void {
    if (this.#paused) this.#waiting.push(report);
    else this.#send(report);
  }

  /** While paused, only the last picture of a run is worth its place in line. */
  reportPicture(isLast = false): void {
    if (this.#boards > 0 && (isLast || !this.#paused)) this.report({ kind: 'picture', boards: this.#pictures() });
  }

  pause(): void {
    if (!this.#paused) this.#pauseAt(undefined);
  }

  /** Goes on to the next move of the frame that is followed, or to the next frame. */
  step(): void {
    this.#follower.active = true;
    for (let report = this.#waiting.shift(); report; report = this.#waiting.shift()) {
      this.#send(report);
      if (report.kind === 'paused') return;
    }
    this.#release();
  }

  resume(): void {
    this.#follower.active = false;
    this.#waiting = this.#waiting.filter(({ kind }) => kind !== 'paused');
    for (const report of this.#waiting.splice(0)) this.#send(report);
    this.#release();
  }

  #pauseAt(step: Step | undefined): void {
    this.#beforePause();
    this.report({ kind: 'paused', boards: this.#pictures(), step });
    if (this.#waiting.length > MOST_WAITING_REPORTS) this.#follower.active = false;
    if (this.#paused) return;
    this.#paused = true;
    this.#releases.push(...[...this.#clocks].flatMap((clock) => clock.deref()?.hold() ?? []));
  }

  #release(): void {
    this.#paused = false;
    for (const release of this.#releases.splice(0)) release();
  }

  #slowDown(clock: Clock): void {
    if (this.pace === 0 || this.#resting || ++this.#movements < this.pace) return;
    const release = clock.hold();
    this.#resting = true;
    hostTimers.setTimeout(() => {
      this.#resting = false;
      this.#movements = 0;
      release();
    }, REST_MILLISECONDS);
  }

  #pictures(): BoardPicture[] {
    return this.#tallies.map((tally) => tally.picture());
  }
}
