const NODE_BYTES = 8;
const VALID = 1 << 0;
const SIGN = 1 << 31;

/**
 * A binary search tree of MAC addresses, as the core lays it out: eight bytes to a node, the root at index 1, and the
 * children of node n at 2n and 2n + 1. A node is an address, a byte for the tree's own use, and a byte of flags.
 */
export class AddressTree {
  readonly bytes: Uint8Array;
  /** The last two bytes of the node that was last found. */
  found = 0;
  readonly #view: DataView;
  readonly #end: number;

  constructor(nodes: number) {
    this.bytes = new Uint8Array(nodes * NODE_BYTES);
    this.#view = new DataView(this.bytes.buffer);
    this.#end = nodes * NODE_BYTES;
  }

  load(table: Uint8Array): void {
    this.bytes.fill(0);
    this.bytes.set(table.subarray(0, this.bytes.length));
  }

  /** Loads a table whose nodes have the two other bytes before the address, as the firewall's do. */
  loadAddressLast(table: Uint8Array): void {
    this.load(table);
    const view = this.#view;
    for (let node = 0; node < this.#end; node += NODE_BYTES) {
      const others = view.getUint16(node);
      this.bytes.copyWithin(node, node + 2, node + NODE_BYTES);
      view.setUint16(node + 6, others);
    }
  }

  /** Where the node for an address starts, or 0 if there is none. The address is given as its first four bytes and its last two. */
  find(high: number, low: number): number {
    const view = this.#view;
    for (let node = NODE_BYTES; node < this.#end;) {
      const rest = view.getInt32(node | 4);
      if (!(rest & VALID)) break;
      const nodeHigh = view.getInt32(node);
      if (high === nodeHigh && low === rest >>> 16) {
        this.found = rest & 0xffff;
        return node;
      }
      // With their signs flipped, signed words compare as unsigned ones do.
      const greater = high === nodeHigh ? low > rest >>> 16 : (high ^ SIGN) > (nodeHigh ^ SIGN);
      node = (node << 1) | (greater ? NODE_BYTES : 0);
    }
    return 0;
  }
}
