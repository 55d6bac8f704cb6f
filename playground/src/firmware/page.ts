import type { Ending } from '@ixp400/machine';
import { byId, element } from '../shared/elements.js';
import { startWorker } from '../shared/start-worker.js';
import '../shared/style.css';
import { download, onFilesDropped } from '../shared/user-files.js';
import { assemble } from './assembler.js';
import { BootForm } from './boot-form.js';
import { FrontPanel } from './front-panel.js';
import type { BootRequest, FromWorker, Progress, ToWorker } from './messages.js';
import sample from './sample.s';
import './style.css';
import { openTerminal } from './terminal.js';

const ENDINGS: Readonly<Record<Ending, string>> = {
  halted: 'The core has halted',
  reset: 'The watchdog has reset the board',
  breakpoint: 'The core has stopped at a breakpoint',
  'powered-off': 'The guest has cut the power',
  panicked: 'Linux has panicked',
};
const MOST_NOTICES = 100;

const title = byId('board-name', HTMLElement);
const status = byId('status', HTMLElement);
const time = byId('time', HTMLElement);
const problem = byId('problem', HTMLElement);
const notices = byId('notices', HTMLElement);
const stopButton = byId('stop', HTMLButtonElement);
const saveButton = byId('save-flash', HTMLButtonElement);

const run: { worker?: Worker; flash?: Uint8Array<ArrayBuffer> } = {};
const send = (message: ToWorker): void => run.worker?.postMessage(message);
const form = new BootForm();
const panel = new FrontPanel(byId('front-panel', HTMLElement), (name, down) => send({ kind: 'button', name, down }));
const terminal = openTerminal(byId('terminal', HTMLElement), (bytes) => send({ kind: 'keys', bytes }));

function showProblem(text: string): void {
  problem.textContent = text;
  if (text) problem.scrollIntoView({ block: 'nearest' });
}

function stop(why: string): void {
  run.worker?.terminate();
  run.worker = undefined;
  status.textContent = why;
  stopButton.ariaDisabled = 'true';
  panel.freeze();
}

function fail(message: string): void {
  stop('Not running');
  showProblem(message);
}

function show({ shown, lit, virtualSeconds, flashed }: Progress): void {
  if (shown.length > 0) terminal.write(shown);
  panel.light(lit);
  time.textContent = `${virtualSeconds.toFixed(1)} s`;
  for (const { offset, bytes } of flashed) (run.flash ??= bytes).set(bytes, offset);
  saveButton.hidden = !run.flash;
}

function hear(message: FromWorker): void {
  switch (message.kind) {
    case 'started':
      title.textContent = `${message.name} (${message.chip.toUpperCase()})`;
      status.textContent = 'Running';
      run.flash = undefined;
      saveButton.hidden = true;
      panel.fit(message);
      terminal.focus();
      byId('machine', HTMLElement).scrollIntoView({ block: 'nearest' });
      break;
    case 'progress':
      show(message);
      break;
    case 'notice':
      notices.append(element('li', {}, message.line));
      if (notices.childElementCount > MOST_NOTICES) notices.firstElementChild?.remove();
      break;
    case 'ended':
      stop(ENDINGS[message.ending]);
      break;
    case 'failed':
      fail(message.message);
  }
}

function boot(request: BootRequest): void {
  stop('Starting');
  title.textContent = 'Board';
  for (const part of [time, problem, notices]) part.replaceChildren();
  panel.clear();
  terminal.reset();
  stopButton.ariaDisabled = 'false';
  const worker = (run.worker = startWorker('firmware'));
  worker.addEventListener('message', ({ data }: MessageEvent<FromWorker>) => {
    if (run.worker === worker) hear(data);
  });
  worker.addEventListener('error', ({ message }) => fail(message || 'The emulator did not load; reload the page.'));
  send({ kind: 'boot', ...request });
}

byId('boot-form', HTMLFormElement).addEventListener('submit', (event) => {
  event.preventDefault();
  boot(form.request);
});
byId('sample', HTMLButtonElement).addEventListener('click', () =>
  boot({ files: { flash: new File([assemble(sample)], 'sample.img') }, settings: { board: 'nslu2' } }),
);
byId('sample-source', HTMLElement).textContent = sample;
stopButton.addEventListener('click', () => {
  if (run.worker) stop('Stopped');
});
saveButton.addEventListener('click', () => download('flash.img', new Blob([run.flash ?? ''])));
const screenReader = byId('screen-reader', HTMLInputElement);
screenReader.addEventListener('change', () => (terminal.options.screenReaderMode = screenReader.checked));
onFilesDropped((files) => void form.place(files).then((problems) => showProblem(problems.join('\n'))));
