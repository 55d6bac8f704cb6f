import type { TreeNode } from '@ixp400/xscale';

const ETHERNET_BASES = [0xc8009000, 0xc800a000, 0xc800c000];

export function strings(node: TreeNode | undefined, property: string): string[] {
  return new TextDecoder().decode(node?.properties.get(property)).split('\0').slice(0, -1);
}

export function numbers(node: TreeNode | undefined, property: string): number[] {
  const value = node?.properties.get(property);
  if (!value) return [];
  const words = new DataView(value.buffer, value.byteOffset, value.length);
  return Array.from({ length: value.length >> 2 }, (_, index) => words.getUint32(4 * index));
}

/** A node and all within it, but for those that are disabled. */
export function enabledNodes(node: TreeNode): TreeNode[] {
  const [status = 'okay'] = strings(node, 'status');
  return status.startsWith('ok') ? [node, ...node.children.flatMap(enabledNodes)] : [];
}

export function withHandle(handle: number | undefined, nodes: readonly TreeNode[]): TreeNode | undefined {
  return handle === undefined ? undefined : nodes.find((node) => numbers(node, 'phandle')[0] === handle);
}

/** Which of the chip's Ethernet ports a node is, or -1. */
export function portOf(node: TreeNode): number {
  const isMac = strings(node, 'compatible').includes('intel,ixp4xx-ethernet');
  return isMac ? ETHERNET_BASES.indexOf(numbers(node, 'reg')[0]) : -1;
}

/** The address of the PHY that a port's node names. */
export function phyOf(port: TreeNode | undefined, nodes: readonly TreeNode[]): number | undefined {
  return numbers(withHandle(numbers(port, 'phy-handle').at(0), nodes), 'reg').at(0);
}
