import type { Queue } from '../../blocks/queue-manager/queue.js';
import type { Sdram } from '../../bus/sdram.js';
import type { Microcode } from '../microcode.js';
import { int32At, isBroadcast, MAX_FRAME_BYTES, uint16At } from '../../blocks/mac/frame.js';
import { Converter } from './conversion.js';
import {
  DELIVERED,
  PASS,
  RX_BLACK_LIST,
  RX_INVALID_SOURCE,
  RX_LARGE_FRAME,
  RX_LEARNED_ENTRY,
  RX_OVERRUN,
  RX_STP_BLOCKED,
  RX_UNDERFLOW,
  RX_VLAN_ID,
  RX_VLAN_TYPE,
  RX_WHITE_LIST,
} from '../../blocks/mac/npe-counters.js';
import {
  ADDRESSES,
  DESCRIPTOR_BYTES,
  FLAG_BROADCAST,
  FLAG_FILTERED,
  FLAG_IP,
  FLAG_MULTICAST,
  FLAG_NEW_SOURCE,
  FLAG_SPANNING_TREE,
  FLAG_TAGGED,
  FLAG_VLAN_ENABLE,
  LINK_ETHERNET,
  LINK_LLC,
  LINK_MASK,
  PORTS_AND_FLAGS,
  QOS_AND_TAG,
  UNKNOWN_PORT,
} from './descriptor.js';
import { FIRST_TYPE, FrameEditor, TAG_BYTES, TYPE_OFFSET, VLAN_TPID } from './frame-editor.js';
import { BLOCK, FreeBuffers, NO_ROOM } from './free-buffers.js';
import {
  ACCEPT_TAGGED_ONLY,
  ACCEPT_UNTAGGED_ONLY,
  INGRESS_ADD_TAG,
  INGRESS_REMOVE_TAG,
  NODE_ACTIVE,
  NODE_FLAGS,
  VLAN_ID_MASK,
  type PortState,
} from './port-state.js';

const IP_TYPE = 0x0800;
const GROUP_BIT = 1 << 24;

/** From the MAC to an Rx queue: the filters in the guide's order (p. 152), the edits, and the DMA. */
export class ReceivePath {
  readonly #microcode: Microcode;
  readonly #state: PortState;
  readonly #sdram: Sdram;
  readonly #queues: readonly Queue[];
  readonly #freeBuffers: FreeBuffers;
  readonly #npeIndex: number;
  readonly #editor = new FrameEditor();
  readonly #converter: Converter;
  // What the steps have found out about the frame in hand.
  #flags = 0;
  #tag = 0;
  #sourcePort = 0;
  #destinationPort = 0;
  // Its two addresses, each as its first four bytes and its last two.
  #destinationHigh = 0;
  #destinationLow = 0;
  #sourceHigh = 0;
  #sourceLow = 0;

  constructor(microcode: Microcode, state: PortState) {
    this.#microcode = microcode;
    this.#state = state;
    this.#sdram = microcode.hardware.sdram;
    this.#queues = microcode.hardware.queues;
    this.#freeBuffers = new FreeBuffers(microcode);
    this.#npeIndex = microcode.npe.index;
    this.#converter = new Converter(state);
  }

  receive(frame: Uint8Array): void {
    const state = this.#state;
    let cause = RX_LARGE_FRAME;
    if (frame.length <= state.maxRxBytes && frame.length <= MAX_FRAME_BYTES) {
      this.#classify(frame);
      const isLocal = state.learns && this.#searchTree();
      cause = isLocal || state.blocked || state.hasVlan || state.firewallActive ? this.#filter(frame, isLocal) : PASS;
    }
    if (cause === PASS) cause = this.#deliver(state.hasVlan ? this.#edit(frame) : frame);
    state.counters[cause === PASS ? DELIVERED : cause]++;
  }

  /** In loopback the filters and edits are left out, so that a driver can flush the port with any frame. */
  loopBack(frame: Uint8Array): void {
    this.#classify(frame);
    const cause = this.#deliver(frame);
    this.#state.counters[cause === PASS ? DELIVERED : cause]++;
  }

  #classify(frame: Uint8Array): void {
    const state = this.#state;
    // Written out, these take none of the room that the engine has for inlining.
    const destinationHigh = (frame[0] << 24) | (frame[1] << 16) | (frame[2] << 8) | frame[3];
    const destinationLow = (frame[4] << 8) | frame[5];
    const sourceHigh = (frame[6] << 24) | (frame[7] << 16) | (frame[8] << 8) | frame[9];
    const sourceLow = (frame[10] << 8) | frame[11];
    let type = (frame[TYPE_OFFSET] << 8) | frame[TYPE_OFFSET + 1];
    this.#destinationHigh = destinationHigh;
    this.#destinationLow = destinationLow;
    this.#sourceHigh = sourceHigh;
    this.#sourceLow = sourceLow;
    this.#flags = destinationHigh & GROUP_BIT ? groupFlags(frame) : 0;
    this.#tag = state.defaultTag;
    this.#sourcePort = state.logicalId;
    this.#destinationPort = UNKNOWN_PORT;
    if (state.hasVlan) type = this.#readTag(frame, type);
    this.#flags |= (type >= FIRST_TYPE ? LINK_ETHERNET : LINK_LLC) | (type === IP_TYPE ? FLAG_IP : 0);
  }

  /** Gives the type that follows the tag, if there is one. */
  #readTag(frame: Uint8Array, type: number): number {
    const { extractsPortId } = this.#state;
    this.#flags |= FLAG_VLAN_ENABLE;
    if ((extractsPortId ? type & ~0xf : type) !== VLAN_TPID) return type;
    if (extractsPortId) this.#sourcePort = type & 0xf;
    this.#flags |= FLAG_TAGGED;
    this.#tag = uint16At(frame, TYPE_OFFSET + 2);
    return uint16At(frame, TYPE_OFFSET + TAG_BYTES);
  }

  #filter(frame: Uint8Array, isLocal: boolean): number {
    const cause = this.#checkBlocking() ?? this.#checkVlan() ?? this.#checkFirewall();
    if (!isLocal) return cause ?? PASS;

    // The frame goes no further, but the core must still hear of a station that is new and welcome.
    if (cause === undefined && this.#flags & FLAG_NEW_SOURCE) {
      this.#flags |= FLAG_FILTERED;
      this.#deliver(frame.subarray(0, BLOCK));
    }
    return RX_LEARNED_ENTRY;
  }

  /** Looks both addresses up, and says whether the destination is on this same port. */
  #searchTree(): boolean {
    const { tree, logicalId } = this.#state;
    const source = tree.find(this.#sourceHigh, this.#sourceLow);
    if (source === 0 || tree.found >> 8 !== logicalId) this.#flags |= FLAG_NEW_SOURCE;
    else if (!(tree.found & NODE_ACTIVE)) tree.bytes[source + NODE_FLAGS] |= NODE_ACTIVE;

    if (tree.find(this.#destinationHigh, this.#destinationLow) !== 0) this.#destinationPort = tree.found >> 8;
    return this.#destinationPort === logicalId;
  }

  #checkBlocking(): number | undefined {
    return this.#state.blocked && !(this.#flags & FLAG_SPANNING_TREE) ? RX_STP_BLOCKED : undefined;
  }

  #checkVlan(): number | undefined {
    const state = this.#state;
    if (!state.hasVlan || this.#flags & FLAG_SPANNING_TREE) return undefined;
    if (state.acceptedFrames === (this.#flags & FLAG_TAGGED ? ACCEPT_UNTAGGED_ONLY : ACCEPT_TAGGED_ONLY)) {
      return RX_VLAN_TYPE;
    }
    return state.isMember(this.#tag & VLAN_ID_MASK) ? undefined : RX_VLAN_ID;
  }

  #checkFirewall(): number | undefined {
    if (!this.#state.firewallActive) return undefined;
    const { dropsInvalidSources, firewall, whiteList } = this.#state;
    if (dropsInvalidSources && this.#sourceHigh & GROUP_BIT) return RX_INVALID_SOURCE;
    const listed = firewall.find(this.#sourceHigh, this.#sourceLow) !== 0;
    if (listed === whiteList) return undefined;
    return whiteList ? RX_WHITE_LIST : RX_BLACK_LIST;
  }

  #edit(frame: Uint8Array): Uint8Array {
    const state = this.#state;
    const editor = this.#editor;
    if (this.#flags & FLAG_SPANNING_TREE) return frame;
    const tagged = (this.#flags & FLAG_TAGGED) !== 0;
    const station = state.converts ? state.tree.find(this.#destinationHigh, this.#destinationLow) : 0;
    const retags = state.ingressAction === (tagged ? INGRESS_REMOVE_TAG : INGRESS_ADD_TAG);
    if (station === 0 && !retags && !(tagged && uint16At(frame, TYPE_OFFSET) !== VLAN_TPID)) return frame;

    editor.load(frame);
    if (tagged) editor.set16(TYPE_OFFSET, VLAN_TPID);
    if (station !== 0) {
      this.#flags = (this.#flags & ~(LINK_MASK | FLAG_TAGGED)) | this.#converter.toWireless(editor, station);
    } else if (retags) {
      if (tagged) editor.removeTag();
      else editor.insertTag(this.#tag);
      this.#flags ^= FLAG_TAGGED;
    }
    return editor.frame;
  }

  /** The header gets the addresses with which the frame arrived. */
  #deliver(frame: Uint8Array): number {
    const route = this.#state.routes[this.#tag >> 13];
    const rxQueue = this.#queues[route & 0xff];
    if (rxQueue.full) return RX_OVERRUN;
    const first = this.#freeBuffers.store(frame);
    if (first === NO_ROOM) return RX_UNDERFLOW;

    const words = this.#sdram.wordsAt(first, DESCRIPTOR_BYTES);
    words.setInt32(first + PORTS_AND_FLAGS, (this.#destinationPort << 24) | (this.#sourcePort << 16) | this.#flags);
    words.setInt32(first + QOS_AND_TAG, ((route >> 8) << 24) | this.#tag);
    words.setInt32(first + ADDRESSES, this.#destinationHigh);
    words.setInt32(first + ADDRESSES + 4, (this.#destinationLow << 16) | (this.#sourceHigh >>> 16));
    words.setInt32(first + ADDRESSES + 8, (this.#sourceHigh << 16) | this.#sourceLow);
    this.#microcode.put(rxQueue, first | this.#npeIndex);
    return PASS;
  }
}

function groupFlags(frame: Uint8Array): number {
  if (isBroadcast(frame)) return FLAG_BROADCAST;
  const toBridges = int32At(frame, 0) === 0x0180c200 && uint16At(frame, 4) === 0;
  return toBridges ? FLAG_MULTICAST | FLAG_SPANNING_TREE : FLAG_MULTICAST;
}
