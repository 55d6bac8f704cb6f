// Runs one program, with as much of Node.js as our packages need. The page ends the worker afterwards.
import './node/globals.js';
import { Board } from '@ixp400/boards';
import modules from 'playground:modules';
import { Director } from './director.js';
import { describeFailure } from './failure.js';
import { loadProgram } from './load-program.js';
import type { Command, Failure, RunRequest } from './messages.js';
import { hostTimers } from './node/host-timers.js';
import process, { surroundings } from './node/process.js';
import { pendingTimers } from './node/timers.js';
import { Output } from './output.js';
import { fillFolder, writtenFiles } from './working-folder.js';

const PICTURE_MILLISECONDS = 50;
const LOOK_MILLISECONDS = 5;
/** Looks are counted, and not time, which also passes while the program computes. */
const STUCK_LOOKS = 300;
/** The usual ten may all be the SDK's, which would leave an exception without a line. */
const STACK_FRAMES = 100;
const STUCK =
  'The program waits, but no board is running. If it waits for a driver, use await board.run(promise) in place of await promise.\n';

const output = new Output((report) => director.report(report));
const director = new Director(
  (report) => postMessage(report),
  () => output.flush(),
);
let exiting = false;
let ended = false;

function end(failure?: Failure): void {
  if (!exiting) {
    exiting = true;
    try {
      process.emit('exit', failure ? 1 : (process.exitCode ?? 0));
    } catch (thrown) {
      end(failure ?? describeFailure(thrown));
    }
  }
  if (ended) return;
  ended = true;
  output.flush();
  director.reportPicture(true);
  director.report({ kind: 'ended', exitCode: failure ? 1 : (process.exitCode ?? 0), failure, files: writtenFiles() });
}

/** As in Node.js, a program ends when its module has, and nothing that it started is left. */
function endAtRest(isLoaded: () => boolean): void {
  let restingLooks = 0;
  hostTimers.setInterval(() => {
    restingLooks = director.running || pendingTimers.size > 0 ? 0 : restingLooks + 1;
    if (isLoaded() && restingLooks > 1) end();
    else if (restingLooks === STUCK_LOOKS) output.write('note', STUCK);
  }, LOOK_MILLISECONDS);
}

async function run(request: RunRequest): Promise<void> {
  Error.stackTraceLimit = STACK_FRAMES;
  surroundings.write = (stream, text) => ended || output.write(stream, text);
  surroundings.exit = end;
  process.argv.push(...request.arguments);
  director.pace = request.pace;
  if (request.stepping) director.step();
  Board.onCreated((board) => director.watch(board));
  hostTimers.setInterval(() => {
    output.flush();
    if (!ended) director.reportPicture();
  }, PICTURE_MILLISECONDS);

  await fillFolder(request.files);
  let loaded = false;
  endAtRest(() => loaded);
  await loadProgram(request.source, modules).catch((thrown: unknown) => fail(thrown, 'uncaughtException'));
  loaded = true;
}

/** Ends the program, unless it listens for one of these events of `process`. */
function fail(thrown: unknown, ...events: string[]): void {
  try {
    if (!events.some((name) => process.emit(name, thrown))) end(describeFailure(thrown));
  } catch (again) {
    end(describeFailure(again));
  }
}

addEventListener('error', (event) => {
  event.preventDefault();
  fail(event.error, 'uncaughtException');
});
addEventListener('unhandledrejection', (event) => {
  event.preventDefault();
  fail(event.reason, 'unhandledRejection', 'uncaughtException');
});
addEventListener('message', ({ data: command }: MessageEvent<Command>) => {
  if (command.kind === 'run') run(command).catch((thrown: unknown) => end(describeFailure(thrown)));
  else if (command.kind === 'pace') director.pace = command.pace;
  else director[command.kind]();
});
