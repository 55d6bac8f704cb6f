import type { Part } from '@ixp400/ixp4xx';
import { parseDeviceTree, stringsOf, type TreeNode } from './device-tree.js';
import { ImageError } from './image-error.js';

/** What a device tree asks of the machine. */
export interface MachineNeeds {
  /** The board's name. */
  model: string;
  /** The family of its chip. */
  family: Part['family'];
  /** Its memory, if it says. */
  sdramMegabytes: number | undefined;
  /** The UART that Linux makes ttyS0: 0 is the high-speed one, and 1 the console UART. */
  firstUart: 0 | 1;
}

const FAMILIES: Readonly<Record<string, Part['family'] | undefined>> = {
  'intel,ixp42x': 'ixp42x',
  'intel,ixp43x': 'ixp46x',
  'intel,ixp45x': 'ixp46x',
  'intel,ixp46x': 'ixp46x',
};
const MEGABYTE = 1 << 20;

/**
 * Reads which machine a device tree is for.
 *
 * @throws {@link ImageError} if it is damaged, or for a chip that is not emulated.
 */
export function machineNeeds(deviceTree: Uint8Array): MachineNeeds {
  return needsOf(parseDeviceTree(deviceTree).root);
}

export function needsOf(root: TreeNode): MachineNeeds {
  const compatible = stringsOf(root, 'compatible');
  const family = compatible.map((name) => (Object.hasOwn(FAMILIES, name) ? FAMILIES[name] : undefined)).find(Boolean);
  const model = stringsOf(root, 'model').at(0) ?? compatible.at(0) ?? 'a machine without a name';
  if (!family) throw new ImageError('deviceTree', `it is for ${model}, which has no IXP42x, IXP43x, IXP45x or IXP46x`);
  const range = memoryOf(root)?.properties.get('reg');
  const sdramMegabytes =
    range?.length === 8 ? new DataView(range.buffer, range.byteOffset).getUint32(4) / MEGABYTE : undefined;
  return { model, family, sdramMegabytes, firstUart: firstUartOf(root) };
}

export function memoryOf(root: TreeNode): TreeNode | undefined {
  return root.children.find((node) => stringsOf(node, 'device_type').includes('memory'));
}

/** The high-speed UART is probed first, and so takes ttyS0 unless it is disabled or has an alias of its own. */
function firstUartOf(root: TreeNode): 0 | 1 {
  const aliases = root.children.find(({ name }) => name === 'aliases');
  const aliased = (alias: string): string => (aliases && stringsOf(aliases, alias).at(0)) ?? '';
  const fast = root.children.flatMap(({ children }) => children).find(({ name }) => name === 'serial@c8000000');
  const probed = fast !== undefined && !stringsOf(fast, 'status').includes('disabled');
  if (probed && !aliased('serial1').endsWith('@c8000000')) return 0;
  return aliased('serial0').endsWith('@c8001000') ? 1 : 0;
}
