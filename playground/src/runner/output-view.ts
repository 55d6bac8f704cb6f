import { element } from '../shared/elements.js';
import { MOST_OUTPUT_CHARACTERS, type Printed } from './messages.js';

/** Shows what a program prints, as text, and keeps the end of it in view. */
export class OutputView {
  readonly #box: HTMLElement;
  readonly #cut = element('span', { class: 'note' }, `Only the last ${MOST_OUTPUT_CHARACTERS} characters are shown.\n`);
  #pending: Printed[] = [];
  #shown: Text[] = [];
  #characters = 0;
  #frame = 0;

  constructor(box: HTMLElement) {
    this.#box = box;
  }

  clear(): void {
    this.#box.replaceChildren();
    [this.#pending, this.#shown, this.#characters] = [[], [], 0];
  }

  /** @param skipped - Whether something that came before these has been left out. */
  print(pieces: readonly Printed[], skipped = false): void {
    if (skipped) {
      this.clear();
      this.#box.append(this.#cut);
    }
    this.#pending.push(...pieces);
    // Laying text out for each of a burst of lines would take the page's time.
    this.#frame ||= requestAnimationFrame(() => this.show());
  }

  /** Shows at once all that has been printed, and then these. */
  show(...last: Node[]): void {
    const box = this.#box;
    const atEnd = box.scrollTop + box.clientHeight >= box.scrollHeight - 8;
    cancelAnimationFrame(this.#frame);
    this.#frame = 0;
    for (const { stream, text } of this.#pending.splice(0)) {
      const node = new Text(text);
      box.append(element('span', { class: stream }, node));
      this.#shown.push(node);
      this.#characters += text.length;
    }
    this.#trim();
    box.append(...last);
    if (atEnd) box.scrollTop = box.scrollHeight;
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
