import { Decompress } from 'fzstd';
import { loadXxHash } from '#host/xxhash';
import { joinBytes } from '../join-bytes.js';
import { Damage, littleEndian, Unsupported, type Decoding, type PackedBytes, type Waiting } from './packed-bytes.js';

const SINGLE_SEGMENT = 1 << 5;
const HAS_CHECKSUM = 1 << 2;
const LAST_BLOCK = 1;
const RUN_LENGTH_BLOCK = 1;
const LONGEST_BLOCK = 1 << 17;
/** The library cannot reach further back. Only `zstd --long` and `--ultra` ask for more. */
const LARGEST_WINDOW = 1 << 25;

interface FrameHeader {
  readonly bytes: Uint8Array;
  readonly contentBytes: number | undefined;
  readonly hasChecksum: boolean;
}

function* readHeader(input: PackedBytes): Waiting<FrameHeader> {
  const flags = (yield* input.peek(5))[4];
  const dictionaryAt = flags & SINGLE_SEGMENT ? 5 : 6;
  const sizeAt = dictionaryAt + [0, 1, 2, 4][flags & 3];
  const sizeBytes = [flags & SINGLE_SEGMENT ? 1 : 0, 2, 4, 8][flags >> 6];
  const bytes = (yield* input.take(sizeAt + sizeBytes)).slice();
  const size = littleEndian(bytes.subarray(sizeAt)) + (sizeBytes === 2 ? 256 : 0);
  const window = flags & SINGLE_SEGMENT ? size : 2 ** (7 + (bytes[5] >> 3)) * (8 + (bytes[5] & 7));
  if (littleEndian(bytes.subarray(dictionaryAt, sizeAt)) !== 0) throw new Unsupported('a dictionary');
  if (window > LARGEST_WINDOW) throw new Unsupported(`a window of over ${LARGEST_WINDOW >> 20} MB`);
  return { bytes, contentBytes: sizeBytes > 0 ? size : undefined, hasChecksum: (flags & HAS_CHECKSUM) !== 0 };
}

/** Decodes one Zstandard frame (RFC 8878). The library checks neither size nor checksum, so it is given a block at a time. */
export function* zstdFrame(input: PackedBytes): Decoding {
  const header = yield* readHeader(input);
  const hash = header.hasChecksum ? new (loadXxHash().Xxh64)() : undefined;
  const pieces: Uint8Array[] = [];
  const decoder = new Decompress((piece) => pieces.push(piece));
  let length = 0;
  for (let before = header.bytes, last = false; !last; before = new Uint8Array(0)) {
    const block = littleEndian((yield* input.peek(3)).subarray(0, 3));
    if (block >> 3 > LONGEST_BLOCK) throw new Damage('a block is too long');
    last = (block & LAST_BLOCK) !== 0;
    const content = ((block >> 1) & 3) === RUN_LENGTH_BLOCK ? 1 : block >> 3;
    // The library may keep what it is given, so it gets a copy.
    const bytes = joinBytes([before, yield* input.take(3 + content)]);
    try {
      decoder.push(bytes);
      // It passes over the checksum unseen, but wants its four bytes.
      if (last) decoder.push(new Uint8Array(header.hasChecksum ? 4 : 0), true);
    } catch (error) {
      throw new Damage('a block cannot be decoded', { cause: error });
    }
    for (const piece of pieces.splice(0)) {
      hash?.update(piece);
      length += piece.length;
      yield piece;
    }
  }
  if (hash && (yield* input.takeNumber(4)) !== Number(BigInt.asUintN(32, hash.digest())))
    throw new Damage('its checksum is wrong');
  if (length !== (header.contentBytes ?? length)) throw new Damage('its length is wrong');
}
