import { decompressBlock } from 'lz4js';
import { loadXxHash } from '#host/xxhash';
import { Damage, littleEndian, type Decoding, type PackedBytes } from './packed-bytes.js';

const Flag = { Dictionary: 1 << 0, ContentChecksum: 1 << 2, ContentSize: 1 << 3, BlockChecksums: 1 << 4 } as const;
const VERSION = 1;
const STORED = 2 ** 31;
/** A block may repeat this much of those before it. */
const HISTORY_BYTES = 1 << 16;

/** Decodes one LZ4 frame. The library can neither stream a frame nor check it, so it is given a block at a time. */
export function* lz4Frame(input: PackedBytes): Decoding {
  const { xxh32: checksumOf, Xxh32 } = loadXxHash();
  const flags = (yield* input.peek(5))[4];
  const sizeBytes = flags & Flag.ContentSize ? 8 : 0;
  const header = yield* input.take(7 + sizeBytes + (flags & Flag.Dictionary ? 4 : 0));
  if (flags >> 6 !== VERSION || ((checksumOf(header.subarray(4, -1)) >> 8) & 0xff) !== header.at(-1))
    throw new Damage('its header is wrong');
  const contentBytes = littleEndian(header.subarray(6, 6 + sizeBytes));
  const longestBlock = 1 << (8 + 2 * ((header[5] >> 4) & 7));
  const output = new Uint8Array(HISTORY_BYTES + longestBlock);
  const hash = new Xxh32();
  let length = 0;
  for (let word = yield* input.takeNumber(4); word !== 0; word = yield* input.takeNumber(4)) {
    if (word % STORED > longestBlock) throw new Damage('a block is too long');
    const block = yield* input.take(word % STORED);
    const checksum = flags & Flag.BlockChecksums ? checksumOf(block) : undefined;
    if (word >= STORED) output.set(block, HISTORY_BYTES);
    const end =
      word >= STORED ? HISTORY_BYTES + block.length : decompressBlock(block, output, 0, block.length, HISTORY_BYTES);
    if (checksum !== undefined && (yield* input.takeNumber(4)) !== checksum)
      throw new Damage("a block's checksum is wrong");
    if (!(end <= output.length)) throw new Damage('a block cannot be decoded');
    const piece = output.subarray(HISTORY_BYTES, end);
    if (flags & Flag.ContentChecksum) hash.update(piece);
    length += piece.length;
    yield piece;
    output.copyWithin(0, end - HISTORY_BYTES, end);
  }
  if (flags & Flag.ContentChecksum && (yield* input.takeNumber(4)) !== hash.digest())
    throw new Damage('its checksum is wrong');
  if (sizeBytes > 0 && length !== contentBytes) throw new Damage('its length is wrong');
}
