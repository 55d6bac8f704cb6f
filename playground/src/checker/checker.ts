import { startWorker } from '../shared/start-worker.js';
import type { Answers } from './questions.js';

/** The page's side of the type checker. */
export class Checker {
  readonly #worker = startWorker('check');
  readonly #waiting = new Map<number, (answer: never) => void>();
  #questions = 0;

  /** @param onFailure - Called if it does not load, or TypeScript throws. That question gets no answer. */
  constructor(onFailure: (message: string) => void) {
    this.#worker.addEventListener('error', ({ message }) => onFailure(message || 'it did not load'));
    this.#worker.addEventListener('message', ({ data }: MessageEvent<{ id: number; answer: never }>) => {
      this.#waiting.get(data.id)?.(data.answer);
      this.#waiting.delete(data.id);
    });
  }

  ask<Kind extends keyof Answers>(kind: Kind, source: string, position = 0, label?: string): Promise<Answers[Kind]> {
    const id = this.#questions++;
    this.#worker.postMessage({ id, kind, source, position, label });
    return new Promise((resolve) => this.#waiting.set(id, resolve));
  }
}
