// The bare name would be Node.js's own module to some bundlers.
import library from 'buffer/index.js';
import { Z_BUF_ERROR, Z_NO_FLUSH, Z_OK, Z_STREAM_END, zlibInflate, zlibInflateInit2, ZStream } from 'pako';

export const Buffer = library.Buffer as unknown as typeof globalThis.Buffer;
export type Buffer = globalThis.Buffer;

/** zlib's way to ask for the largest window, and for gzip's header and trailer. */
const GZIP_WINDOW_BITS = 15 + 16;
const PIECE_BYTES = 1 << 20;

/** Unpacks gzip members, up to the end or a zero byte. It throws with zlib's word for what is wrong. */
export function gunzip(packed: Uint8Array, mostBytes: number): Uint8Array {
  const pieces: Uint8Array[] = [];
  let length = 0;
  let rest = packed;
  do {
    const stream = new ZStream();
    zlibInflateInit2(stream, GZIP_WINDOW_BITS);
    stream.input = rest;
    stream.avail_in = rest.length;
    for (let status: number = Z_OK; status !== Z_STREAM_END;) {
      stream.output = new Uint8Array(PIECE_BYTES);
      stream.next_out = 0;
      stream.avail_out = PIECE_BYTES;
      status = zlibInflate(stream, Z_NO_FLUSH);
      if (status === Z_BUF_ERROR) throw new Error('unexpected end of file');
      if (status !== Z_OK && status !== Z_STREAM_END) throw new Error(stream.msg);
      if ((length += stream.next_out) > mostBytes) throw new RangeError(`it unpacks to over ${mostBytes} bytes`);
      pieces.push(stream.output.subarray(0, stream.next_out));
    }
    rest = rest.subarray(stream.next_in);
  } while (rest.length > 0 && rest[0] !== 0);
  return Buffer.concat(pieces);
}
