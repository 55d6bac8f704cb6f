import { indexOfBytes } from '#ixp4xx/bytes';
import type { Npe } from '../blocks/npe/npe.js';

const IMAGE_MARKER = 0xfeedf00d;
const HEADER_WORDS = 3;
const BlockType = { Instructions: 0, End: 0xf } as const;
const MOST_BLOCKS = 64;
/** Linux holds an image in scattered pages, so only its beginning is sure to follow its header. */
const COMPARED_WORDS = 16;

/**
 * The id of the image that an NPE has been given. No register is told it, so it is taken from the image's header, which
 * the downloading software still has in SDRAM or in flash: the one for this NPE whose first instructions are those now
 * in it.
 */
export function foreignImageId(npe: Npe, sdram: Uint8Array): number | undefined {
  return findId(npe, sdram) ?? (npe.readFlash && findId(npe, npe.readFlash()));
}

function findId(npe: Npe, bytes: Uint8Array): number | undefined {
  const memory = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  for (const littleEndian of [false, true]) {
    const marker = new Uint8Array(4);
    new DataView(marker.buffer).setUint32(0, IMAGE_MARKER, littleEndian);
    for (let at = indexOfBytes(bytes, marker, 0); at >= 0; at = indexOfBytes(bytes, marker, at + 4)) {
      const word = (index: number): number => {
        const place = at + 4 * index;
        return place + 4 > bytes.length ? -1 : memory.getUint32(place, littleEndian);
      };
      if (((word(1) >> 24) & 0xf) === npe.index && holds(npe, (index) => word(HEADER_WORDS + index))) return word(1);
    }
  }
  return undefined;
}

/** An image begins with the type and place of each block, and a block with its address and length. */
function holds({ instructionMemory }: Npe, word: (index: number) => number): boolean {
  for (let block = 0; block < MOST_BLOCKS && word(2 * block) !== BlockType.End; block++) {
    if (word(2 * block) !== BlockType.Instructions) continue;
    const start = word(2 * block + 1);
    const code = Array.from({ length: Math.min(word(start + 1), COMPARED_WORDS) }, (_, at) => word(start + 2 + at));
    return code.length > 0 && code.every((value, at) => instructionMemory[word(start) + at] >>> 0 === value);
  }
  return false;
}
