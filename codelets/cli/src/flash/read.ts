import { lstatSync, mkdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { InputError, printable, systemError } from '@ixp400/host';
import { hex } from '@ixp400/ixp4xx';
import { readWhole } from '../read-file.js';
import { findTable, redBootChecksum, type Partition } from './redboot-table.js';
import { swappedAdvice } from './swapped-advice.js';
import { writeWhole } from './write-file.js';

/** What `ixp400 flash list --json` prints. */
export interface ImageDescription {
  size: number;
  /** One is `changed` if its data is not what RedBoot wrote, as a file system's is once it has been in use. */
  partitions: (Partition & { changed: boolean; problem?: string })[];
}

function open(path: string): { image: Buffer; partitions: Partition[] } {
  const image = readWhole(path);
  const partitions = findTable(image);
  if (partitions) return { image, partitions };
  const swapped = reversedBytes(image);
  throw new InputError(
    swapped ? `${path}: ${swappedAdvice(swapped)}` : `${path}: it has no RedBoot partition table, or ends before it`,
  );
}

/** The size of the groups that must be turned before an image's table can be read, or 0. */
export function reversedBytes(image: Uint8Array): 0 | 2 | 4 {
  const copy = (): Buffer => Buffer.from(image.subarray(0, image.length & ~3));
  if (findTable(copy())) return 0;
  return findTable(copy().swap16()) ? 2 : findTable(copy().swap32()) ? 4 : 0;
}

export function describeImage(path: string): ImageDescription {
  const { image, partitions } = open(path);
  const describe = (partition: Partition, index: number): ImageDescription['partitions'][number] => {
    const { offset, size, dataLength, checksum } = partition;
    const written = dataLength > 0 && checksum !== 0;
    const changed = written && redBootChecksum(image.subarray(offset, offset + dataLength)) !== checksum;
    const next = partitions.at(index + 1);
    if (offset + size > image.length) return { ...partition, changed, problem: 'it ends beyond the image' };
    if (next && offset + size > next.offset) return { ...partition, changed, problem: `it overlaps ${next.name}` };
    return { ...partition, changed };
  };
  return { size: image.length, partitions: partitions.map(describe) };
}

export function formatImage({ partitions }: ImageDescription): string {
  const row = (name: string, ...cells: string[]): string =>
    `${[name.padEnd(16), ...cells.map((cell) => cell.padEnd(10))].join('  ').trimEnd()}\n`;
  const rows = partitions.map(({ name, offset, size, dataLength, loadAddress, changed, problem }) => {
    const remark = problem ?? (changed ? 'it does not match its checksum' : '');
    return row(
      printable(name),
      ...[offset, size, dataLength, loadAddress].map((value) => hex(value)),
      printable(remark),
    );
  });
  return [row('name', 'offset', 'size', 'data', 'load at'), ...rows].join('');
}

/** A partition that is still as RedBoot wrote it gives back its file, and any other all of its bytes. */
export function extractImage(path: string, folder: string, force = false): void {
  const { image, partitions } = open(path);
  const names = new Set<string>();
  const files = partitions.map(({ name, offset, size, dataLength, checksum }) => {
    // The names come from the image, so none may reach outside the folder, or stand for another.
    let safe = name.replace(/[^\w .+-]|^\./g, '_');
    while (names.has(safe.toLowerCase())) safe += '_';
    names.add(safe.toLowerCase());
    const all = image.subarray(offset, offset + size);
    const data = all.subarray(0, dataLength);
    const pristine = dataLength > 0 && redBootChecksum(data) === checksum;
    const bytes = pristine && all.subarray(dataLength).every((byte) => byte === 0xff) ? data : all;
    return { target: join(folder, safe), bytes };
  });
  try {
    mkdirSync(folder, { recursive: true });
  } catch (error) {
    throw systemError(`cannot make ${folder}`, error);
  }
  const own = files.find(({ target }) => isSameFile(target, path));
  if (own) throw new InputError(`${own.target} is the image itself; name another folder`);
  const taken = force ? undefined : files.find(({ target }) => lstatSync(target, { throwIfNoEntry: false }));
  if (taken) throw new InputError(`${taken.target} exists; name another folder, or add --force to replace it`);
  for (const { target, bytes } of files) writeWhole(target, bytes);
}

function isSameFile(...paths: [string, string]): boolean {
  try {
    const [one, other] = paths.map((path) => statSync(path, { bigint: true }));
    return one.dev === other.dev && one.ino === other.ino;
  } catch {
    return false;
  }
}
