import { write } from 'node:fs';

/** Writes pieces of a file on the host's other threads, so that the run goes on meanwhile. */
export class WriteBehind {
  /** The first write that failed. */
  failure: Error | undefined = undefined;
  readonly #descriptor: number;
  readonly #underWay = new Set<Promise<void>>();

  constructor(descriptor: number) {
    this.#descriptor = descriptor;
  }

  /** The bytes must stay as they are until `done` is called. */
  start(bytes: Uint8Array, position: number, done: () => void): void {
    const writing = this.#writeAll(bytes, position).then(() => {
      this.#underWay.delete(writing);
      done();
    });
    this.#underWay.add(writing);
  }

  /** Waits until no write is under way. */
  async settle(): Promise<void> {
    await Promise.all(this.#underWay);
  }

  async #writeAll(bytes: Uint8Array, position: number): Promise<void> {
    for (let done = 0; done < bytes.length && !this.failure;) {
      done += await new Promise<number>((resolve) => {
        write(this.#descriptor, bytes, done, bytes.length - done, position + done, (error, written) => {
          this.failure ??= error ?? undefined;
          resolve(written);
        });
      });
    }
  }
}
