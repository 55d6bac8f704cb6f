import type { Board } from '@ixp400/boards';
import type { Check, FrameCounts, Summary } from '../codelet/summary.js';
import { watchBoard } from '../observation/watch-board.js';
import { ReportPage } from './report-page.js';

/** What only the program knows of its run. All of it is shown as text. */
export interface ReportFacts {
  /** The page's heading. The default is `A program`. */
  title?: string;
  /** What became of the frames, by the program's own count. Without it the page has no totals of frames, and no drops. */
  frames?: FrameCounts;
  /** What the program verified. By default, nothing. */
  checks?: readonly Check[];
}

/**
 * Watches a board, and makes one HTML page of its traffic, queues and latency. Watching slows a run, but does not change it.
 *
 * @example
 * ```ts
 * import { Ixdp425 } from '@ixp400/boards';
 * import { Report } from '@ixp400/host/report';
 * import { createSdk } from '@ixp400/sdk';
 *
 * const board = new Ixdp425();
 * const report = new Report(board);
 * const sdk = createSdk(board.osal);
 * sdk.startEthernet([0, 1]);
 * sdk.ethAcc.portRxCallbackRegister(0, (frame) => sdk.ethAcc.portTxFrameSubmit(1, frame));
 * board.ethernet[0].generate({ bytes: 256, source: '02:00:00:00:00:01', destination: '02:00:00:00:00:02' });
 * await board.run({ milliseconds: 5 });
 *
 * const html = report.finish({ title: 'My bridge' });
 * console.log(html.includes('Ethernet 0 → Ethernet 1'));
 * ```
 *
 * ```text
 * true
 * ```
 */
export class Report {
  readonly #board: Board;
  readonly #start: number;
  readonly #page = new ReportPage();
  readonly #endJourneys: () => void;

  /** @param board - Give it before its drivers start, since they name their queues only then. */
  constructor(board: Board) {
    this.#board = board;
    this.#start = board.clock.now;
    this.#endJourneys = watchBoard(board, this.#page.listenTo(board));
  }

  /**
   * Makes the page, once the run is over.
   *
   * @param facts - What to add to the board's own figures.
   * @returns A whole HTML document, which fetches nothing.
   */
  finish({ title = 'A program', frames, checks = [] }: ReportFacts = {}): string {
    const { chip, clock } = this.#board;
    this.#endJourneys();
    const summary: Summary = {
      codelet: '',
      mode: '',
      chip: chip.part.name,
      ok: checks.every(({ ok }) => ok),
      virtualSeconds: (clock.now - this.#start) / 1e9,
      wallSeconds: 0,
      frames: frames ?? { in: 0, forwarded: 0, dropped: {} },
      checks: [...checks],
    };
    return this.#page.toHtml({ title, summary, counted: frames !== undefined, options: {}, slotMaps: [] });
  }
}
