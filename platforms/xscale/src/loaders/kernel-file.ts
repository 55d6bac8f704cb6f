import { Buffer } from '#xscale/bytes';
import { parseElf } from './elf-file.js';
import { ImageError } from './image-error.js';
import { recognize } from './recognize.js';
import { gunzipKernel, MOST_UNPACKED_BYTES, unwrapUImage } from './uimage.js';
import { parseZImage } from './zimage.js';

/** A kernel, out of whatever it came in. */
export interface Kernel {
  readonly bytes: Uint8Array;
  readonly bigEndian: boolean;
  /** Whether it is a zImage, which unpacks itself. */
  readonly packed: boolean;
  /** What it takes when it runs, with its zeroed data. */
  readonly unpackedBytes: number;
  /** What follows a zImage in its file, if that is a device tree. */
  readonly appendedTree?: Uint8Array;
  /** The further files of a multi-file uImage. */
  readonly initrd?: Uint8Array;
  readonly deviceTree?: Uint8Array;
}

const FORMATS = 'give a zImage, uImage, Image or vmlinux';
const BANNER = 'Linux version ';
const DECOMPRESSOR_TEXT = 'System halted';
/** An Image does not tell the size of its zeroed data, which is about a twentieth in a usual kernel. */
const IMAGE_GROWTH = 1.25;
const MOST_WRAPPINGS = 3;
const OPENING_WORDS = 16;

export function parseKernel(file: Uint8Array, wrappings = 0): Kernel {
  const kind = recognize(file);
  if (wrappings > MOST_WRAPPINGS) refuse(`it is one wrapping inside another; ${FORMATS}`);
  if (kind === 'a zImage' || kind === undefined) refuseReversed(file, kind ? DECOMPRESSOR_TEXT : BANNER);
  switch (kind) {
    case 'a zImage':
      return fromZImage(file);
    case 'a gzip file':
      return parseKernel(gunzipKernel(file), wrappings + 1);
    case 'a U-Boot uImage': {
      const [kernel, initrd, deviceTree] = unwrapUImage(file, 'kernel');
      return { ...parseKernel(kernel, wrappings + 1), initrd, deviceTree };
    }
    case 'an ELF file':
      return fromElf(file);
    case undefined:
      return fromImage(file);
    default:
      return refuse(`it is ${kind}${wrappings > 0 ? ' inside' : ''}, not a kernel for this chip; ${FORMATS}`);
  }
}

/** With its words reversed, a kernel has the header and the code of one of the other byte order. Only its text tells. */
function refuseReversed(file: Uint8Array, text: string): void {
  if (Buffer.from(file.buffer, file.byteOffset, file.length).includes(text)) return;
  const copy = Buffer.from(file.subarray(0, file.length & ~3));
  if (copy.swap32().includes(text))
    refuse('each 4 bytes of it are reversed; turn them with objcopy -I binary -O binary --reverse-bytes=4');
}

function fromZImage(file: Uint8Array): Kernel {
  const { length, bigEndian, unpackedBytes } = parseZImage(file);
  const rest = file.subarray(length);
  const appendedTree = recognize(rest) === 'a device tree' ? rest : undefined;
  const bytes = appendedTree ? file.subarray(0, length) : file;
  return { bytes, bigEndian, packed: true, unpackedBytes, appendedTree };
}

/** A vmlinux is linked at its virtual addresses, and is an Image once its segments are laid out from the first on. */
function fromElf(file: Uint8Array): Kernel {
  const { bigEndian, entry, segments } = parseElf(file, 'kernel');
  const loaded = segments.filter(({ physical, size }) => physical + size > entry);
  const unpackedBytes = Math.max(0, ...loaded.map(({ physical, size }) => physical + size - entry));
  if (unpackedBytes > MOST_UNPACKED_BYTES) refuse('its segments lie too far apart for a kernel');
  const bytes = new Uint8Array(unpackedBytes);
  for (const { physical, contents } of loaded)
    bytes.set(contents.subarray(Math.max(entry - physical, 0)), Math.max(physical - entry, 0));
  if (recognize(bytes) === 'a zImage') return fromZImage(bytes);
  if (!hasBanner(bytes)) refuse('it is an ELF file, but not of Linux; load it as a program');
  return { bytes, bigEndian, packed: false, unpackedBytes };
}

/** An Image has no header. Its first instructions are unconditional, which shows their byte order. */
function fromImage(bytes: Uint8Array): Kernel {
  const unconditional = (lane: number): number =>
    bytes.subarray(0, 4 * OPENING_WORDS).filter((byte, at) => at % 4 === lane && byte >> 4 === 0xe).length;
  const [big, little] = [unconditional(0), unconditional(3)];
  if (Math.max(big, little) < OPENING_WORDS / 2 || !hasBanner(bytes)) refuse(`it is not a kernel; ${FORMATS}`);
  return { bytes, bigEndian: big > little, packed: false, unpackedBytes: Math.ceil(IMAGE_GROWTH * bytes.length) };
}

function hasBanner(bytes: Uint8Array): boolean {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).includes(BANNER);
}

function refuse(problem: string): never {
  throw new ImageError('kernel', problem);
}
