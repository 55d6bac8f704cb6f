import type { Writable } from 'node:stream';
import { Board, createBoard, type BoardDescription, type BoardOptions } from '@ixp400/boards';
import { Clock, END_OF_TIME, isIxp43x } from '@ixp400/ixp4xx';
import { IxError } from '@ixp400/osal';
import { CaptureReader } from '../capture/capture-reader.js';
import { CaptureWriter } from '../capture/capture-writer.js';
import type { InputStream } from '../files/input-stream.js';
import type { OutputStream } from '../files/output-stream.js';
import { isStandardStream, STANDARD_OUTPUT } from '../files/standard-streams.js';
import { InputError, printable } from '../input-error.js';
import type { LiveLink } from '../links/live-link.js';
import { openLink } from '../links/open-link.js';
import type { Recorder } from '../observation/events.js';
import { explainIdleRun } from './idle-run.js';
import type { CodeletOptions } from './options.js';
import { checkPartName, checkSpeed } from './part-name.js';
import { checkDistinct, inputsBeside, mapPorts, type PortMap, type PortNames } from './port-map.js';
import { RunLoop } from './run-loop.js';
import { Ledger, type Check, type SlotMap, type Summary } from './summary.js';
import { Timeline, type CapturePlayer } from './timeline.js';

const GENERATOR_SECONDS = 1;
/** Once the inputs have stopped, what is still in the queues gets this long to come out. */
const DRAIN_NANOSECONDS = 60e9;
/** A live link is held while this many of its frames wait for their turn. */
const MOST_ARRIVALS = 256;
/** A console is typed at while the run goes on, and a flash image is waited for whole. */
const PORTS_WITHOUT_OPENING = ['console', 'flash'];

/**
 * The moments of a session: {@link Session.run} begins (`open`); the inputs `start`, and must `stop`; the mode has
 * returned (`finish`); and all is over, however it went (`close`).
 */
export type SessionEvent = 'open' | 'start' | 'stop' | 'finish' | 'close';

/** One run of a codelet: its boards, the files and links on their ports, its counts and its checks. */
export class Session {
  /** What the user asked for. */
  readonly options: CodeletOptions;
  /** The clock of all of its boards. */
  readonly clock = new Clock();
  /** What becomes of each frame. */
  readonly frames = new Ledger();
  /** Fields of the mode's own for the summary. */
  readonly details: Record<string, unknown> = {};
  /** What to try, as a sentence, by the cause of a drop. The user is told if a run forwards nothing of its input. */
  readonly advice: Record<string, string | undefined> = {};
  /** The use of each serial line's time slots, for the report. */
  readonly slotMaps: SlotMap[] = [];
  /** @internal What writes the trace and the report, if either is wanted. */
  recorder: Recorder | undefined = undefined;
  /** The boards made so far. */
  readonly boards: Board[] = [];
  /** What the user has put on each port. {@link usePorts} fills it in. */
  ports: PortMap = { in: new Map(), out: new Map(), link: new Map(), impair: new Map() };
  /** When the inputs are to stop, in nanoseconds. It is set when {@link run} starts. */
  deadline = Infinity;
  readonly #names: { codelet: string; mode: string };
  readonly #timeline: Timeline;
  readonly #loop = new RunLoop(this.clock, (line) => this.notice(line));
  readonly #checks: Check[] = [];
  readonly #otherInputs: string[] = [];
  readonly #links: LiveLink[] = [];
  readonly #hooks: Record<SessionEvent, (() => void)[]> = { open: [], start: [], stop: [], finish: [], close: [] };
  #inputsHeld = false;
  #hasRun = false;
  /** A guest's time ends when its core stops, though the wires then drain. */
  #hasGuest = false;
  #virtualSeconds = 0;
  #wallSeconds = 0;

  /** @internal */
  constructor(codelet: string, mode: string, options: CodeletOptions) {
    this.options = options;
    this.#names = { codelet, mode };
    this.#timeline = new Timeline(this.clock, options.pace !== 'wire');
  }

  /** Whether the user has given no traffic, so that the mode should make its own and check the result. */
  get isDemonstration(): boolean {
    return this.ports.in.size + this.ports.link.size === 0 && this.options.generate === undefined;
  }

  /** Whether the run has been ended before its time: by {@link interrupt}, or because an output can take no more. */
  get interrupted(): boolean {
    return this.#loop.interrupted;
  }

  /** Whether one of the outputs that have been named so far is standard output. */
  get writesStandardOutput(): boolean {
    return [...this.ports.out.values(), ...this.#loop.outputs.paths].includes('-');
  }

  /** Whether every input capture has been read to its end. */
  get capturesSpent(): boolean {
    return this.#timeline.spent;
  }

  /**
   * Makes a board on the session's clock. What the user has chosen overrides the defaults.
   *
   * @param software - `guest` if an emulated core is to run the board, and not the SDK.
   * @param description - The board to make. By default it is the development board that takes the chip.
   */
  createBoard(defaults: BoardOptions = {}, software: 'sdk' | 'guest' = 'sdk', description?: BoardDescription): Board {
    const { chip = defaults.chip ?? description?.chip, endian = defaults.endian, seed = 1, checks } = this.options;
    const { megahertz = defaults.megahertz } = this.options;
    if (chip !== undefined) checkPartName(chip);
    if (software === 'sdk' && chip !== undefined && isIxp43x(chip))
      throw new InputError(`--chip: release 2.0 of the SDK came before the ${chip}; use it with ixp400 boot`);
    checkSpeed(chip ?? 'ixp425', megahertz);
    const log = (line: string): void => this.notice(line);
    const options = {
      ...defaults,
      chip,
      megahertz,
      endian,
      checks,
      log,
      clock: this.clock,
      seed: seed + this.boards.length,
    };
    const board = description ? new Board(description, options) : createBoard(options);
    this.boards.push(board);
    this.#hasGuest ||= software === 'guest';
    this.recorder?.watch(board);
    return board;
  }

  /** Says which ports the mode has, and refuses any other. It comes after {@link createBoard}, and before any file. */
  usePorts(names: PortNames): void {
    const { codelet, mode } = this.#names;
    const owner = `${codelet} ${mode} on an ${this.boards[0].chip.part.name}`;
    this.ports = mapPorts(this.options, names, owner, (line) => this.notice(line));
  }

  /** Names files that the mode reads apart from its ports', so that no output may overwrite them. */
  protectInputs(paths: readonly string[]): void {
    this.#otherInputs.push(...paths);
    checkDistinct(paths, this.#loop.outputs.paths);
  }

  /**
   * Waits until an input that is a pipe has ended, so that it can then be read at once while Ctrl-C still works.
   *
   * @param path - It is opened with {@link openFile} or {@link openFileAt} afterwards.
   * @param mostBytes - It waits no longer once more than this has come.
   * @throws {@link InputError} if the user stops the run first, which {@link runSession} turns into a summary.
   */
  async awaitWhole(path: string, mostBytes: number): Promise<void> {
    await this.#loop.inputs.awaitWhole(path, mostBytes);
  }

  /**
   * Opens a port's input file as bytes, if it has one. An event may take up to 4 kB from it: if it is a pipe, the clock
   * stands still until that much has come.
   */
  openFile(port: string | number, options: { raw?: boolean } = {}): InputStream | undefined {
    const path = this.ports.in.get(String(port));
    return path === undefined ? undefined : this.openFileAt(path, options);
  }

  /** As {@link openFile}, for an input that belongs to no port. `-` is standard input. */
  openFileAt(path: string, options: { raw?: boolean } = {}): InputStream {
    return this.#loop.inputs.open(path, options);
  }

  /**
   * Calls back once an input has a byte to give or has ended, which may be at once. A paced run goes on meanwhile, and
   * any other stands still. The input is no longer read ahead, so take only what is `available`.
   */
  whenReadable(stream: InputStream, callback: () => void): void {
    stream.lowWater = 0;
    if (stream.hasArrived(1)) callback();
    else this.#loop.inputs.wait({ stream, length: 1, holds: !this.#loop.paced, resume: callback });
  }

  /** Opens a port's input capture, if it has one. `wanted` names the link types for the message that refuses others. */
  openCapture(port: string | number, linkTypes: readonly number[], wanted: string): CapturePlayer | undefined {
    const stream = this.openFile(port);
    if (!stream) return undefined;
    stream.lowWater = 0;
    const reader = new CaptureReader(stream, (line) => stream.interrupted || this.notice(line));
    reader.expectLinkType(linkTypes, wanted);
    const player = this.#timeline.add(reader);
    stream.mayWait = false;
    player.onDry = () => this.#awaitRecord(player, stream);
    player.onLate = () =>
      this.notice(`${stream.name} paused amid a burst of frames, so times in the output may differ from a file's`);
    return player;
  }

  /** Opens a port's output file as bytes, if it has one. */
  createFile(port: string | number): OutputStream | undefined {
    const path = this.ports.out.get(String(port));
    return path === undefined ? undefined : this.#createOutput(path, inputsBeside(this.ports, String(port)));
  }

  /** Opens an output that belongs to no port. Like the others, it is kept only if the run is not refused. */
  createFileAt(path: string): OutputStream {
    return this.#createOutput(path, [...this.ports.in.values()]);
  }

  /**
   * Returns the function that writes to a stream of the host's, such as `process.stdout`. The clock stands still while
   * its reader is far behind, and the run ends when the reader has gone.
   */
  writerTo(screen: Writable): (bytes: Uint8Array) => void {
    return this.#loop.outputs.addScreen(screen);
  }

  /** Opens a port's output capture, if it has one, and returns the function that adds a record stamped with the time. */
  createCapture(port: string | number, linkType: number, fcsBytes = 0): ((data: Uint8Array) => void) | undefined {
    const path = this.ports.out.get(String(port));
    return path === undefined ? undefined : this.createCaptureAt(path, linkType, fcsBytes);
  }

  /**
   * As {@link createCapture}, for a capture that belongs to no port.
   *
   * @param timeBase - `power-on` for one that begins before {@link run}, and so cannot continue the inputs' times.
   */
  createCaptureAt(
    path: string,
    linkType: number,
    fcsBytes = 0,
    timeBase: 'inputs' | 'power-on' = 'inputs',
  ): (data: Uint8Array) => void {
    if (/\.gz$/i.test(path))
      throw new InputError(`${path}: captures are written uncompressed; leave off .gz and run gzip on it`);
    if (/\.(zst|lz4)$/i.test(path)) this.notice(`${path}: captures are written uncompressed, whatever their names`);
    const format = /\.pcapng$/i.test(path) ? 'pcapng' : 'pcap';
    const stream = this.createFileAt(path);
    stream.writeBehind(() => this.clock.endTurn());
    this.on('open', () => {
      const { file } = stream;
      if (file && file.path !== file.target && this.#loop.live)
        this.notice(`${path} is replaced when the run ends; until then the capture grows in ${file.path}`);
    });
    const writer = new CaptureWriter(stream, { format, linkType, fcsBytes });
    const timeline = timeBase === 'inputs' ? this.#timeline : new Timeline(this.clock, false);
    return (data) => {
      timeline.stamp();
      writer.write(data, timeline.seconds, timeline.nanoseconds);
    };
  }

  /**
   * Opens a port's live link, if it has one, which paces the run to the wall clock. `backlog` tells how many frames
   * that were given to `onFrame` still wait; while that is many, the link is held. `onUnsent` is given each frame that the
   * link took and then could not send.
   */
  async openLink(
    port: string | number,
    onFrame: (frame: Uint8Array) => void,
    backlog: () => number,
    onUnsent?: (frame: Uint8Array) => void,
  ): Promise<LiveLink | undefined> {
    const specification = this.ports.link.get(String(port));
    if (specification === undefined) return undefined;
    let arriving = 0;
    const opened: LiveLink[] = [];
    const recheck = this.clock.createAlarm(() => regulate(), true);
    const regulate = (): void => {
      const held = arriving + backlog() >= MOST_ARRIVALS;
      opened.at(0)?.hold(held);
      if (held && !recheck.pending) recheck.after(1e6);
    };
    const link = await openLink(specification, {
      notice: (line) => this.notice(`port ${port}: ${line}`),
      ended: () => this.stop(),
      unsent: onUnsent,
      frame: (frame) => {
        arriving++;
        regulate();
        this.fromOutside(() => {
          arriving--;
          onFrame(frame);
        });
      },
    });
    opened.push(link);
    this.#links.push(link);
    this.paceToWallClock();
    return link;
  }

  /** Has {@link run} follow the wall clock, and go on until it is stopped. Opening a live link does this. */
  paceToWallClock(): void {
    this.#loop.paced = true;
  }

  /** In a paced run, does something that the outside world asks for, at the right virtual time. */
  fromOutside(action: () => void): void {
    this.#loop.fromOutside(action);
  }

  /** Calls back at one of the session's moments. */
  on(event: SessionEvent, hook: () => void): void {
    this.#hooks[event].push(hook);
  }

  /** Keeps {@link run} from starting the inputs, and returns the function that starts them. */
  holdInputs(): () => void {
    this.#inputsHeld = true;
    return () => {
      if (!this.#loop.stopping) this.#startInputs();
    };
  }

  /** Tells the user something, apart from the summary. */
  notice(line: string): void {
    const { onNotice = (text: string) => process.stderr.write(`${text}\n`) } = this.options;
    onNotice(printable(line));
  }

  /** Records something that the mode has verified. If it is not so, the summary is not `ok`. */
  check(name: string, ok: boolean): void {
    this.#checks.push({ name, ok });
  }

  /** Has {@link run} stop the inputs now. */
  stop(): void {
    this.#loop.stop();
  }

  /** Ends the run before its time, as Ctrl-C does. The summary says that it was `interrupted`. */
  interrupt(): void {
    this.#loop.interrupt();
  }

  /**
   * Starts the inputs, and runs until nothing is left to happen, the duration is over or the user stops it. It then stops
   * the inputs, and lets the queues drain. Hardware that never rests must be stopped by a `stop` hook.
   */
  async run(): Promise<void> {
    const { clock } = this;
    const loop = this.#loop;
    const { generate, duration = generate === undefined || loop.paced ? Infinity : GENERATOR_SECONDS } = this.options;
    const start = { virtual: clock.now, wall: performance.now() };
    this.#hasRun = true;
    this.deadline = Math.min(clock.now + Math.round(duration * 1e9), END_OF_TIME - DRAIN_NANOSECONDS);
    loop.comesToRest = this.#comesToRest;
    this.#timeline.start(loop.paced ? Date.now() / 1000 : 0);
    for (const hook of this.#hooks.open) hook();
    await loop.awaitInputs();
    if (!this.#inputsHeld) this.#startInputs();
    await loop.run(this.deadline, () => this.options.onProgress?.((clock.now - start.virtual) / 1e9));
    loop.stopping = true;
    const stoppedAt = clock.now;
    this.#timeline.stop();
    for (const hook of this.#hooks.stop) hook();
    await clock.runUntil(clock.now + DRAIN_NANOSECONDS, true);
    this.#virtualSeconds += ((this.#hasGuest ? stoppedAt : clock.now) - start.virtual) / 1e9;
    this.#wallSeconds += (performance.now() - start.wall) / 1000;
  }

  /** @internal Runs a mode's body, between the opening of the pipes and the closing of everything. */
  async conduct(body: (session: Session) => Promise<void>): Promise<Summary> {
    const { inputs, outputs } = this.#loop;
    const { signal, in: given = {} } = this.options;
    const opened = Object.entries(given).filter(([port]) => !PORTS_WITHOUT_OPENING.includes(port.toLowerCase()));
    const interrupt = (): void => this.interrupt();
    if (signal?.aborted) interrupt();
    signal?.addEventListener('abort', interrupt);
    try {
      await inputs.awaitOpenings(opened.flatMap(([, path]) => path ?? []));
      await body(this);
      await inputs.verify();
      await this.#closeLinks();
      await outputs.settle();
      return await this.#finish();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      if (this.interrupted && !this.#hasRun) {
        if (this.boards.length === 0) this.createBoard();
        this.notice('the run was stopped before its input had come, so nothing is written');
        return this.#summary();
      }
      // Damage to compressed data often shows first as nonsense in what it holds.
      await inputs.verify(({ name }) => error.message.startsWith(name));
      throw error;
    } finally {
      for (const hook of this.#hooks.close) hook();
      inputs.close();
      await outputs.discard();
      await this.#closeLinks();
      signal?.removeEventListener('abort', interrupt);
    }
  }

  async #finish(): Promise<Summary> {
    for (const hook of this.#hooks.finish) hook();
    const { frames, boards } = this;
    if (this.ports.in.size > 0) for (const line of explainIdleRun(frames, this.advice)) this.notice(line);
    this.check('every frame is accounted for', frames.balanced);
    const leakFree = boards.filter(({ hasOsal }) => hasOsal).map((board) => this.#hasNoLeaks(board));
    if (leakFree.length > 0) this.check('every buffer is back in its pool', leakFree.every(Boolean));
    this.check(
      'the chip reported no fault',
      boards.every(({ chip }) => chip.faults.length === 0),
    );
    const summary = this.#summary();
    this.recorder?.finish(summary);
    for (const name of await this.#loop.outputs.close()) {
      this.notice(`${name} was not being read, so the end of it is left out`);
      summary.interrupted = true;
    }
    return summary;
  }

  #summary(): Summary {
    const { frames, boards } = this;
    return {
      ...this.#names,
      chip: boards[0].chip.part.name,
      ok: this.#checks.every(({ ok }) => ok),
      interrupted: this.interrupted,
      virtualSeconds: this.#virtualSeconds,
      wallSeconds: Math.round(this.#wallSeconds * 1e6) / 1e6,
      frames: { in: frames.in, forwarded: frames.forwarded, dropped: frames.dropped },
      ...this.details,
      checks: this.#checks,
    };
  }

  async #closeLinks(): Promise<void> {
    await Promise.all(this.#links.splice(0).map((link) => link.close()));
  }

  /** A guest, a generator, a second input or a serial line would keep the board busy. */
  get #comesToRest(): boolean {
    const busy = this.boards.some(({ hasOsal, chip }) => !hasOsal || chip.hss.some(({ active }) => active));
    return !busy && !this.#loop.paced && this.ports.in.size === 1 && this.options.generate === undefined;
  }

  #createOutput(given: string, inputs: readonly string[]): OutputStream {
    const { outputs } = this.#loop;
    const path = isStandardStream(given, STANDARD_OUTPUT) ? '-' : given;
    checkDistinct([...inputs, ...this.#otherInputs], [path]);
    checkDistinct([], [...outputs.paths, path]);
    return outputs.create(path);
  }

  #awaitRecord(player: CapturePlayer, stream: InputStream): void {
    const { paced, inputs } = this.#loop;
    const since = this.clock.now;
    const resume = (): void => player.resume(!paced && this.clock.now > since, this.clock.now);
    inputs.wait({ stream, length: stream.available + 1, holds: !paced, resume });
  }

  #startInputs(): void {
    this.#timeline.play();
    for (const hook of this.#hooks.start) hook();
  }

  #hasNoLeaks(board: Board): boolean {
    try {
      board.osal.checkNoLeaks();
      return true;
    } catch (error) {
      if (!(error instanceof IxError)) throw error;
      for (const line of error.message.split('\n')) this.notice(line);
      return false;
    }
  }
}

/**
 * Runs one mode of a codelet, and returns its summary. The body makes its boards, attaches their ports, calls
 * {@link Session.run}, and shuts its services down. If it throws, no output file is created or changed. If one
 * output cannot be written, the others are finished before that is thrown.
 */
export async function runSession(
  codelet: string,
  mode: string,
  options: CodeletOptions,
  body: (session: Session) => Promise<void>,
): Promise<Summary> {
  return new Session(codelet, mode, options).conduct(async (session) => {
    if (options.trace !== undefined || options.report !== undefined) {
      const { createRecorder } = await import('../observation/recorder.js');
      session.recorder = createRecorder(session);
    }
    await body(session);
  });
}
