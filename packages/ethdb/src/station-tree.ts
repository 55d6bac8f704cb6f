import { NPE_OF_ETH_PORT } from '@ixp400/osal/shared';
import { logicalIdOf, MAX_TREE_ENTRIES } from './npe-link.js';
import { DB_PORTS, type EthDbPort } from './port.js';
import { NODE_BYTES, NODE_VALID, visitInOrder } from './tree.js';

const NODE_FLAGS = 7;
const NODE_ACTIVE = 1 << 1;
const USER_PORT_ID = 0xf0;
const PORT_IDS = DB_PORTS.map((port) => (port === 3 ? USER_PORT_ID : logicalIdOf(NPE_OF_ETH_PORT[port])));

/**
 * The stations that one port's NPE is to know. It grows by a station at a time, so that learning costs little however
 * many are known. If not all fit, the port's own come first, because only they filter, and then the oldest.
 */
export class StationTree {
  /** The ports whose stations it takes. */
  readonly dependencies: readonly EthDbPort[];
  readonly #port: EthDbPort;
  /** The two words of each node, in order of address. */
  readonly #words = new Uint32Array(2 * MAX_TREE_ENTRIES);
  #size = 0;
  /** The addresses of other ports' stations, oldest first. */
  readonly #guests: number[] = [];
  #bytes: Uint8Array | undefined = undefined;

  constructor(port: EthDbPort, dependencies: readonly EthDbPort[]) {
    this.#port = port;
    this.dependencies = dependencies;
  }

  /** The tree as the NPE searches it. */
  get bytes(): Uint8Array {
    return (this.#bytes ??= this.#layOut());
  }

  /** Offers it a station that is newer than all those offered before. */
  add(key: number, port: EthDbPort): void {
    if (!this.dependencies.includes(port)) return;
    const words = this.#words;
    if (this.#size === MAX_TREE_ENTRIES) {
      const evicted = port === this.#port ? this.#guests.pop() : undefined;
      if (evicted === undefined) return;
      const gap = this.#placeOf(evicted);
      words.copyWithin(gap, gap + 2, 2 * this.#size--);
    }
    const place = this.#placeOf(key);
    words.copyWithin(place + 2, place, 2 * this.#size++);
    words[place] = key / 2 ** 16;
    words[place + 1] = (key << 16) | (PORT_IDS[port] << 8) | NODE_VALID;
    if (port !== this.#port) this.#guests.push(key);
    this.#bytes = undefined;
  }

  /** The first word of the first node whose address is not below that one. */
  #placeOf(key: number): number {
    const words = this.#words;
    let low = 0;
    for (let high = this.#size; low < high;) {
      const middle = (low + high) >> 1;
      if (keyOfNode(words[2 * middle], words[2 * middle + 1]) < key) low = middle + 1;
      else high = middle;
    }
    return 2 * low;
  }

  #layOut(): Uint8Array {
    const words = this.#words;
    const view = new DataView(new ArrayBuffer((this.#size + 1) * NODE_BYTES));
    visitInOrder(this.#size, (node, rank) => {
      view.setUint32(node * NODE_BYTES, words[2 * rank]);
      view.setUint32(node * NODE_BYTES + 4, words[2 * rank + 1]);
    });
    return new Uint8Array(view.buffer);
  }
}

function keyOfNode(first: number, second: number): number {
  return first * 2 ** 16 + (second >>> 16);
}

/** The addresses that an NPE has marked, in its copy of the tree, as heard from. */
export function activeStationsIn(tree: Uint8Array): number[] {
  const view = new DataView(tree.buffer, tree.byteOffset, tree.length);
  const keys: number[] = [];
  for (let node = NODE_BYTES; node < tree.length; node += NODE_BYTES) {
    if (tree[node + NODE_FLAGS] & NODE_ACTIVE) keys.push(keyOfNode(view.getUint32(node), view.getUint32(node + 4)));
  }
  return keys;
}
