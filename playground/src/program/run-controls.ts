import type { Ending, Report } from '../runner/messages.js';
import { OutputView } from '../runner/output-view.js';
import type { BoardPicture, Step } from '../runner/picture.js';
import { ProgramRun } from '../runner/program-run.js';
import { byId, element } from '../shared/elements.js';
import { drawBoards, formatTime } from './chip-view.js';
import type { FileList } from './file-list.js';

type State = 'idle' | 'running' | 'paused';

interface Program {
  source(): string;
  /** A button that leads to that line. */
  linkToLine(line: number): HTMLElement;
}

/** Run, Pause, Step and Stop, and all that a run shows. */
export class RunControls {
  readonly #program: Program;
  readonly #files: FileList;
  readonly #output = new OutputView(byId('output', HTMLElement));
  readonly #pause = byId('pause', HTMLButtonElement);
  readonly #stop = byId('stop', HTMLButtonElement);
  readonly #pace = byId('pace', HTMLSelectElement);
  readonly #steps = byId('steps', HTMLElement);
  #run: ProgramRun | undefined;
  #state: State = 'idle';

  constructor(program: Program, files: FileList) {
    this.#program = program;
    this.#files = files;
    byId('run', HTMLButtonElement).addEventListener('click', () => this.start());
    byId('step', HTMLButtonElement).addEventListener('click', () => this.#step());
    this.#pause.addEventListener('click', () => this.#togglePause());
    this.#stop.addEventListener('click', () => this.#run && this.#finish('Stopped'));
    this.#pace.addEventListener('change', () => this.#run?.send({ kind: 'pace', pace: Number(this.#pace.value) }));
    this.reset();
  }

  /** Ends the run, and clears what it showed. */
  reset(): void {
    this.#finish('Ready');
    this.#output.clear();
    this.#files.written = [];
    this.#draw([]);
    this.#steps.replaceChildren();
    this.#steps.hidden = true;
  }

  start(stepping = false): void {
    this.reset();
    const { added: files, arguments: given } = this.#files;
    const request = { source: this.#program.source(), files, arguments: given, pace: Number(this.#pace.value) };
    this.#run = new ProgramRun({ ...request, stepping }, (report) => this.#take(report));
    this.#enter('running', 'Running…');
  }

  #step(): void {
    if (!this.#run) {
      this.start(true);
      return;
    }
    this.#run.send({ kind: 'step' });
    this.#enter('running', 'Running…');
  }

  #togglePause(): void {
    if (this.#state === 'running') {
      this.#run?.send({ kind: 'pause' });
      this.#enter('running', 'Pausing once the program lets the board run…');
    } else if (this.#state === 'paused') {
      this.#run?.send({ kind: 'resume' });
      this.#steps.hidden = true;
      this.#steps.replaceChildren();
      this.#enter('running', 'Running…');
    }
  }

  #take(report: Report): void {
    if (report.kind === 'output') this.#output.print(report.pieces, report.skipped);
    else if (report.kind === 'picture') this.#draw(report.boards);
    else if (report.kind === 'ended') this.#ended(report);
    else {
      if (report.step) this.#addStep(report.step);
      this.#draw(report.boards, report.step);
      this.#enter('paused', 'Paused');
    }
  }

  #draw(boards: readonly BoardPicture[], step?: Step): void {
    drawBoards(byId('boards', HTMLElement), boards, step);
    const last = boards.at(-1);
    byId('time', HTMLElement).textContent = last ? `${last.name} at ${formatTime(last.nanoseconds)}` : '';
  }

  #addStep({ text, first, dropped, nanoseconds }: Step): void {
    const steps = this.#steps;
    if (first) steps.replaceChildren();
    steps.hidden = false;
    const time = element('span', { class: 'faint' }, nanoseconds > 0 ? `+${formatTime(nanoseconds)}` : '');
    steps.append(element('li', dropped ? { class: 'error' } : {}, element('span', {}, text), time));
    steps.scrollTop = steps.scrollHeight;
  }

  #ended({ failure, exitCode, files }: Ending): void {
    this.#files.written = files;
    if (failure) {
      const place = failure.line === undefined ? [] : [this.#program.linkToLine(failure.line), ' '];
      this.#output.show(element('span', { class: 'failure' }, ...place, failure.message));
    }
    this.#finish(failure ? 'Failed' : exitCode === 0 ? 'Finished' : `Finished with exit status ${exitCode}`);
  }

  #finish(status: string): void {
    this.#run?.stop();
    this.#run = undefined;
    this.#output.show();
    this.#enter('idle', status);
  }

  #enter(state: State, status: string): void {
    this.#state = state;
    this.#pause.textContent = state === 'paused' ? 'Resume' : 'Pause';
    // A button that is truly disabled would lose the keyboard's focus.
    for (const control of [this.#pause, this.#stop]) control.ariaDisabled = String(state === 'idle');
    byId('status', HTMLOutputElement).value = status;
  }
}
