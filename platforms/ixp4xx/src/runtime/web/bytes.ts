import CRC32 from 'crc-32';

/** Ethernet's CRC-32, which may go on from an earlier one. */
export function crc32(bytes: Uint8Array, earlier = 0): number {
  return CRC32.buf(bytes, earlier) >>> 0;
}

/** Where the pattern next starts, or -1. */
export function indexOfBytes(bytes: Uint8Array, pattern: Uint8Array, from: number): number {
  for (let at = bytes.indexOf(pattern[0], from); at >= 0; at = bytes.indexOf(pattern[0], at + 1)) {
    let matched = 1;
    while (matched < pattern.length && bytes[at + matched] === pattern[matched]) matched++;
    if (matched === pattern.length) return at;
  }
  return -1;
}

/** Reverses each four bytes, in place. */
export function swapWords(bytes: Uint8Array): void {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  for (let at = 0; at < bytes.length; at += 4) view.setInt32(at, view.getInt32(at), true);
}
