import { startWorker } from '../shared/start-worker.js';
import type { Command, Report, RunRequest } from './messages.js';

/** The page's side of one run. It has a worker to itself, which is why it can always be stopped. */
export class ProgramRun {
  readonly #worker = startWorker('run');
  #stopped = false;

  constructor(request: RunRequest, onReport: (report: Report) => void) {
    const pass = (report: Report): void => {
      if (this.#stopped) return;
      if (report.kind === 'ended') this.stop();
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
    this.#stopped = true;
    this.#worker.terminate();
  }
}
