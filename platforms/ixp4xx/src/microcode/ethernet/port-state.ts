import { AddressTree } from './address-tree.js';

/** What an Ethernet image can do besides moving frames, blocking for the spanning tree, and the firewall. */
export type EthernetFeature = 'learning' | 'vlan' | 'conversion';

// The last two bytes of a node of the main tree.
export const NODE_GATEWAY = 6;
export const NODE_FLAGS = 7;
export const NODE_ACTIVE = 1 << 1;
export const NODE_ACCESS_POINT = 1 << 1;

export const ACCEPT_UNTAGGED_ONLY = 1;
export const ACCEPT_TAGGED_ONLY = 2;
export const INGRESS_REMOVE_TAG = 1;
export const INGRESS_ADD_TAG = 2;
export const VLAN_ID_MASK = 0xfff;

const DEFAULT_FRAME_LIMIT = 1522;
const DEFAULT_RX_QUEUE = 4;

/** What the core has told an Ethernet NPE, and what that has counted. */
export class PortState {
  readonly learns: boolean;
  readonly hasVlan: boolean;
  readonly converts: boolean;
  /** The port's id in headers and trees: the NPE in bits 5:4, and its MII port below (guide, Table 21). */
  readonly logicalId: number;
  /** These only ever rise. What software reads is what they have gained since it last reset them. */
  readonly counters: Float64Array;

  maxRxBytes = DEFAULT_FRAME_LIMIT;
  maxTxBytes = DEFAULT_FRAME_LIMIT;
  loopback = false;
  blocked = false;
  /** The learning tree or, in an image that converts, the 802.11 stations. */
  readonly tree = new AddressTree(512);

  readonly firewall = new AddressTree(32);
  /** Whether any rule of the firewall is in force. */
  firewallActive = false;
  whiteList = false;
  dropsInvalidSources = false;

  /** For each eight VLAN ids, a byte of membership bits and a byte of transmit tagging bits; lowest id in bit 7. */
  readonly vlanTable = new Uint8Array(1024);
  acceptedFrames = 0;
  ingressAction = 0;
  defaultTag = 0;
  extractsPortId = false;
  /** By user priority: the traffic class in bits 15:8, and the Rx queue below it. */
  readonly routes = new Array<number>(8).fill(DEFAULT_RX_QUEUE);

  frameControl = 0;
  durationId = 0;
  readonly bssid = new Uint8Array(6);
  readonly gateways = new Uint8Array(32 * 8);
  readonly #countersAtReset: Float64Array;

  constructor(npeIndex: number, features: readonly EthernetFeature[], counters: Float64Array) {
    this.counters = counters;
    this.#countersAtReset = counters.slice();
    this.learns = features.includes('learning');
    this.hasVlan = features.includes('vlan');
    this.converts = features.includes('conversion');
    this.logicalId = npeIndex << 4;
    // Until the core says otherwise every VLAN passes, so that a driver that knows nothing of them gets its frames.
    for (let index = 0; index < this.vlanTable.length; index += 2) this.vlanTable[index] = 0xff;
  }

  get rxQueues(): number[] {
    return this.routes.map((route) => route & 0xff);
  }

  readCounter(index: number): number {
    return (this.counters[index] - this.#countersAtReset[index]) >>> 0;
  }

  resetCounters(): void {
    this.#countersAtReset.set(this.counters);
  }

  isMember(vlanId: number): boolean {
    return (this.vlanTable[2 * (vlanId >> 3)] & (0x80 >> (vlanId & 7))) !== 0;
  }

  tagsOnEgress(vlanId: number): boolean {
    return (this.vlanTable[2 * (vlanId >> 3) + 1] & (0x80 >> (vlanId & 7))) !== 0;
  }
}
