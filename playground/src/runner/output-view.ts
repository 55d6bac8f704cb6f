import { element } from '../shared/elements.js';
import { MOST_OUTPUT_CHARACTERS, type Printed } from './messages.js';

const FRAME_MILLISECONDS = 16;
/** After laying text out, the page is left alone for this many times as long, so that a flood cannot freeze it. */
const REST_FACTOR = 8;

/** Shows what a program prints, as text, and keeps the end of it in view. */
export class OutputView {
  readonly #box: HTMLElement;
  readonly #cut = element('span', { class: 'note' }, `Only the last ${MOST_OUTPUT_CHARACTERS} characters are shown.\n`);
  #pending: Printed[] = [];
  #shown: Text[] = [];
  #characters = 0;
  #skipped = false;
  #timer: ReturnType<typeof setTimeout> | undefined;
  #layoutMilliseconds = 0;

  constructor(box: HTMLElement) {
    this.#box = box;
  }

  clear(): void {
    [this.#pending, this.#skipped, this.#layoutMilliseconds] = [[], false, 0];
    this.#restart();
  }

  /** @param skipped - Whether something that came before these has been left out. */
  print(pieces: readonly Printed[], skipped = false): void {
    if (skipped) [this.#pending, this.#skipped] = [[], true];
    this.#pending.push(...pieces);
    this.#timer ??= setTimeout(() => this.show(), Math.max(FRAME_MILLISECONDS, REST_FACTOR * this.#layoutMilliseconds));
  }

  /** Shows at once all that has been printed, and then these. */
  show(...last: Node[]): void {
    const box = this.#box;
    const start = performance.now();
    const atEnd = box.scrollTop + box.clientHeight >= box.scrollHeight - 8;
    clearTimeout(this.#timer);
    if (this.#skipped) this.#restart(this.#cut);
    [this.#timer, this.#skipped] = [undefined, false];
    for (const { stream, text } of this.#pending.splice(0)) {
      const node = new Text(text);
      box.append(element('span', { class: stream }, node));
      this.#shown.push(node);
      this.#characters += text.length;
    }
    this.#trim();
    box.append(...last);
    const end = box.scrollHeight;
    if (atEnd) box.scrollTop = end;
    this.#layoutMilliseconds = performance.now() - start;
  }

  #restart(...first: Node[]): void {
    this.#box.replaceChildren(...first);
    [this.#shown, this.#characters] = [[], 0];
  }

  #trim(): void {
    if (this.#characters > MOST_OUTPUT_CHARACTERS) this.#box.prepend(this.#cut);
    while (this.#characters > MOST_OUTPUT_CHARACTERS) {
      const [oldest] = this.#shown;
      const excess = Math.min(oldest.length, this.#characters - MOST_OUTPUT_CHARACTERS);
      oldest.deleteData(0, excess);
      this.#characters -= excess;
      if (oldest.length === 0) this.#shown.shift()?.parentElement?.remove();
    }
  }
}
