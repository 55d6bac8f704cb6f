import { checkDistinct } from '../codelet/port-map.js';
import type { OutputStream } from '../files/output-stream.js';
import { InputError } from '../input-error.js';
import { ReportWriter } from '../report/report-writer.js';
import { TraceWriter } from '../trace/trace-writer.js';
import type { RecordedRun, Recorder, RunWriter } from './events.js';
import { watchBoard } from './watch-board.js';

/** Opens the trace and the report that a session's options ask for. */
export function createRecorder(session: RecordedRun): Recorder {
  const { trace, report, in: inputs = {} } = session.options;
  const open = (option: string, path: string): OutputStream => {
    if (path === '-' || path === '') throw new InputError(`${option}: name a file`);
    // The mode has not yet named its ports, so the session knows no inputs.
    checkDistinct(
      Object.values(inputs).filter((input) => input !== undefined),
      [path],
    );
    return session.createFileAt(path);
  };
  const writers: RunWriter[] = [];
  if (trace !== undefined) writers.push(new TraceWriter(open('--trace', trace)));
  if (report !== undefined) writers.push(new ReportWriter(open('--report', report), session));

  const endings: (() => void)[] = [];
  return {
    watch(board) {
      const listeners = writers.map((writer) => writer.listenTo(board, endings.length + 1));
      endings.push(watchBoard(board, ...listeners));
    },
    finish(summary) {
      for (const end of endings) end();
      for (const writer of writers) writer.finish(summary);
    },
  };
}
