import { crc32 as zlibCrc32 } from 'node:zlib';

/** Ethernet's CRC-32, which may go on from an earlier one. */
export const crc32: (bytes: Uint8Array, earlier?: number) => number = zlibCrc32;

/** Where the pattern next starts, or -1. */
export function indexOfBytes(bytes: Uint8Array, pattern: Uint8Array, from: number): number {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).indexOf(pattern, from);
}

/** Reverses each four bytes, in place. */
export function swapWords(bytes: Uint8Array): void {
  Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).swap32();
}
