import { MIB_COUNTERS } from '../../blocks/mac/npe-counters.js';
import type { Microcode } from '../microcode.js';
import type { PortState } from './port-state.js';

/** The ids of the messages that an Ethernet image answers. */
export const EthernetMessage = {
  GetStatus: 0x00,
  SetPortAddress: 0x01,
  GetAddressDatabase: 0x02,
  SetAddressDatabase: 0x03,
  GetStats: 0x04,
  ResetStats: 0x05,
  SetMaxFrameLengths: 0x06,
  SetRxTagMode: 0x07,
  SetDefaultRxVid: 0x08,
  SetVlanTableEntry: 0x09,
  SetVlanTableRange: 0x0a,
  SetRxQosEntry: 0x0b,
  SetPortIdExtractionMode: 0x0c,
  SetBlockingState: 0x0d,
  SetFirewallMode: 0x0e,
  SetFrameControlDurationId: 0x0f,
  SetBssid: 0x10,
  SetAccessPointTable: 0x11,
  SetLoopbackMode: 0x12,
} as const;

const TREE_BLOCK_BYTES = 64;
const FIREWALL_WHITE_LIST = 1 << 0;
const FIREWALL_INVALID_SOURCES = 1 << 1;

/** Acts on a message and answers it, or gives false if it is not an Ethernet message. All but one are echoed. */
export function answerMessage(microcode: Microcode, state: PortState, first: number, second: number): boolean {
  const { sdram } = microcode.hardware;
  const id = first >>> 24;
  const byte2 = (first >> 8) & 0xff;
  const byte3 = first & 0xff;
  switch (id) {
    case EthernetMessage.GetStatus:
      microcode.send(first, microcode.imageId);
      return true;
    // Real microcode needs the address only for PAUSE frames of its own, which this model never sends.
    case EthernetMessage.SetPortAddress:
      break;
    case EthernetMessage.GetAddressDatabase:
      sdram.write(second, state.tree.bytes);
      break;
    case EthernetMessage.SetAddressDatabase:
      state.tree.load(sdram.read(second, byte3 * TREE_BLOCK_BYTES));
      break;
    case EthernetMessage.GetStats:
    case EthernetMessage.ResetStats:
      for (let index = 0; index < MIB_COUNTERS; index++) sdram.write32(second + 4 * index, state.readCounter(index));
      if (id === EthernetMessage.ResetStats) state.resetCounters();
      break;
    case EthernetMessage.SetMaxFrameLengths:
      state.maxRxBytes = second >>> 16;
      state.maxTxBytes = second & 0xffff;
      break;
    case EthernetMessage.SetRxTagMode:
      state.acceptedFrames = (byte3 >> 2) & 3;
      state.ingressAction = byte3 & 3;
      break;
    case EthernetMessage.SetDefaultRxVid:
      state.defaultTag = second & 0xffff;
      break;
    case EthernetMessage.SetVlanTableEntry:
      // The operand is four times the number of the group of eight ids, and the table has two bytes for each.
      state.vlanTable.set([second >> 8, second], (first >> 1) & 0x3fe);
      break;
    case EthernetMessage.SetVlanTableRange: {
      // Offset and length count words, and a length of 0 means the whole table.
      const start = 4 * (byte2 >> 1);
      const length = Math.min(4 * (byte3 >> 1) || Infinity, state.vlanTable.length - start);
      state.vlanTable.set(sdram.read(second + start, length), start);
      break;
    }
    case EthernetMessage.SetRxQosEntry:
      state.routes[byte3 & 7] = (second >> 16) & 0xff3f;
      break;
    case EthernetMessage.SetPortIdExtractionMode:
      state.extractsPortId = byte3 !== 0;
      break;
    case EthernetMessage.SetBlockingState:
      state.blocked = byte3 !== 0;
      break;
    case EthernetMessage.SetFirewallMode:
      state.whiteList = (byte3 & FIREWALL_WHITE_LIST) !== 0;
      state.dropsInvalidSources = (byte3 & FIREWALL_INVALID_SOURCES) !== 0;
      state.firewallActive = state.whiteList || state.dropsInvalidSources || byte2 !== 0;
      // Byte 2 tells how deep the search goes. With 0 there is no list, and Linux gives no address.
      state.firewall.loadAddressLast(sdram.read(second, byte2 === 0 ? 0 : state.firewall.bytes.length));
      break;
    case EthernetMessage.SetFrameControlDurationId:
      state.frameControl = second >>> 16;
      state.durationId = second & 0xffff;
      break;
    case EthernetMessage.SetBssid:
      state.bssid.set([byte2, byte3, second >> 24, second >> 16, second >> 8, second]);
      break;
    case EthernetMessage.SetAccessPointTable:
      state.gateways.set(sdram.read(second, state.gateways.length));
      break;
    case EthernetMessage.SetLoopbackMode:
      state.loopback = byte3 !== 0;
      break;
    default:
      return false;
  }
  microcode.send(first, second);
  return true;
}
