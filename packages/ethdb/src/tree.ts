export const NODE_BYTES = 8;
export const NODE_VALID = 1 << 0;

/**
 * Goes from left to right through the complete binary tree that an NPE searches: the root at node 1, and the children of
 * node n at 2n and 2n + 1. `rank` counts from 0.
 */
export function visitInOrder(size: number, visit: (node: number, rank: number) => void): void {
  for (let rank = 0, node = 1; rank < size; rank++, node = 2 * node + 1) {
    while (node <= size) node *= 2;
    // Having fallen off the tree, climb for as long as this is a right child, and once more.
    while (node & 1) node >>= 1;
    node >>= 1;
    visit(node, rank);
  }
}

/** Lays sorted items out as such a tree. `write` fills in each item's eight bytes. */
export function layOutTree<T>(sorted: readonly T[], write: (node: Uint8Array, item: T) => void): Uint8Array {
  const tree = new Uint8Array((sorted.length + 1) * NODE_BYTES);
  visitInOrder(sorted.length, (node, rank) =>
    write(tree.subarray(node * NODE_BYTES, (node + 1) * NODE_BYTES), sorted[rank]),
  );
  return tree;
}
