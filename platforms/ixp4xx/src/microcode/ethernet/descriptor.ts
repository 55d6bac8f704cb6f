// The 32 bytes of a buffer's header that the core shares with an Ethernet NPE (guide, Table 19).
export const DESCRIPTOR_BYTES = 32;
export const NEXT = 0;
export const BUFFER_LENGTH = 4;
export const FRAME_LENGTH = 6;
export const DATA = 8;
/** The destination port, the source port, and the flags. */
export const PORTS_AND_FLAGS = 12;
export const FLAGS = 14;
/** The traffic class, a reserved byte, and the VLAN tag. */
export const QOS_AND_TAG = 16;
export const VLAN_TAG = 18;
export const ADDRESSES = 20;

export const FLAG_BROADCAST = 1 << 0;
export const FLAG_MULTICAST = 1 << 1;
export const FLAG_IP = 1 << 2;
export const FLAG_TAGGED = 1 << 3;
export const LINK_MASK = 3 << 4;
export const LINK_LLC = 0 << 4;
export const LINK_ETHERNET = 1 << 4;
export const LINK_STATION = 2 << 4;
export const LINK_ACCESS_POINT = 3 << 4;
export const FLAG_SPANNING_TREE = 1 << 6;
export const FLAG_FILTERED = 1 << 7;
export const FLAG_TAG_MODE = 1 << 9;
export const FLAG_TAG_OVERRIDE = 1 << 10;
export const FLAG_VLAN_ENABLE = 1 << 14;
export const FLAG_NEW_SOURCE = 1 << 15;

export const UNKNOWN_PORT = 0xff;
/** A queue entry is a header's address, with the NPE's number in the low bits on the way back. */
export const ENTRY_ADDRESS = ~0x1f;
/** On the Tx queue, the low bits are the frame's priority. */
export const ENTRY_PRIORITY = 7;
