// U-Boot's legacy image: a header of 64 bytes, in big-endian order, with a CRC-32 of itself and one of the data.
import { crc32 } from '@ixp400/ixp4xx';
import { Buffer, gunzip } from '#xscale/bytes';
import { ImageError } from './image-error.js';

const Header = { Crc: 4, Size: 12, DataCrc: 24, Architecture: 29, Type: 30, Compression: 31, Bytes: 64 } as const;
const ARM = 2;
const Type = { Kernel: 2, RamDisk: 3, Multi: 4, KernelInPlace: 14 } as const;
const TYPES_OF = { kernel: [Type.Kernel, Type.KernelInPlace, Type.Multi], initrd: [Type.RamDisk] };
const COMPRESSIONS = ['none', 'gzip', 'bzip2', 'lzma', 'lzo', 'lz4', 'zstd'];
export const MOST_UNPACKED_BYTES = 256 << 20;

type Role = keyof typeof TYPES_OF;

/** What a uImage holds: one file or, in a multi-file image, the kernel, a RAM disk and a device tree. */
export function unwrapUImage(file: Uint8Array, role: Role): Uint8Array[] {
  function refuse(problem: string): never {
    throw new ImageError(role, problem);
  }
  if (file.length < Header.Bytes) refuse('it ends within its header; copy it again');
  const header = Buffer.from(file.subarray(0, Header.Bytes));
  const headerCrc = header.readUInt32BE(Header.Crc);
  if (crc32(header.fill(0, Header.Crc, Header.Crc + 4)) !== headerCrc) refuse('its header is damaged; copy it again');
  const size = header.readUInt32BE(Header.Size);
  const data = file.subarray(Header.Bytes, Header.Bytes + size);
  if (data.length < size) refuse(`it has ${data.length} of its ${size} bytes; copy it again`);
  if (crc32(data) !== header.readUInt32BE(Header.DataCrc)) refuse('its data is damaged; copy it again');
  if (header[Header.Architecture] !== ARM) refuse('it is a uImage for another processor than 32-bit ARM');
  if (!TYPES_OF[role].some((type) => type === header[Header.Type]))
    refuse(`it is a uImage of something other than a ${role === 'kernel' ? role : 'RAM disk'}`);

  const files = header[Header.Type] === Type.Multi ? split(data) : [data];
  const compression = COMPRESSIONS.at(header[Header.Compression]) ?? 'an unknown method';
  // U-Boot unpacks only the kernel. Linux unpacks its own RAM disk.
  if (role === 'initrd' || compression === 'none') return files;
  if (compression !== 'gzip')
    refuse(`it is compressed with ${compression}; give the zImage or Image that it was made of`);
  return [gunzipKernel(files[0]), ...files.slice(1)];
}

export function gunzipKernel(packed: Uint8Array): Uint8Array {
  try {
    return gunzip(packed, MOST_UNPACKED_BYTES);
  } catch (error) {
    const cause = error instanceof Error ? error.message : 'gzip';
    throw new ImageError('kernel', `its compressed kernel is damaged (${cause}); copy it again`);
  }
}

/** A list of sizes, which a zero ends, comes before the files. Each is padded to a word. */
function split(data: Uint8Array): Uint8Array[] {
  const words = new DataView(data.buffer, data.byteOffset, data.length);
  const sizes: number[] = [];
  for (let at = 0; at + 4 <= data.length && words.getUint32(at) !== 0; at += 4) sizes.push(words.getUint32(at));
  let next = 4 * sizes.length + 4;
  const files = sizes.map((size) => {
    const start = next;
    next += 4 * Math.ceil(size / 4);
    return data.subarray(start, start + size);
  });
  if (files.length > 0 && files.every(({ length }, index) => length === sizes[index])) return files;
  throw new ImageError('kernel', 'its list of files is damaged');
}
