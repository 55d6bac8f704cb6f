import { crc32 } from '@ixp400/ixp4xx';
import { FCS_BYTES } from '@ixp400/ixp4xx';
import { EtherType, EthernetContents } from './ethernet-contents.js';
import { big16, little32 } from './fields.js';
import type { LinkFault, LinkFrame } from './link-frame.js';
import type { RadioHeader } from './radio-headers.js';

/** In the second byte of frame control. */
export const Flag = { ToDs: 1, FromDs: 2, MoreFragments: 4, Retry: 8, Protected: 0x40, Order: 0x80 } as const;
export const BOTH_DS = Flag.ToDs | Flag.FromDs;
/** In the first. */
export const QOS = 0x80;
const AUTHENTICATION = 0xb0;
const SHORTEST_FRAME = 10;
const SNAP_BYTES = 8;

/** It goes by the version, the type, and the subtype's bit for no body. */
export function isDataWithBody(frame: Uint8Array): boolean {
  return (frame[0] & 0x4f) === 0x08;
}

function headerBytesOf(frame: Uint8Array): number {
  const htControl = frame[1] & Flag.Order ? 4 : 0;
  if (frame[0] === AUTHENTICATION) return 24 + htControl;
  if (!isDataWithBody(frame)) return 0;
  return ((frame[1] & BOTH_DS) === BOTH_DS ? 30 : 24) + (frame[0] & QOS ? 2 + htControl : 0);
}

/** Lays out 802.11 frames, and finds and checks their FCS. */
export class WlanFrames {
  /** Whether a frame has ended in a good FCS that its capture did not declare. */
  foundUndeclaredFcs = false;
  readonly #contents = new EthernetContents();

  /** Fills in the frame. Only one with a body to use is held to its FCS, as radios make up those of the others. */
  read(frame: LinkFrame, data: Uint8Array, { fcs, damaged, padded }: RadioHeader): LinkFrame | LinkFault {
    if (damaged) return 'wlanFcsError';
    const header = headerBytesOf(data);
    const body = padded ? (header + 3) & ~3 : header;
    const end = data.length - FCS_BYTES;
    const isGood =
      end >= Math.max(body, SHORTEST_FRAME) &&
      crc32(data.subarray(body, end), crc32(data.subarray(0, header))) === little32(data, end);
    if (isGood && fcs === 'unknown') this.foundUndeclaredFcs = true;
    const hasFcs = isGood || fcs !== 'unknown' || (this.foundUndeclaredFcs && this.#ipEndsAt(data, body, end));
    const hasBody = header > 0 && body < (hasFcs ? end : data.length);
    if (hasBody && hasFcs && !isGood && fcs !== 'placeholder') return 'wlanFcsError';
    frame.medium = 'wlan';
    frame.data = data;
    frame.hasFcs = hasFcs;
    frame.headerBytes = hasBody ? header : 0;
    frame.bodyOffset = body;
    return frame;
  }

  #ipEndsAt(data: Uint8Array, body: number, end: number): boolean {
    const type = big16(data, body) === 0xaaaa ? big16(data, body + SNAP_BYTES - 2) : 0;
    if (type !== EtherType.Ipv4 && type !== EtherType.Ipv6) return false;
    const packet = this.#contents.readPacket(data, body + SNAP_BYTES, data.length, type === EtherType.Ipv4 ? 4 : 6);
    return packet.sound && packet.end === end;
  }
}
