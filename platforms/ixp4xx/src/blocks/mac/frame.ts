import { crc32 } from '#ixp4xx/bytes';

/** The bytes of a frame check sequence. */
export const FCS_BYTES = 4;
/** The shortest frame that may be sent, without its FCS. */
export const MIN_FRAME_BYTES = 60;
/** The longest frame that an NPE can handle. */
export const MAX_FRAME_BYTES = 16_320;
export const HEADER_BYTES = 14;

/** The CRC-32 of any frame that ends in its own FCS. */
const GOOD_RESIDUE = 0x2144df1c;

/** Whether a frame that ends in an FCS has the right one. */
export function hasGoodFcs(frame: Uint8Array): boolean {
  return crc32(frame) === GOOD_RESIDUE;
}

/** A copy of the frame with its FCS after it. */
export function withFcs(frame: Uint8Array): Uint8Array {
  const whole = new Uint8Array(frame.length + FCS_BYTES);
  whole.set(frame);
  new DataView(whole.buffer).setUint32(frame.length, crc32(frame), true);
  return whole;
}

export function uint16At(bytes: Uint8Array, offset: number): number {
  return (bytes[offset] << 8) | bytes[offset + 1];
}

/** Signed, so that it stays a small integer to the engine. */
export function int32At(bytes: Uint8Array, offset: number): number {
  return (bytes[offset] << 24) | (bytes[offset + 1] << 16) | (bytes[offset + 2] << 8) | bytes[offset + 3];
}

export function isBroadcast(frame: Uint8Array): boolean {
  return int32At(frame, 0) === -1 && uint16At(frame, 4) === 0xffff;
}
