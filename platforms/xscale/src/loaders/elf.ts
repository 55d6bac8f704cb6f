import { hex } from '@ixp400/ixp4xx';
import type { XScaleCore } from '../core.js';
import { THUMB } from '../registers.js';
import { SP } from '../isa/instruction.js';
import { ImageError } from './image-error.js';
import { mismatch, recognize } from './recognize.js';

const HEADER_BYTES = 52;
const SEGMENT_HEADER_BYTES = 32;
const CLASS_32 = 1;
const BIG_ENDIAN = 2;
const EXECUTABLE = 2;
const ARM = 40;
const FLAG_BE8 = 1 << 23;
const SegmentType = { Load: 1, Interpreter: 3 } as const;

interface Segment {
  readonly virtual: number;
  readonly physical: number;
  readonly size: number;
  readonly contents: Uint8Array;
}

/**
 * Loads a bare-metal program at its physical addresses, and readies the core for it: reset, in the program's byte order,
 * at its entry point, with the stack pointer at the end of SDRAM.
 *
 * @throws {@link ImageError} before anything has changed.
 */
export function loadElf(core: XScaleCore, file: Uint8Array): void {
  const { bigEndian, entry, segments } = parse(file);
  const { size: memoryBytes } = core.chip.sdram;
  for (const { physical, size } of segments) {
    if (physical + size <= memoryBytes) continue;
    refuse(`it wants ${size} bytes at ${hex(physical)}, and SDRAM ends at ${hex(memoryBytes)}; link it lower`);
  }
  const home = segments.find(({ virtual, size }) => entry >= virtual && entry < virtual + size);
  if (!home) refuse(`its entry point, ${hex(entry)}, is in nothing that it loads`);

  core.reset();
  core.bigEndian = bigEndian;
  for (const { physical, size, contents } of segments) {
    core.writeMemory(physical, contents);
    core.writeMemory(physical + contents.length, new Uint8Array(size - contents.length));
  }
  core.registers.pc = (entry & ~1) - home.virtual + home.physical;
  core.registers.cpsr |= entry & 1 ? THUMB : 0;
  core.registers.set(SP, memoryBytes);
}

function parse(file: Uint8Array): { bigEndian: boolean; entry: number; segments: Segment[] } {
  if (recognize(file) !== 'an ELF file') refuse(mismatch(file, 'an ELF file'));
  if (file.length < HEADER_BYTES) refuse('it ends within its header; copy it again');
  const bigEndian = file[5] === BIG_ENDIAN;
  const view = new DataView(file.buffer, file.byteOffset, file.length);
  const half = (at: number): number => view.getUint16(at, !bigEndian);
  const word = (at: number): number => view.getUint32(at, !bigEndian);
  if (file[4] !== CLASS_32 || half(18) !== ARM) refuse('it is not for 32-bit ARM; build it with -mcpu=xscale');
  if (half(16) !== EXECUTABLE) refuse('it is not an executable with fixed addresses; link it with -static -no-pie');
  if (word(36) & FLAG_BE8) refuse('it is BE-8, which came with ARMv6; build it with -mcpu=xscale');
  if (half(42) < SEGMENT_HEADER_BYTES) refuse('its program headers are damaged');
  if (word(28) + half(42) * half(44) > file.length) refuse('it ends within its program headers; copy it again');

  const segments: Segment[] = [];
  let total = 0;
  for (let index = 0, at = word(28); index < half(44); index++, at += half(42)) {
    const [type, offset, virtual, physical, stored, size] = [0, 1, 2, 3, 4, 5].map((field) => word(at + 4 * field));
    if (type === SegmentType.Interpreter) refuse('it needs a dynamic linker; link it with -static');
    if (type !== SegmentType.Load || size === 0) continue;
    if (stored > size || (total += size) > 2 ** 30) refuse(`the header of its segment ${index} is damaged`);
    if (stored > 0 && offset + stored > file.length) refuse(`it ends within its segment ${index}; copy it again`);
    segments.push({ virtual, physical, size, contents: file.subarray(offset, offset + stored) });
  }
  return { bigEndian, entry: word(24), segments };
}

function refuse(problem: string): never {
  throw new ImageError('elf', problem);
}
