import { gunzipSync } from 'node:zlib';

export { Buffer } from 'node:buffer';

/** Unpacks gzip members, up to the end or a zero byte. It throws with zlib's word for what is wrong. */
export function gunzip(packed: Uint8Array, mostBytes: number): Uint8Array {
  return gunzipSync(packed, { maxOutputLength: mostBytes });
}
