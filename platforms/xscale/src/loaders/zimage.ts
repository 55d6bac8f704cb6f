import { Buffer } from '#xscale/bytes';
import { ImageError } from './image-error.js';
import { gunzipKernel } from './uimage.js';

/** The header's words. They are in the kernel's byte order, but that a BE-8 kernel has only the mark big-endian. */
const Header = { Magic: 0x24, Start: 0x28, End: 0x2c, ByteOrder: 0x30, TableMagic: 0x34, Table: 0x38 } as const;
const HEADER_BYTES = 0x3c;
const MAGIC = 0x016f2818;
const BYTE_ORDER_MARK = 0x04030201;
const TABLE_MAGIC = 0x45454545;
/** The table's first entry, whose words say where the unpacked size is kept, and how large the BSS is. */
const SIZES_TAG = 0x5a534c4b;
/** The header that `gzip -n -9` writes on Unix. */
const GZIP_START = Buffer.from('1f8b0800000000000203', 'hex');
/** How much a kernel that does not say is taken to grow. */
const USUAL_GROWTH = 4;

export interface ZImage {
  /** How much of the file is the zImage's own. A device tree may follow. */
  readonly length: number;
  readonly bigEndian: boolean;
  /** What the kernel takes once it has unpacked itself. */
  readonly unpackedBytes: number;
}

export function parseZImage(file: Uint8Array): ZImage {
  const bytes = Buffer.from(file.buffer, file.byteOffset, file.length);
  if (bytes.length < HEADER_BYTES) refuse('it ends within its header; copy it again');
  const bigEndian = bytes.readUInt32BE(Header.Magic) === MAGIC;
  const word = (at: number): number => {
    if (at + 4 > bytes.length) refuse('its header is damaged');
    return bigEndian ? bytes.readUInt32BE(at) : bytes.readUInt32LE(at);
  };
  const length = word(Header.End) - word(Header.Start);
  if (length < HEADER_BYTES) refuse('its header is damaged');
  if (length > bytes.length) refuse(`it has ${bytes.length} of its ${length} bytes; copy it again`);

  if (!bigEndian && bytes.readUInt32BE(Header.ByteOrder) === BYTE_ORDER_MARK)
    refuse('it is a BE-8 kernel, for ARMv6 or later; build it for IXP4xx');
  const table = word(Header.TableMagic) === TABLE_MAGIC ? word(Header.Table) : 0;
  if (table === 0 || word(table + 4) !== SIZES_TAG) return { length, bigEndian, unpackedBytes: USUAL_GROWTH * length };
  const sizeAt = word(table + 8);
  if (sizeAt + 4 > length) refuse('its header is damaged');
  const unpackedBytes = bytes.readUInt32LE(sizeAt) + word(table + 12);
  checkPayload(bytes.subarray(0, sizeAt + 4));
  return { length, bigEndian, unpackedBytes };
}

/** The kernel's own inflater ignores gzip's checksum, and would run what is damaged. Its xz decoder checks for itself. */
function checkPayload(upToItsEnd: Buffer): void {
  const start = upToItsEnd.indexOf(GZIP_START);
  if (start >= 0) gunzipKernel(upToItsEnd.subarray(start));
}

function refuse(problem: string): never {
  throw new ImageError('kernel', problem);
}
