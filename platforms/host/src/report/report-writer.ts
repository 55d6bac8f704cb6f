import type { Board } from '@ixp400/boards';
import type { Summary } from '../codelet/summary.js';
import type { OutputStream } from '../files/output-stream.js';
import type { BoardListener, RecordedRun, RunWriter } from '../observation/events.js';
import { ReportPage } from './report-page.js';

/** Writes a session's report at its end. */
export class ReportWriter implements RunWriter {
  readonly #output: OutputStream;
  readonly #session: RecordedRun;
  readonly #page = new ReportPage();

  constructor(output: OutputStream, session: RecordedRun) {
    this.#output = output;
    this.#session = session;
  }

  listenTo(board: Board): BoardListener {
    return this.#page.listenTo(board);
  }

  finish(summary: Summary): void {
    const { options, slotMaps } = this.#session;
    const title = `${summary.codelet} ${summary.mode}`;
    this.#output.write(Buffer.from(this.#page.toHtml({ title, summary, counted: true, options, slotMaps })));
  }
}
