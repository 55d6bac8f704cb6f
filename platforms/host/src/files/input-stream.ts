import { closeSync, openSync, readSync } from 'node:fs';
import { ByteBuffer } from '@ixp400/ixp4xx';
import { InputError, systemError } from '../input-error.js';
import { blocking } from './blocking.js';
import { gunzip, isGzip, type ReadInto } from './gunzip.js';

/** The most that can be looked at in one piece. */
export const WINDOW_BYTES = 1 << 20;
/** Pieces up to this size are handed out through reused views. */
const STAGING_BYTES = 2048;
/** A larger read would push the emulator out of the processor's cache. */
const READ_BYTES = 1 << 17;

/** A file, standard input or some bytes, read through a fixed window whatever the length. */
export class InputStream {
  /** What messages call it. */
  readonly name: string;
  /** The window. What has not been consumed starts at {@link offset}. */
  readonly view: DataView;
  /** Where in {@link view} the next byte is. It changes with every call. */
  offset = STAGING_BYTES;
  /** How many bytes have been consumed. */
  position = 0;
  readonly #bytes = new Uint8Array(STAGING_BYTES + WINDOW_BYTES);
  readonly #staging = new ByteBuffer(this.#bytes.subarray(0, STAGING_BYTES));
  #read: ReadInto;
  #close: () => void;
  #end = STAGING_BYTES;

  private constructor(name: string, read: ReadInto, close: () => void) {
    this.name = name;
    this.view = new DataView(this.#bytes.buffer);
    this.#read = read;
    this.#close = close;
  }

  /**
   * Opens a file, or standard input for `-`. Unless `raw`, what is gzipped is decompressed.
   *
   * @throws {@link InputError} if it cannot be read, or is empty.
   */
  static open(path: string, { raw = false }: { raw?: boolean } = {}): InputStream {
    const name = path === '-' ? 'standard input' : path;
    const guarded = (call: () => number): number => {
      try {
        return blocking(call);
      } catch (error) {
        throw systemError(`cannot read ${name}`, error);
      }
    };
    const descriptor = path === '-' ? 0 : guarded(() => openSync(path, 'r'));
    const read: ReadInto = (target) => guarded(() => readSync(descriptor, target, 0, target.length, null));
    return new InputStream(name, read, () => path === '-' || closeSync(descriptor)).#start(raw);
  }

  /** Reads bytes that are in memory, as {@link open} reads a file. */
  static of(name: string, bytes: Uint8Array): InputStream {
    let position = 0;
    const read: ReadInto = (target) => {
      const piece = bytes.subarray(position, position + target.length);
      target.set(piece);
      position += piece.length;
      return piece.length;
    };
    return new InputStream(name, read, () => undefined).#start(false);
  }

  /** How many bytes are in the window. */
  get available(): number {
    return this.#end - this.offset;
  }

  /** Brings that many bytes into the window, up to a megabyte, and says whether there were so many. */
  ensure(length: number): boolean {
    return this.#end - this.offset >= length || this.#fill(length);
  }

  /** Bytes of the window, from `start` bytes past the next. They are valid until the next call of any method. */
  peek(start: number, length: number): Uint8Array {
    const from = this.offset + start;
    if (length > STAGING_BYTES) return this.#bytes.subarray(from, from + length);
    // The engine looks a method up anew at each call on a typed array, but only once on its prototype.
    Uint8Array.prototype.copyWithin.call(this.#bytes, 0, from, from + length);
    return this.#staging.view(length);
  }

  /** Consumes bytes, and says whether there were so many. What {@link peek} gave stays valid if they were in the window. */
  skip(length: number): boolean {
    let rest = length;
    while (rest > this.available) {
      rest -= this.available;
      this.position += this.available;
      this.offset = this.#end;
      if (!this.#fill(1)) return false;
    }
    this.offset += rest;
    this.position += rest;
    return true;
  }

  /** Closes the file. */
  close(): void {
    this.#close();
    this.#close = () => undefined;
  }

  #start(raw: boolean): this {
    try {
      if (this.ensure(2) && !raw && isGzip(this.peek(0, 2))) {
        this.#read = gunzip(this.name, this.#bytes.slice(this.offset, this.#end), this.#read);
        this.#end = this.offset;
      }
      if (!this.ensure(1)) throw new InputError(`${this.name} is empty; check that whatever wrote it has finished`);
      return this;
    } catch (error) {
      this.close();
      throw error;
    }
  }

  #fill(length: number): boolean {
    this.#bytes.copyWithin(STAGING_BYTES, this.offset, this.#end);
    this.#end = STAGING_BYTES + this.available;
    this.offset = STAGING_BYTES;
    while (this.available < length) {
      const got = this.#read(this.#bytes.subarray(this.#end, this.#end + READ_BYTES));
      if (got === 0) return false;
      this.#end += got;
    }
    return true;
  }
}
