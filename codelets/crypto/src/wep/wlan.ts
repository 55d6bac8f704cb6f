import { LinkType } from '@ixp400/host';
import { FCS_BYTES } from '@ixp400/ixp4xx';

/** Where the parts of an 802.11 data frame lie in its record. */
export interface WlanLayout {
  /** After any radio header. */
  start: number;
  headerEnd: number;
  /** After any padding that the capture put behind the header. */
  body: number;
  /** Before any FCS. */
  end: number;
  hasFcs: boolean;
}

interface RadioHeader {
  length: number;
  hasFcs: boolean;
  padded: boolean;
}

export const WLAN_LINK_TYPES: readonly number[] = [LinkType.Ieee80211, LinkType.Radiotap, LinkType.Ppi];
/** In the second byte of frame control. */
export const PROTECTED = 0x40;
const BOTH_DS = 0x03;
const ORDER = 0x80;
/** In the first: the version, the type, and the subtype's bit for no body. */
const KIND = 0x4f;
const DATA_WITH_BODY = 0x08;
const QOS = 0x80;
const PPI_COMMON = 2;

function little16(bytes: Uint8Array, at: number): number {
  return bytes[at] | (bytes[at + 1] << 8);
}

function radiotap(record: Uint8Array): RadioHeader {
  let at = 8;
  while (record[at - 1] & 0x80) at += 4;
  // The flags come first but for the time stamp, which is aligned to its eight bytes.
  if (record[4] & 1) at = ((at + 7) & ~7) + 8;
  const flags = record[4] & 2 ? record[at] : 0;
  return { length: little16(record, 2), hasFcs: (flags & 0x10) !== 0, padded: (flags & 0x20) !== 0 };
}

function ppi(record: Uint8Array): RadioHeader | undefined {
  if (little16(record, 4) !== LinkType.Ieee80211) return undefined;
  const header = { length: little16(record, 2), hasFcs: false, padded: false };
  for (let at = 8; at < header.length;) {
    if (little16(record, at) === PPI_COMMON) header.hasFcs = (record[at + 12] & 1) !== 0;
    at += 4 + little16(record, at + 2);
    if (record[1] & 1) at = (at + 3) & ~3;
  }
  return header;
}

/** Finds a data frame that has a body. `announcesFcs` is what the file says of all its records. */
export function locateData(record: Uint8Array, linkType: number, announcesFcs: boolean): WlanLayout | undefined {
  const radio =
    linkType === LinkType.Radiotap
      ? radiotap(record)
      : linkType === LinkType.Ppi
        ? ppi(record)
        : { length: 0, hasFcs: announcesFcs, padded: false };
  if (!radio || (record[radio.length] & KIND) !== DATA_WITH_BODY) return undefined;
  const { length: start, hasFcs, padded } = radio;
  const flags = record[start + 1];
  const qosBytes = record[start] & QOS ? (flags & ORDER ? 6 : 2) : 0;
  const headerBytes = ((flags & BOTH_DS) === BOTH_DS ? 30 : 24) + qosBytes;
  const body = start + (padded ? (headerBytes + 3) & ~3 : headerBytes);
  const end = record.length - (hasFcs ? FCS_BYTES : 0);
  return body < end ? { start, headerEnd: start + headerBytes, body, end, hasFcs } : undefined;
}
