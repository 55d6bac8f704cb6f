// The list of tags by which a kernel from before device trees learns of its machine (the kernel's booting.rst).
import { Buffer } from '#xscale/bytes';

const Tag = { Core: 0x54410001, Memory: 0x54410002, CommandLine: 0x54410009, RamDisk: 0x54420005 } as const;
const PAGE_BYTES = 4096;
const ROOT_READ_ONLY = 1;

/** What the tags tell. */
export interface TaggedFacts {
  readonly memoryBytes: number;
  /** With its terminator. One that is empty is left out, so that the kernel uses its own. */
  readonly commandLine: Buffer;
  readonly initrd?: { readonly start: number; readonly length: number };
}

export function atags({ memoryBytes, commandLine, initrd }: TaggedFacts, bigEndian: boolean): Buffer {
  const words = (...values: number[]): Buffer => {
    const bytes = Buffer.alloc(4 * values.length);
    values.forEach((value, at) =>
      bigEndian ? bytes.writeUInt32BE(value, 4 * at) : bytes.writeUInt32LE(value, 4 * at),
    );
    return bytes;
  };
  const tag = (kind: number, body: Buffer): Buffer => {
    const size = 2 + Math.ceil(body.length / 4);
    return Buffer.concat([words(size, kind), body], 4 * size);
  };
  return Buffer.concat([
    tag(Tag.Core, words(ROOT_READ_ONLY, PAGE_BYTES, 0)),
    tag(Tag.Memory, words(memoryBytes, 0)),
    ...(commandLine.length > 1 ? [tag(Tag.CommandLine, commandLine)] : []),
    ...(initrd ? [tag(Tag.RamDisk, words(initrd.start, initrd.length))] : []),
    words(0, 0),
  ]);
}
