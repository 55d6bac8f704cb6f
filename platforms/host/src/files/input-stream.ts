import { ByteBuffer } from '@ixp400/ixp4xx';
import { openFile } from '#host/open-file';
import { InputError } from '../input-error.js';
import { NOT_YET, sourceOf, type ByteSource, type ReadInto } from './byte-source.js';
import { decompress, MAGIC_BYTES } from './compression/decompress.js';

/** The most that can be looked at in one piece. */
export const WINDOW_BYTES = 1 << 20;
/** Pieces up to this size are handed out through reused views. */
const STAGING_BYTES = 2048;
/** A larger read would push the emulator out of the processor's cache. */
const READ_BYTES = 1 << 17;

/** Thrown by a stream that may not wait, when its pipe has too little for now. Nothing has been consumed. */
export const RAN_DRY = new Error('the input has nothing more for now');

/** How to read an input. */
export interface InputOptions {
  /** Takes the bytes as they are. By default, what is compressed with gzip, Zstandard or LZ4 is unpacked. */
  raw?: boolean;
  /** Told if compressed data is cut short, or followed by something else. */
  warn?: (line: string) => void;
}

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
  /** @internal Whether a silent pipe blocks the thread. If not, {@link ensure} throws {@link RAN_DRY}. */
  mayWait = true;
  /** @internal {@link skip} calls {@link onLow} when it leaves fewer bytes than this in the window. */
  lowWater = 0;
  /** @internal */
  onLow: () => void = () => undefined;
  /** @internal Whether it is being unpacked. */
  compressed = false;
  readonly #bytes = new Uint8Array(STAGING_BYTES + WINDOW_BYTES);
  readonly #staging = new ByteBuffer(this.#bytes.subarray(0, STAGING_BYTES));
  readonly #warn: (line: string) => void;
  #source: ByteSource;
  #read: ReadInto;
  #end = STAGING_BYTES;
  /** How many bytes were skipped before they had arrived. */
  #owed = 0;

  private constructor(name: string, source: ByteSource, warn: InputOptions['warn']) {
    this.name = name;
    this.view = new DataView(this.#bytes.buffer);
    this.#source = source;
    this.#read = (target) => source.read(target);
    this.#warn = (line) => source.interrupted === true || warn?.(line);
  }

  /**
   * Opens a file, or standard input for `-`. A pipe blocks the thread while it is silent.
   *
   * @throws {@link InputError} if it cannot be read, or is empty, and in a browser. Any later call throws one on meeting compressed data
   * that is damaged.
   */
  static open(path: string, options: InputOptions = {}): InputStream {
    const { name, source } = openFile(path);
    return InputStream.from(name, source, options);
  }

  /** Reads bytes that are in memory, as {@link open} reads a file. */
  static of(name: string, bytes: Uint8Array, options: InputOptions = {}): InputStream {
    return InputStream.from(name, sourceOf(bytes), options);
  }

  /** @internal */
  static from(name: string, source: ByteSource, { raw = false, warn }: InputOptions = {}): InputStream {
    const stream = new InputStream(name, source, warn);
    try {
      if (!raw) stream.#unpack();
      if ((!raw || stream.hasArrived(1)) && !stream.ensure(1))
        throw new InputError(`${name} is empty; check that whatever wrote it has finished`);
      return stream;
    } catch (error) {
      stream.close();
      throw error;
    }
  }

  /** Whether it ends where it does because the user stopped the run while it was waiting for more. */
  get interrupted(): boolean {
    return this.#source.interrupted === true;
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
    if (length > this.available) return this.#skipBeyondWindow(length);
    this.offset += length;
    this.position += length;
    if (this.available < this.lowWater) this.onLow();
    return true;
  }

  /** @internal Takes in what a pipe has, and says whether {@link ensure} could now answer without waiting. */
  hasArrived(length: number): boolean {
    return this.available >= length || this.#takeIn(length) !== NOT_YET;
  }

  /** Closes the file. */
  close(): void {
    this.#source.close();
    this.#source = sourceOf(new Uint8Array(0));
    // The descriptor's number may go to another file.
    this.#read = () => 0;
  }

  #unpack(): void {
    this.ensure(MAGIC_BYTES);
    const unpacked = decompress(this.name, this.#bytes.subarray(this.offset, this.#end), this.#read, this.#warn);
    if (!unpacked) return;
    this.compressed = true;
    this.#read = unpacked;
    this.#end = this.offset;
  }

  #skipBeyondWindow(length: number): boolean {
    this.#owed += length - this.available;
    this.position += this.available;
    this.offset = this.#end;
    // A skip cannot be taken back and tried again, so what has yet to arrive is dropped when it does.
    return (!this.mayWait && this.#takeIn(0) === NOT_YET) || this.#fill(0);
  }

  #fill(length: number): boolean {
    let result = this.#takeIn(length);
    for (; result === NOT_YET; result = this.#takeIn(length)) {
      if (!this.mayWait || !this.#source.wait) throw RAN_DRY;
      this.#source.wait();
    }
    if (result === 0 && this.#owed > 0 && length > 0) this.#warn(`${this.name}: its last block is cut off`);
    if (result === 0) this.#owed = 0;
    return result !== 0;
  }

  /** Reads until the window has that many bytes. It gives 0 if the input ends first, or NOT_YET. */
  #takeIn(length: number): number {
    this.#bytes.copyWithin(STAGING_BYTES, this.offset, this.#end);
    this.#end = STAGING_BYTES + this.available;
    this.offset = STAGING_BYTES;
    while (this.available < length || this.#owed > 0) {
      const got = this.#read(this.#bytes.subarray(this.#end, this.#end + Math.min(READ_BYTES, this.#owed || Infinity)));
      if (got <= 0) return got;
      if (this.#owed === 0) this.#end += got;
      else this.position += got;
      this.#owed = Math.max(0, this.#owed - got);
    }
    return 1;
  }
}
