import type { NamedFile } from '../runner/messages.js';
import { button, element } from '../shared/elements.js';
import { download } from '../shared/user-files.js';

function formatSize(bytes: number): string {
  const power = Math.min(3, Math.floor(Math.log10(Math.max(1, bytes)) / 3));
  return `${Number((bytes / 1000 ** power).toPrecision(3))} ${['bytes', 'kB', 'MB', 'GB'][power]}`;
}

/** The files that the user has added, which every run starts with, and those that the last run wrote. */
export class FileList {
  readonly #list: HTMLElement;
  readonly #afterRemoval: HTMLElement;
  readonly #added = new Map<string, NamedFile>();
  #written: readonly NamedFile[] = [];
  #chosen: string | undefined;

  /** @param afterRemoval - Takes the focus from a row that goes. */
  constructor(list: HTMLElement, afterRemoval: HTMLElement) {
    this.#list = list;
    this.#afterRemoval = afterRemoval;
    this.#draw();
  }

  get added(): NamedFile[] {
    return [...this.#added.values()];
  }

  /** The chosen file, under a name that nothing takes for an option or for standard input. */
  get arguments(): string[] {
    return this.#chosen === undefined ? [] : [this.#chosen.replace(/^-/, './-')];
  }

  set written(files: readonly NamedFile[]) {
    this.#written = files;
    this.#draw();
  }

  add(files: readonly File[]): void {
    for (const file of files) this.#added.set(file.name, { name: file.name, content: file });
    this.#chosen = files.at(0)?.name ?? this.#chosen;
    this.#draw();
  }

  #remove(name: string): void {
    this.#added.delete(name);
    if (this.#chosen === name) this.#chosen = this.added.at(-1)?.name;
    this.#draw();
    this.#afterRemoval.focus();
  }

  #draw(): void {
    this.#list.replaceChildren(
      ...this.added.map((file) => this.#addedRow(file)),
      ...this.#written.map(({ name, content }) =>
        element(
          'li',
          { class: 'written' },
          element('bdi', {}, name),
          element('span', { class: 'faint' }, `written, ${formatSize(content.size)}`),
          button('Download', () => download(name.split('/').at(-1) ?? name, content), {
            'aria-label': `Download ${name}`,
          }),
        ),
      ),
    );
  }

  #addedRow({ name, content }: NamedFile): HTMLElement {
    const choice = element('input', { type: 'radio', name: 'input' });
    choice.checked = name === this.#chosen;
    choice.addEventListener('change', () => (this.#chosen = name));
    return element(
      'li',
      { class: 'added' },
      element('label', {}, choice, element('bdi', {}, name), element('code', { class: 'faint' }, 'process.argv[2]')),
      element('span', { class: 'faint' }, formatSize(content.size)),
      button('Remove', () => this.#remove(name), { 'aria-label': `Remove ${name}` }),
    );
  }
}
