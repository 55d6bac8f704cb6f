import { MOST_OUTPUT_CHARACTERS, type Printed, type Report } from './messages.js';

/** This many writes go to the page at once, so that what comes before an endless loop is seen. */
const BURST = 1000;
/** The burst is earned back at this rate. */
const WRITES_PER_MILLISECOND = 0.1;
const INTERVAL_MILLISECONDS = 100;

/** Passes on what a program prints, in few enough messages that the page can still hear its Stop button. */
export class Output {
  readonly #report: (report: Report) => void;
  #pieces: Printed[] = [];
  #characters = 0;
  #skipped = false;
  #allowance = BURST;
  #lastFlushed = 0;
  #holding = false;

  constructor(report: (report: Report) => void) {
    this.#report = report;
  }

  write(stream: Printed['stream'], text: string): void {
    const kept = text.slice(-MOST_OUTPUT_CHARACTERS);
    this.#skipped ||= kept.length < text.length;
    this.#pieces.push({ stream, text: kept });
    this.#characters += kept.length;
    if (this.#characters > 2 * MOST_OUTPUT_CHARACTERS) this.#dropOldest();
    this.#allowance -= 1 + (kept.length >> 8);
    if (!this.#holding || performance.now() - this.#lastFlushed > INTERVAL_MILLISECONDS) this.flush();
  }

  flush(): void {
    const now = performance.now();
    const earned = (now - this.#lastFlushed) * WRITES_PER_MILLISECOND;
    this.#allowance = Math.min(BURST, Math.max(this.#allowance, 0) + earned);
    this.#lastFlushed = now;
    const holding = this.#allowance < 1;
    if (this.#pieces.length === 0 && holding === this.#holding) return;
    this.#holding = holding;
    const pieces: Printed[] = [];
    for (const { stream, text } of this.#pieces) {
      const before = pieces.at(-1)?.stream === stream ? pieces.pop()?.text : '';
      pieces.push({ stream, text: `${before ?? ''}${text}` });
    }
    this.#report({ kind: 'output', pieces, skipped: this.#skipped, holding });
    [this.#pieces, this.#characters, this.#skipped] = [[], 0, false];
  }

  #dropOldest(): void {
    let first = 0;
    for (; this.#characters > MOST_OUTPUT_CHARACTERS; first++) this.#characters -= this.#pieces[first].text.length;
    this.#pieces = this.#pieces.slice(first);
    this.#skipped = true;
  }
}
