import {
  accessSync,
  closeSync,
  constants,
  fchmodSync,
  openSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeSync,
} from 'node:fs';
import { errorCode, systemError } from '../input-error.js';
import { blocking } from './blocking.js';
import { WriteBehind } from './write-behind.js';

/** The buffer is filled one part at a time. Only a stream that writes behind ever touches more than the first. */
const PART_BYTES = 1 << 20;
const PARTS = 4;

/**
 * A file or standard output, written through a fixed buffer. A file that exists already is replaced only by
 * {@link close}, so that {@link discard} leaves it as it was.
 */
export class OutputStream {
  /** What messages call it. */
  readonly name: string;
  /** The buffer, for {@link reserve}. */
  readonly bytes = new Uint8Array(PARTS * PART_BYTES);
  /** The same buffer. */
  readonly view = new DataView(this.bytes.buffer);
  /** Whether something may be reading it as it is written, as with a pipe. */
  readonly streams: boolean = true;
  /** Whether the reader of a pipe has gone. What is written then is dropped. */
  readerGone = false;
  #descriptor: number | undefined;
  /** The file that is being written, if it is ours to delete, and the one that it is to become. */
  readonly #own: { path: string; target: string } | undefined;
  readonly #freeParts = Array.from({ length: PARTS - 1 }, (_, index) => (index + 1) * PART_BYTES);
  /** Where the part that is being filled starts, and how much of it is in use. */
  #part = 0;
  #used = 0;
  /** How many bytes have left the buffer. */
  #position = 0;
  #behind: { writer: WriteBehind; askForTurn: () => void } | undefined;

  /** Opens a file, or standard output for `-`. */
  constructor(path: string) {
    this.name = path === '-' ? 'standard output' : path;
    try {
      const existing = path === '-' ? undefined : statSync(path, { throwIfNoEntry: false });
      if (path === '-' || (existing && !existing.isFile())) {
        this.#descriptor = path === '-' ? 1 : openSync(path, 'w');
        return;
      }
      const target = existing ? realpathSync(path) : path;
      if (existing) accessSync(target, constants.W_OK);
      this.streams = false;
      this.#own = { path: existing ? `${target}.${process.pid}.part` : target, target };
      this.#descriptor = openSync(this.#own.path, 'w');
      if (existing) fchmodSync(this.#descriptor, existing.mode);
    } catch (error) {
      throw systemError(`cannot write ${this.name}`, error);
    }
  }

  /** Adds that many bytes, up to a megabyte, for the caller to fill, and returns where in {@link bytes} they start. */
  reserve(length: number): number {
    if (this.#used + length > PART_BYTES) this.#makeRoom();
    this.#used += length;
    return this.#part + this.#used - length;
  }

  /** Adds bytes. */
  write(bytes: Uint8Array): void {
    if (bytes.length <= PART_BYTES) {
      this.bytes.set(bytes, this.reserve(bytes.length));
      return;
    }
    this.flush();
    this.#append(bytes);
  }

  /** Overwrites earlier bytes, such as the lengths in a header. It does nothing to one that {@link streams}. */
  patch(position: number, bytes: Uint8Array): void {
    this.flush();
    if (!this.streams) this.#writeAll(bytes, position);
  }

  /** Empties the buffer. A slow reader holds the run up. */
  flush(): void {
    this.#append(this.#takeFilled());
  }

  /**
   * @internal Has a file's full buffers written in the background, until {@link settle}, which must come before
   * {@link patch}, {@link close} or {@link discard}. Only the host's event loop can tell that a write has ended, so
   * `askForTurn` must see that it soon gets a turn.
   */
  writeBehind(askForTurn: () => void): void {
    if (this.streams || this.#descriptor === undefined) return;
    this.#behind = { writer: new WriteBehind(this.#descriptor), askForTurn };
  }

  /** @internal Waits for the writes in the background, and starts no more. The next flush reports one that failed. */
  async settle(): Promise<void> {
    await this.#behind?.writer.settle();
    this.#freeParts.length = 0;
  }

  /** Finishes the file, and puts it in place. */
  close(): void {
    this.flush();
    try {
      if (this.#release() && this.#own) renameSync(this.#own.path, this.#own.target);
    } catch (error) {
      throw systemError(`cannot write ${this.name}`, error);
    }
  }

  /** Gives up, and removes what has been written to a file. It does nothing after {@link close}. */
  discard(): void {
    if (this.#release() && this.#own) rmSync(this.#own.path, { force: true });
  }

  #takeFilled(): Uint8Array {
    const failure = this.#behind?.writer.failure;
    if (failure) throw systemError(`cannot write ${this.name}`, failure);
    const filled = this.bytes.subarray(this.#part, this.#part + this.#used);
    this.#used = 0;
    return filled;
  }

  /** With no part free the disk is not keeping up, and the run waits for it. */
  #makeRoom(): void {
    const behind = this.#behind;
    const filled = this.#takeFilled();
    const next = behind && this.#freeParts.pop();
    behind?.askForTurn();
    if (!behind || next === undefined) {
      this.#append(filled);
      return;
    }
    behind.writer.start(filled, this.#position, () => this.#freeParts.push(filled.byteOffset));
    this.#position += filled.length;
    this.#part = next;
  }

  #append(bytes: Uint8Array): void {
    this.#writeAll(bytes, this.streams ? null : this.#position);
    this.#position += bytes.length;
  }

  #release(): boolean {
    const descriptor = this.#descriptor;
    this.#descriptor = undefined;
    if (descriptor !== undefined && descriptor !== 1) closeSync(descriptor);
    return descriptor !== undefined;
  }

  #writeAll(bytes: Uint8Array, position: number | null): void {
    const descriptor = this.#descriptor;
    if (descriptor === undefined || this.readerGone) return;
    try {
      for (let done = 0; done < bytes.length;) {
        done += blocking(() =>
          writeSync(descriptor, bytes, done, bytes.length - done, position === null ? null : position + done),
        );
      }
    } catch (error) {
      if (errorCode(error) !== 'EPIPE') throw systemError(`cannot write ${this.name}`, error);
      this.readerGone = true;
    }
  }
}
