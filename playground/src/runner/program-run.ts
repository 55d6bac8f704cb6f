import { startWorker } from '../shared/start-worker.js';
import type { Command, Report, RunRequest } from './messages.js';

const HELD_BACK = 'The program printed faster than the page is told, so its last lines may be missing.\n';

/** The page's side of one run. It has a worker to itself, which is why it can always be stopped. */
export class ProgramRun {
  readonly #worker = startWorker('run');
  readonly #onReport: (report: Report) => void;
  #stopped = false;
  #holding = false;

  constructor(request: RunRequest, onReport: (report: Report) => void) {
    this.#onReport = onReport;
    const pass = (report: Report): void => {
      if (this.#stopped) return;
      if (report.kind === 'output') this.#holding = report.holding;
      if (report.kind === 'ended') this.#terminate();
      onReport(report);
    };
    this.#worker.addEventListener('message', ({ data }: MessageEvent<Report>) => pass(data));
    this.#worker.addEventListener('error', ({ message }) => {
      const failure = { message: message || 'The emulator did not load. Is the server still there?' };
      pass({ kind: 'ended', exitCode: 1, failure, files: [] });
    });
    this.send({ kind: 'run', ...request });
  }

  send(command: Command): void {
    this.#worker.postMessage(command);
  }

  stop(): void {
    if (this.#stopped) return;
    this.#terminate();
    if (this.#holding)
      this.#onReport({ kind: 'output', pieces: [{ stream: 'note', text: HELD_BACK }], skipped: false, holding: false });
  }

  #terminate(): void {
    this.#stopped = true;
    this.#worker.terminate();
  }
}
