import { Buffer } from '#xscale/bytes';
import type { XScaleCore } from '../core.js';
import { atags } from './atags.js';
import { actAsBootLoader } from './board-state.js';
import { cells, flattenDeviceTree, parseDeviceTree, stringsOf, type TreeNode } from './device-tree.js';
import { ImageError } from './image-error.js';
import { parseKernel, type Kernel } from './kernel-file.js';
import { memoryOf, needsOf } from './machine-needs.js';
import { recognize } from './recognize.js';
import { unwrapUImage } from './uimage.js';

/** The files of a Linux system. */
export interface LinuxImages {
  /** A zImage, uImage, Image or vmlinux of either byte order, which may be gzipped. */
  kernel: Uint8Array;
  /** A compiled device tree. It overrides one that the kernel's file holds. */
  deviceTree: Uint8Array;
  /** An initial RAM disk or initramfs, which may be in a uImage. It overrides one that the kernel's file holds. */
  initrd?: Uint8Array;
  /** What to add to the device tree's kernel command line. */
  append?: string;
}

/** A Linux system that learns of its machine from a number and ATAGs, as before there were device trees. */
export interface TaggedLinuxImages extends Omit<LinuxImages, 'deviceTree'> {
  /** The board's number in the kernel's `mach-types`, such as 245 for the IXDP425. `append` is then the whole command line. */
  machineNumber: number;
}

interface Layout {
  readonly kernelAt: number;
  readonly treeAt: number;
  readonly treeBytes: number;
  readonly initrd?: { readonly start: number; readonly length: number };
}

const MEGABYTE = 1 << 20;
/** The kernel unpacks to here, and maps nothing above this for its first steps. */
const KERNEL_START = 0x8000;
const LOW_MEMORY_END = 128 * MEGABYTE;
const ATAGS_START = 0x100;
/** Enough for the decompressor's BSS, stack and heap of 64 KB, which follow its image. */
const TIGHTEST_SPACING = 128 << 10;
/** ARM's COMMAND_LINE_SIZE, less the terminator. */
const MOST_COMMAND_LINE = 1023;
const NO_MACHINE_NUMBER = 0xffffffff;
/** To an OHCI, a buffer at address 0 is an empty one. Linux would hand it that page all the same, unless it is reserved. */
const FIRST_PAGE = cells(0, 0, 0, 0x1000);

/**
 * Finds the device tree that is appended to a zImage, as OpenWrt's are, or that a multi-file uImage holds.
 *
 * @param kernel - A file as {@link LinuxImages.kernel} takes it.
 * @returns The tree's bytes within the file, or `undefined` if it has none.
 * @throws {@link ImageError} if the file is damaged, or is no kernel.
 */
export function deviceTreeIn(kernel: Uint8Array): Uint8Array | undefined {
  const { appendedTree, deviceTree } = parseKernel(kernel);
  return appendedTree ?? deviceTree;
}

/**
 * Does a boot loader's work: puts Linux into SDRAM, tells it of the memory, the command line and the RAM disk, leaves the
 * UARTs running and the flash writable, and readies the core at the kernel's first instruction. A device tree gains a
 * reservation of the first 4 KB, which a USB host controller cannot reach.
 *
 * @param core - It is stopped, and must be started afterwards.
 * @param images - With a device tree, one that is appended to the kernel is taken off. With a machine number it stays on.
 * @throws {@link ImageError} before anything has changed.
 */
export function loadLinux(core: XScaleCore, images: LinuxImages | TaggedLinuxImages): void {
  const { append = '' } = images;
  const memoryBytes = core.chip.sdram.size;
  const kernel = parseKernel(images.kernel);
  const initrd = unwrapInitrd(images.initrd ?? kernel.initrd);
  const tagged = 'machineNumber' in images;
  // A zImage looks for a tree right after itself, and must not find one that an earlier run left there.
  const bytes = Buffer.concat([kernel.bytes, (tagged ? kernel.appendedTree : undefined) ?? cells(0)]);
  const layout = layOut({ ...kernel, bytes }, initrd, memoryBytes);
  const facts = tagged
    ? atags({ memoryBytes, commandLine: commandLine(append), initrd: layout.initrd }, kernel.bigEndian)
    : completedTree(core, images.deviceTree, append, layout);
  const factsAt = tagged ? ATAGS_START : layout.treeAt;

  actAsBootLoader(core, kernel.bigEndian);
  core.writeMemory(layout.kernelAt, bytes);
  core.writeMemory(factsAt, facts);
  if (initrd && layout.initrd) core.writeMemory(layout.initrd.start, initrd);
  core.registers.set(1, tagged ? images.machineNumber : NO_MACHINE_NUMBER);
  core.registers.set(2, factsAt);
  core.registers.pc = layout.kernelAt;
}

function unwrapInitrd(file: Uint8Array | undefined): Uint8Array | undefined {
  if (file?.length === 0) throw new ImageError('initrd', 'it is empty');
  return file && recognize(file) === 'a U-Boot uImage' ? unwrapUImage(file, 'initrd')[0] : file;
}

/** The sizes of an old kernel are guesses, so the parts are packed closely only where the memory calls for it. */
function layOut(kernel: Kernel, initrd: Uint8Array | undefined, memoryBytes: number): Layout {
  const length = initrd?.length ?? 0;
  const roomy = spaced(kernel, MEGABYTE);
  const { kernelAt, treeAt, start } = roomy.start + length <= memoryBytes ? roomy : spaced(kernel, TIGHTEST_SPACING);
  const tooLarge = `with it, ${Math.ceil((start + length) / MEGABYTE)} MB are needed, and the board has ${memoryBytes / MEGABYTE}`;
  if (start > Math.min(memoryBytes, LOW_MEMORY_END)) throw new ImageError('kernel', tooLarge);
  if (start + length > memoryBytes) throw new ImageError('initrd', tooLarge);
  return { kernelAt, treeAt, treeBytes: start - treeAt, initrd: initrd && { start, length } };
}

/** Starts each part on a multiple of `spacing`, and gives the decompressor's heap and the tree that much room. */
function spaced(
  { bytes, packed, unpackedBytes }: Kernel,
  spacing: number,
): Record<'kernelAt' | 'treeAt' | 'start', number> {
  const roundUp = (address: number): number => Math.ceil(address / spacing) * spacing;
  // With a zImage clear of where it unpacks to, the decompressor need not move itself.
  const unpackedEnd = roundUp(KERNEL_START + unpackedBytes);
  const treeAt = roundUp(unpackedEnd + (packed ? bytes.length : 0)) + spacing;
  return { kernelAt: packed ? unpackedEnd : KERNEL_START, treeAt, start: treeAt + spacing };
}

function completedTree({ chip }: XScaleCore, file: Uint8Array, append: string, { initrd, treeBytes }: Layout): Buffer {
  const tree = parseDeviceTree(file);
  const { family } = needsOf(tree.root);
  if (family !== chip.part.family)
    throw new ImageError('deviceTree', `it is for an ${family}, not an ${chip.part.name}`);
  const memory = memoryOf(tree.root) ?? addChild(tree.root, 'memory@0');
  memory.properties.set('device_type', Buffer.from('memory\0')).set('reg', cells(0, chip.sdram.size));
  const chosen = tree.root.children.find(({ name }) => name === 'chosen') ?? addChild(tree.root, 'chosen');
  const own = stringsOf(chosen, 'bootargs').join(' ');
  // The tree's own place for a RAM disk would outrank the one that is given.
  const kept = initrd ? own.replace(/(^| )initrd=\S+/g, '') : own;
  chosen.properties.set('bootargs', commandLine(`${kept} ${append}`));
  if (initrd) {
    const { start, length } = initrd;
    chosen.properties.set('linux,initrd-start', cells(start)).set('linux,initrd-end', cells(start + length));
  }
  const flattened = flattenDeviceTree({ ...tree, reservations: Buffer.concat([FIRST_PAGE, tree.reservations]) });
  if (flattened.length > treeBytes)
    throw new ImageError('deviceTree', `it is larger than the ${treeBytes >> 10} KB that there is room for`);
  return flattened;
}

function addChild(parent: TreeNode, name: string): TreeNode {
  const child: TreeNode = { name, properties: new Map(), children: [] };
  parent.children.push(child);
  return child;
}

function commandLine(text: string): Buffer {
  const line = Buffer.from(`${text.trim()}\0`);
  if (line.length - 1 <= MOST_COMMAND_LINE) return line;
  throw new ImageError(
    'kernel',
    `its command line would have ${line.length - 1} bytes, and it takes ${MOST_COMMAND_LINE}`,
  );
}
