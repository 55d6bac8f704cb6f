// As xxHash's specification has them. The libraries for browsers either start by promise or cannot take pieces.
import type { XxHash } from '../xxhash.js';

const [A1, A2, A3, A4, A5] = [0x9e3779b1, 0x85ebca77, 0xc2b2ae3d, 0x27d4eb2f, 0x165667b1];
const [B1, B2, B3] = [0x9e3779b185ebca87n, 0xc2b2ae3d27d4eb4fn, 0x165667b19e3779f9n];
const [B4, B5] = [0x85ebca77c2b2ae63n, 0x27d4eb2f165667c5n];
const LANE_ROTATIONS = [1, 7, 12, 18];

const { imul } = Math;
const rotate32 = (value: number, bits: number): number => (value << bits) | (value >>> (32 - bits));
const wrap = (value: bigint): bigint => BigInt.asUintN(64, value);
const rotate64 = (value: bigint, bits: bigint): bigint => wrap(value << bits) | (wrap(value) >> (64n - bits));
const round64 = (lane: bigint, input: bigint): bigint => wrap(rotate64(lane + input * B2, 31n) * B1);

/** Cuts pieces of any length into stripes of four lanes. */
class Stripes {
  length = 0;
  /** What has come since the last whole stripe. */
  rest = new DataView(new ArrayBuffer(0));

  add(piece: Uint8Array, stripeBytes: number, absorb: (view: DataView, at: number) => void): void {
    const bytes = new Uint8Array(this.rest.byteLength + piece.length);
    bytes.set(new Uint8Array(this.rest.buffer, this.rest.byteOffset));
    bytes.set(piece, this.rest.byteLength);
    const view = new DataView(bytes.buffer);
    let at = 0;
    for (; at + stripeBytes <= bytes.length; at += stripeBytes) absorb(view, at);
    this.rest = new DataView(bytes.buffer, at);
    this.length += piece.length;
  }
}

class Xxh32 {
  readonly #stripes = new Stripes();
  readonly #lanes = Int32Array.of(A1 + A2, A2, 0, -A1);

  update(bytes: Uint8Array): this {
    const lanes = this.#lanes;
    this.#stripes.add(bytes, 16, (view, at) => {
      for (let lane = 0; lane < 4; lane++)
        lanes[lane] = imul(rotate32(lanes[lane] + imul(view.getInt32(at + 4 * lane, true), A2), 13), A1);
    });
    return this;
  }

  digest(): number {
    const { length, rest } = this.#stripes;
    const merged = LANE_ROTATIONS.reduce((sum, bits, lane) => sum + rotate32(this.#lanes[lane], bits), 0);
    let hash = (length < 16 ? A5 : merged) + length;
    let at = 0;
    for (; at + 4 <= rest.byteLength; at += 4) hash = imul(rotate32(hash + imul(rest.getInt32(at, true), A3), 17), A4);
    for (; at < rest.byteLength; at++) hash = imul(rotate32(hash + imul(rest.getUint8(at), A5), 11), A1);
    hash = imul(hash ^ (hash >>> 15), A2);
    hash = imul(hash ^ (hash >>> 13), A3);
    return (hash ^ (hash >>> 16)) >>> 0;
  }
}

class Xxh64 {
  readonly #stripes = new Stripes();
  readonly #lanes = BigUint64Array.of(B1 + B2, B2, 0n, -B1);

  update(bytes: Uint8Array): this {
    const lanes = this.#lanes;
    this.#stripes.add(bytes, 32, (view, at) => {
      for (let lane = 0; lane < 4; lane++) lanes[lane] = round64(lanes[lane], view.getBigUint64(at + 8 * lane, true));
    });
    return this;
  }

  digest(): bigint {
    const { length, rest } = this.#stripes;
    const sum = LANE_ROTATIONS.reduce((total, bits, lane) => total + rotate64(this.#lanes[lane], BigInt(bits)), 0n);
    const merged = this.#lanes.reduce((total, lane) => wrap((total ^ round64(0n, lane)) * B1 + B4), sum);
    let hash = (length < 32 ? B5 : merged) + BigInt(length);
    let at = 0;
    for (; at + 8 <= rest.byteLength; at += 8)
      hash = rotate64(hash ^ round64(0n, rest.getBigUint64(at, true)), 27n) * B1 + B4;
    for (; at + 4 <= rest.byteLength; at += 4)
      hash = rotate64(hash ^ (BigInt(rest.getUint32(at, true)) * B1), 23n) * B2 + B3;
    for (; at < rest.byteLength; at++) hash = rotate64(hash ^ (BigInt(rest.getUint8(at)) * B5), 11n) * B1;
    hash = wrap(hash);
    hash = wrap((hash ^ (hash >> 33n)) * B2);
    hash = wrap((hash ^ (hash >> 29n)) * B3);
    return hash ^ (hash >> 32n);
  }
}

/** The hashes of LZ4 and Zstandard frames. */
export function loadXxHash(): XxHash {
  return { xxh32: (bytes) => new Xxh32().update(bytes).digest(), Xxh32, Xxh64 };
}
