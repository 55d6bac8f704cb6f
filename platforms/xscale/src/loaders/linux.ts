import type { Part } from '@ixp400/ixp4xx';
import type { XScaleCore } from '../core.js';
import { cells, flattenDeviceTree, parseDeviceTree, stringsOf, type TreeNode } from './device-tree.js';
import { ImageError } from './image-error.js';
import { parseZImage } from './zimage.js';

/** The files of a Linux system. */
export interface LinuxImages {
  /** A zImage, of either byte order. */
  kernel: Uint8Array;
  /** A compiled device tree. */
  deviceTree: Uint8Array;
  /** An initial RAM disk or initramfs. */
  initrd?: Uint8Array;
  /** What to add to the device tree's kernel command line. */
  append?: string;
}

/** What a device tree asks of the machine. */
export interface MachineNeeds {
  /** The board's name. */
  model: string;
  /** The family of its chip. */
  family: Part['family'];
  /** Its memory, if it says. */
  sdramMegabytes: number | undefined;
  /** The UART that is its first serial port: 0 is the high-speed one, and 1 the console UART. */
  firstUart: 0 | 1;
}

const FAMILIES: Readonly<Record<string, Part['family'] | undefined>> = {
  'intel,ixp42x': 'ixp42x',
  'intel,ixp45x': 'ixp46x',
  'intel,ixp46x': 'ixp46x',
};
const MEGABYTE = 1 << 20;
/** The kernel unpacks to here, and maps nothing above this for its first steps. */
const KERNEL_START = 0x8000;
const LOW_MEMORY_END = 128 * MEGABYTE;
/** The decompressor's BSS, stack and heap, which follow its image. */
const DECOMPRESSOR_BYTES = MEGABYTE;
/** The room for the device tree, which is also the most that the kernel maps of it. */
const TREE_BYTES = MEGABYTE;
/** ARM's COMMAND_LINE_SIZE, less the terminator. */
const MOST_COMMAND_LINE = 1023;
const NO_MACHINE_NUMBER = 0xffffffff;

/**
 * Reads which machine a device tree is for.
 *
 * @throws {@link ImageError} if it is damaged, or for a chip that is not emulated.
 */
export function machineNeeds(deviceTree: Uint8Array): MachineNeeds {
  return needsOf(parseDeviceTree(deviceTree).root);
}

/**
 * Does a boot loader's work: puts Linux into SDRAM, tells the device tree of the memory, the command line and the RAM
 * disk, and readies the core at the kernel's first instruction.
 *
 * @throws {@link ImageError} before anything has changed.
 */
export function loadLinux(core: XScaleCore, { kernel, deviceTree, initrd, append = '' }: LinuxImages): void {
  const { part, sdram } = core.chip;
  const zImage = parseZImage(kernel);
  const tree = parseDeviceTree(deviceTree);
  const { family } = needsOf(tree.root);
  if (family !== part.family) throw new ImageError('deviceTree', `it is for an ${family}, not an ${part.name}`);
  if (initrd?.length === 0) throw new ImageError('initrd', 'it is empty');

  // With the zImage clear of where it unpacks to, the decompressor need not move itself.
  const kernelAt = roundUp(KERNEL_START + zImage.unpackedBytes);
  const treeAt = roundUp(kernelAt + zImage.bytes.length + DECOMPRESSOR_BYTES);
  const initrdAt = treeAt + TREE_BYTES;
  const end = initrdAt + (initrd?.length ?? 0);
  const tooLarge = `with it, ${roundUp(end) / MEGABYTE} MB are needed, and the board has ${sdram.size / MEGABYTE}`;
  if (initrdAt > Math.min(sdram.size, LOW_MEMORY_END)) throw new ImageError('kernel', tooLarge);
  if (end > sdram.size) throw new ImageError('initrd', tooLarge);

  const memory = memoryOf(tree.root) ?? addChild(tree.root, 'memory@0');
  memory.properties.set('device_type', Buffer.from('memory\0')).set('reg', cells(0, sdram.size));
  const chosen = tree.root.children.find(({ name }) => name === 'chosen') ?? addChild(tree.root, 'chosen');
  chosen.properties.set('bootargs', commandLine(chosen, append));
  if (initrd) chosen.properties.set('linux,initrd-start', cells(initrdAt)).set('linux,initrd-end', cells(end));
  const flattened = flattenDeviceTree(tree);
  if (flattened.length > TREE_BYTES) throw new ImageError('deviceTree', 'it is larger than the 1 MB that Linux takes');

  core.reset();
  core.bigEndian = zImage.bigEndian;
  core.writeMemory(kernelAt, zImage.bytes);
  core.writeMemory(treeAt, flattened);
  if (initrd) core.writeMemory(initrdAt, initrd);
  core.registers.set(1, NO_MACHINE_NUMBER);
  core.registers.set(2, treeAt);
  core.registers.pc = kernelAt;
}

function needsOf(root: TreeNode): MachineNeeds {
  const compatible = stringsOf(root, 'compatible');
  const family = compatible.map((name) => (Object.hasOwn(FAMILIES, name) ? FAMILIES[name] : undefined)).find(Boolean);
  const model = stringsOf(root, 'model').at(0) ?? compatible.at(0) ?? 'a machine without a name';
  if (!family) throw new ImageError('deviceTree', `it is for ${model}, which has no IXP42x, IXP45x or IXP46x`);
  const range = memoryOf(root)?.properties.get('reg');
  const sdramMegabytes = range?.length === 8 ? range.readUInt32BE(4) / MEGABYTE : undefined;
  const serial = root.children.flatMap((node) => (node.name === 'aliases' ? stringsOf(node, 'serial0') : []));
  return { model, family, sdramMegabytes, firstUart: serial.at(0)?.endsWith('@c8001000') ? 1 : 0 };
}

function memoryOf(root: TreeNode): TreeNode | undefined {
  return root.children.find((node) => stringsOf(node, 'device_type').includes('memory'));
}

function addChild(parent: TreeNode, name: string): TreeNode {
  const child: TreeNode = { name, properties: new Map(), children: [] };
  parent.children.push(child);
  return child;
}

function commandLine(chosen: TreeNode, append: string): Buffer {
  const line = Buffer.from(`${[...stringsOf(chosen, 'bootargs'), append].join(' ').trim()}\0`);
  if (line.length - 1 <= MOST_COMMAND_LINE) return line;
  throw new ImageError(
    'kernel',
    `its command line would have ${line.length - 1} bytes, and it takes ${MOST_COMMAND_LINE}`,
  );
}

function roundUp(address: number): number {
  return Math.ceil(address / MEGABYTE) * MEGABYTE;
}
