import { BOARDS } from '@ixp400/boards';
import { button, byId, element } from '../shared/elements.js';
import { FILE_ROLES, type BootRequest, type FileRole } from './messages.js';
import { roleOf } from './role-of.js';

const LABELS: Readonly<Record<FileRole, string>> = {
  kernel: 'Kernel',
  dtb: 'Device tree',
  initrd: 'RAM disk',
  flash: 'Flash image',
  elf: 'Bare-metal program',
};

/** One file of the form, with the buttons that choose and remove it. */
class FileField {
  readonly row: HTMLElement;
  readonly #name = element('span', { class: 'file-name' });
  readonly #remove: HTMLButtonElement;
  #file: File | undefined;

  constructor(role: FileRole) {
    const label = LABELS[role];
    const input = element('input', { type: 'file', id: role, hidden: '' });
    const choose = button('Choose…', () => input.click(), {
      'aria-label': `Choose the ${label}`,
      'aria-describedby': `${role}-name`,
    });
    const remove = (): void => {
      this.file = undefined;
      choose.focus();
    };
    this.#remove = button('×', remove, { 'aria-label': `Remove the ${label}`, title: 'Remove' });
    this.#name.id = `${role}-name`;
    input.addEventListener('change', () => {
      this.file = input.files?.[0] ?? this.#file;
      // Otherwise choosing the same file again, once it has been rebuilt, would go unnoticed.
      input.value = '';
    });
    const caption = element('span', {}, `${label} `, element('code', {}, `--${role}`));
    this.row = element('div', { class: 'file' }, element('div', {}, caption, this.#name), this.#remove, choose, input);
    this.file = undefined;
  }

  get file(): File | undefined {
    return this.#file;
  }

  set file(file: File | undefined) {
    this.#file = file;
    this.#name.textContent = file?.name ?? '';
    this.#remove.hidden = !file;
  }
}

function textIn(id: string): string | undefined {
  return byId(id, HTMLInputElement).value.trim() || undefined;
}

function numberIn(id: string): number | undefined {
  return textIn(id) === undefined ? undefined : byId(id, HTMLInputElement).valueAsNumber;
}

/** The files and the settings that the user has chosen. */
export class BootForm {
  readonly #fields = new Map(FILE_ROLES.map((role) => [role, new FileField(role)]));
  readonly #board = byId('board', HTMLSelectElement);

  constructor() {
    byId('files', HTMLElement).append(...[...this.#fields.values()].map(({ row }) => row));
    this.#board.append(...Object.entries(BOARDS).map(([value, { name }]) => element('option', { value }, name)));
    // A browser cannot complain of a field that is folded away.
    for (const folded of document.querySelectorAll('details'))
      folded.addEventListener('invalid', () => (folded.open = true), { capture: true });
  }

  get request(): BootRequest {
    const uart = byId('uart', HTMLSelectElement).value;
    return {
      files: Object.fromEntries([...this.#fields].map(([role, { file }]) => [role, file])),
      settings: {
        board: this.#board.value || undefined,
        append: textIn('append'),
        memory: numberIn('memory'),
        machineNumber: numberIn('machine-number'),
        uart: uart === '' ? undefined : uart === '1' ? 1 : 0,
      },
    };
  }

  /** Puts each file where its contents say that it belongs, and returns a line for each that it could not place. */
  async place(files: readonly File[]): Promise<string[]> {
    const placed = new Map<FileRole, File>();
    const problems: string[] = [];
    for (const file of files) {
      const role = await roleOf(file).catch(() => undefined);
      const field = role && this.#fields.get(role);
      const earlier = role && placed.get(role);
      if (!field) problems.push(`${file.name} cannot be read; drop files, and not their folder`);
      else if (earlier) problems.push(`${file.name} is left out, since ${earlier.name} is taken for --${role}`);
      else placed.set(role, (field.file = file));
    }
    return problems;
  }
}
