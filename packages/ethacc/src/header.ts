import type { EthDbPort } from '@ixp400/ethdb';
import type { Mbuf, Osal } from '@ixp400/osal';
import { checkInteger } from '@ixp400/osal/driver';

// The part of a buffer's header that the NPE shares (guide, Table 19).
export const NEXT = 0;
export const LENGTHS = 4;
export const DATA = 8;
export const DESTINATION_PORT = 12;
const SOURCE_PORT = 13;
export const FLAGS = 14;
const QOS = 16;
const VLAN_TCI = 18;
const DESTINATION_MAC = 20;
export const SOURCE_MAC = 26;
export const HEADER_BYTES = 32;

/** A queue entry is a header's address, with the NPE's number in its low bits on the way back. */
export const ENTRY_ADDRESS = ~0x1f;
export const ENTRY_NPE = 3;

/** The bits of a frame's flags. */
export const EthFlag = {
  /** Received: it is for every station. */
  Broadcast: 1 << 0,
  /** Received: it is for a group. */
  Multicast: 1 << 1,
  /** Received: it carries IPv4. */
  Ip: 1 << 2,
  /** It has a VLAN tag. */
  Tagged: 1 << 3,
  /** The two bits that give its form: 0 for 802.3 with LLC, or one of the next three. */
  LinkMask: 3 << 4,
  /** Ethernet with a type. */
  LinkEthernet: 1 << 4,
  /** 802.11 between a station and its access point. */
  LinkStation: 2 << 4,
  /** 802.11 between access points. */
  LinkAccessPoint: 3 << 4,
  /** Received: it is a spanning-tree BPDU. */
  SpanningTree: 1 << 6,
  /** To send, with `TagOverride`: give it a tag rather than take it off. */
  TagMode: 1 << 9,
  /** To send: obey `TagMode` rather than the port's table. */
  TagOverride: 1 << 10,
  /** To send: apply the port's VLAN rules. Images with VLAN support set it on every frame that they receive. */
  VlanEnable: 1 << 14,
  /** Received: the NPE did not know its source. */
  NewSource: 1 << 15,
} as const;

/** The port for each value of a port id's top four bits (guide, Table 21). */
const PORT_OF_ID: readonly (EthDbPort | undefined)[] = Object.assign(
  Array.from({ length: 16 }, () => undefined),
  [2, 0, 1],
);
const USER_PORT_ID = 0xf0;

export function portOfId(id: number): EthDbPort | undefined {
  return id === USER_PORT_ID ? 3 : PORT_OF_ID[id >> 4];
}

/** Reads and writes what the NPE and the core tell each other about a frame. A fresh buffer has every field at zero. */
export class EthHeader {
  readonly #osal: Osal;

  /** @internal */
  constructor(osal: Osal) {
    this.#osal = osal;
  }

  /** The frame's {@link EthFlag} bits. @cName IX_ETHACC_NE_FLAGS */
  flags(frame: Mbuf): number {
    return this.#osal.memory.read16(frame.neAddress + FLAGS);
  }

  /** Sets the frame's {@link EthFlag} bits. */
  setFlags(frame: Mbuf, flags: number): void {
    checkInteger('setFlags: flags', flags, 0, 0xffff, 'IX_ETH_ACC_INVALID_ARG');
    this.#osal.memory.write16(frame.neAddress + FLAGS, flags);
  }

  /** The frame's own VLAN tag, or the one that its port gives untagged frames. @cName IX_ETHACC_NE_VLANTCI */
  vlanTci(frame: Mbuf): number {
    return this.#osal.memory.read16(frame.neAddress + VLAN_TCI);
  }

  /** Sets the tag by which the frame is filtered and tagged when it is sent with `VlanEnable`. */
  setVlanTci(frame: Mbuf, tci: number): void {
    checkInteger('setVlanTci: tci', tci, 0, 0xffff, 'IX_ETH_ACC_INVALID_ARG');
    this.#osal.memory.write16(frame.neAddress + VLAN_TCI, tci);
  }

  /** The frame's traffic class. @cName IX_ETHACC_NE_QOS */
  qos(frame: Mbuf): number {
    return this.#osal.memory.read8(frame.neAddress + QOS);
  }

  /** Sets the class by which the NPE orders frames that are sent with `VlanEnable`. */
  setQos(frame: Mbuf, trafficClass: number): void {
    checkInteger('setQos: trafficClass', trafficClass, 0, 7, 'IX_ETH_ACC_INVALID_ARG');
    this.#osal.memory.write8(frame.neAddress + QOS, trafficClass);
  }

  /**
   * Where a received frame came in: the NPE's number in bits 5:4 or, with port extraction, the id from its tag.
   *
   * @cName IX_ETHACC_NE_SOURCEPORTID
   */
  sourcePortId(frame: Mbuf): number {
    return this.#osal.memory.read8(frame.neAddress + SOURCE_PORT);
  }

  /** The port that a received frame's destination is on, if its NPE knows. @cName IX_ETHACC_NE_DESTPORTID */
  destinationPort(frame: Mbuf): EthDbPort | undefined {
    return portOfId(this.#osal.memory.read8(frame.neAddress + DESTINATION_PORT));
  }

  /** The address that a received frame was sent to. @cName IX_ETHACC_NE_DESTMAC */
  destinationMac(frame: Mbuf): Uint8Array {
    return this.#osal.memory.view(frame.neAddress + DESTINATION_MAC, 6);
  }

  /** The address that a received frame came from. @cName IX_ETHACC_NE_SOURCEMAC */
  sourceMac(frame: Mbuf): Uint8Array {
    return this.#osal.memory.view(frame.neAddress + SOURCE_MAC, 6);
  }
}
