import { Buffer } from '#xscale/bytes';

/** Magic numbers as they lie in a file: where, the bytes in hex, and what they mark. */
const MAGICS = [
  [0, '7f454c46', 'an ELF file'],
  [0, 'd00dfeed', 'a device tree'],
  [0x24, '016f2818', 'a zImage'],
  [0x24, '18286f01', 'a zImage'],
  [0, '27051956', 'a U-Boot uImage'],
  [0x38, '41524d64', 'a kernel for 64-bit ARM'],
  [0x202, '48647253', 'a kernel for x86'],
  [0, '1f8b', 'a gzip file'],
  [0, 'fd377a58', 'an xz file'],
  [0, '30373037', 'a cpio archive'],
] as const;

export type FileKind = (typeof MAGICS)[number][2] | 'device tree source' | 'empty';

export function recognize(bytes: Uint8Array): FileKind | undefined {
  if (bytes.length === 0) return 'empty';
  const start = Buffer.from(bytes.subarray(0, 0x1000));
  const known = MAGICS.find(([at, magic]) => start.toString('hex', at, at + magic.length / 2) === magic);
  return known?.[2] ?? (start.includes('/dts-v1/') ? 'device tree source' : undefined);
}

/** Says that a file is not what was wanted and, if that can be told, what it is. */
export function mismatch(bytes: Uint8Array, wanted: FileKind): string {
  const kind = recognize(bytes);
  return kind ? `it is ${kind}, not ${wanted}` : `it is not ${wanted}`;
}
