import '../shared/style.css';
import './page.css';
import './editor.css';
import './chip.css';
import starters from 'playground:starters';
import { Checker } from '../checker/checker.js';
import { typeScriptSupport, type LineProblem } from '../checker/editor-extensions.js';
import { button, byId, element } from '../shared/elements.js';
import { fragmentFor, programIn } from '../shared/program-link.js';
import { onFilesDropped } from '../shared/user-files.js';
import { Editor } from './editor.js';
import { FileList } from './file-list.js';
import { RunControls } from './run-controls.js';

/** The tab keeps the program through a reload. */
const DRAFT = 'ixp400-program';
const OWN_DRAFT = 'ixp400-own-program';
const [bridge] = starters;

const starter = byId('starter', HTMLSelectElement);
const chooser = byId('chooser', HTMLInputElement);
const verdict = byId('verdict', HTMLElement);
const notice = byId('notice', HTMLElement);
const files = new FileList(byId('files', HTMLElement), byId('add', HTMLElement));
const checker = new Checker((cause) => (verdict.textContent = `The type checker failed: ${cause}`));
/** The last text that was no starting program, which the menu brings back. */
let ownSource = sessionStorage.getItem(OWN_DRAFT) ?? '';
const editor = new Editor(
  byId('editor', HTMLElement),
  sessionStorage.getItem(DRAFT) ?? bridge.source,
  sourceChanged,
  typeScriptSupport(checker, showProblems),
);
const controls = new RunControls({ source: () => editor.source, linkToLine }, files);

function tell(...parts: (Node | string)[]): void {
  notice.replaceChildren(...parts);
  notice.hidden = parts.length === 0;
}

function linkToLine(line: number): HTMLElement {
  return button(`Line ${line}`, () => editor.showLine(line), { class: 'line-link' });
}

function showProblems(problems: LineProblem[]): void {
  const list = byId('problems', HTMLElement);
  const { length } = problems;
  list.replaceChildren(...problems.map(({ line, message }) => element('li', {}, linkToLine(line), ' ', message)));
  list.hidden = length === 0;
  verdict.className = length > 0 ? 'error' : 'faint';
  verdict.textContent = length === 1 ? '1 type error' : `${length || 'No'} type errors`;
}

function nameProgram(): void {
  const { source } = editor;
  starter.value = starters.find((one) => one.source === source)?.name ?? '';
  if (starter.value === '') ownSource = source;
  starter.options[0].hidden = starter.options[0].disabled = ownSource === '';
}

function sourceChanged(): void {
  nameProgram();
  // The address would otherwise name a program that is no longer here.
  if (location.hash !== '') history.replaceState(null, '', location.pathname);
  sessionStorage.setItem(DRAFT, editor.source);
  sessionStorage.setItem(OWN_DRAFT, ownSource);
  tell();
}

function open(source: string): void {
  controls.reset();
  editor.source = source;
}

async function openLink(): Promise<void> {
  try {
    const { hash } = location;
    const source = await programIn(hash);
    if (source === undefined) return;
    open(source);
    history.replaceState(null, '', hash);
    tell('This program came with the link. It runs only when you press Run.');
  } catch (error) {
    tell(error instanceof Error ? error.message : String(error));
  }
}

async function share(): Promise<void> {
  history.replaceState(null, '', await fragmentFor(editor.source));
  try {
    await navigator.clipboard.writeText(location.href);
    tell('The link is copied. It holds the program, and none of your files.');
  } catch {
    tell("Copy the link from the browser's address bar. It holds the program, and none of your files.");
  }
}

function addFiles(added: File[]): void {
  if (added.length === 0) return;
  files.add(added);
  const { source } = editor;
  const name = element('bdi', {}, added[0].name);
  if (source.includes('process.argv') || source.includes(added[0].name)) {
    tell(name, ' is added. Press Run.');
    return;
  }
  const offer = button('Open the bridge for captures', () => {
    open(bridge.source);
    byId('run', HTMLElement).focus();
  });
  tell(name, ' is added, but this program neither names it nor reads process.argv. ', offer);
}

starter.append(...starters.map(({ name, title }) => new Option(title, name)));
starter.addEventListener('change', () =>
  open(starters.find(({ name }) => name === starter.value)?.source ?? ownSource),
);
byId('share', HTMLElement).addEventListener('click', () => void share());
byId('add', HTMLElement).addEventListener('click', () => chooser.click());
chooser.addEventListener('change', () => {
  addFiles([...(chooser.files ?? [])]);
  chooser.value = '';
});
onFilesDropped(addFiles);
addEventListener('hashchange', () => void openLink());
addEventListener('keydown', (event) => {
  if (event.key !== 'Enter' || !(event.ctrlKey || event.metaKey)) return;
  event.preventDefault();
  controls.start();
});
nameProgram();
await openLink();
