import { deviceTreeIn, ImageError } from '@ixp400/xscale';
import { recognize } from '../../../platforms/xscale/src/loaders/recognize.js';
import type { FileRole } from './messages.js';

/** No kernel for these boards is as large, even with its debugging information. */
const MOST_KERNEL_BYTES = 2 ** 29;
const START_BYTES = 4096;

async function isKernel(file: File): Promise<boolean> {
  if (file.size > MOST_KERNEL_BYTES) return false;
  try {
    deviceTreeIn(new Uint8Array(await file.arrayBuffer()));
    return true;
  } catch (error) {
    if (error instanceof ImageError) return false;
    throw error;
  }
}

/** What a dropped file is most likely for, by its contents. */
export async function roleOf(file: File): Promise<FileRole> {
  switch (recognize(new Uint8Array(await file.slice(0, START_BYTES).arrayBuffer()))) {
    case 'a zImage':
    case 'a kernel for 64-bit ARM':
    case 'a kernel for x86':
      return 'kernel';
    case 'a device tree':
    case 'device tree source':
      return 'dtb';
    case 'a cpio archive':
    case 'an xz file':
      return 'initrd';
    case 'a gzip file':
    case 'a U-Boot uImage':
      return (await isKernel(file)) ? 'kernel' : 'initrd';
    case 'an ELF file':
      return (await isKernel(file)) ? 'kernel' : 'elf';
    default:
      return (await isKernel(file)) ? 'kernel' : 'flash';
  }
}
