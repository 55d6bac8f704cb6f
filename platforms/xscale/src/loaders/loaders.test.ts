import { gzipSync } from 'node:zlib';
import { Random } from '@ixp400/ixp4xx';
import { armBytes, elfFile, testCore } from '@ixp400/testing';
import { describe, expect, it } from 'vitest';
import { ImageError, loadElf, loadLinux, machineNeeds } from '../index.js';
import { parseDeviceTree, stringsOf } from './device-tree.js';

/** What dtc makes of a root with a model, a compatible, memory@0 of 16 MB, an alias serial0 and bootargs of "quiet". */
const TREE = Buffer.from(
  '0A3+7QAAAToAAAA4AAABCAAAACgAAAARAAAAEAAAAAAAAAAyAAAA0AAAAAAAAAAAAAAAAAAAAAAAAAABAAAAAAAAAAMAAAAFAAAAAFRlc3QAAAAA' +
    'AAAAAwAAAA0AAAAGaW50ZWwsaXhwNDJ4AAAAAAAAAAFtZW1vcnlAMAAAAAAAAAADAAAABwAAABFtZW1vcnkAAAAAAAMAAAAIAAAAHQAAAAABAAAA' +
    'AAAAAgAAAAFhbGlhc2VzAAAAAAMAAAARAAAAIS9zZXJpYWxAYzgwMDEwMDAAAAAAAAAAAgAAAAFjaG9zZW4AAAAAAAMAAAAGAAAAKXF1aWV0AAAA' +
    'AAAAAgAAAAIAAAAJbW9kZWwAY29tcGF0aWJsZQBkZXZpY2VfdHlwZQByZWcAc2VyaWFsMABib290YXJncwA=',
  'base64',
);
const ELF = elfFile(armBytes('e3a0002a eafffffe @ mov r0, #42; b .'));

/** A big-endian zImage: the header, the table of sizes, and a payload that unpacks to 100,000 bytes. */
function zImage(): Buffer {
  const payload = gzipSync(Buffer.alloc(100_000, 'Linux'), { level: 9 });
  const [end, sizeAt] = [0, -4].map((less) => (0x4c + payload.length + less).toString(16).padStart(8, '0'));
  const header = `${'e1a00000'.repeat(8)} eafffffe 016f2818 00000000 ${end} 04030201 45454545 0000003c
    00000004 5a534c4b ${sizeAt} 00100000`;
  return Buffer.concat([armBytes(header), payload.fill(3, 9, 10)]);
}

const changed = (file: Buffer, at: number, hex: string) => Buffer.from(file).fill(hex, at, at + hex.length / 2, 'hex');

describe('loadElf', () => {
  it('readies the core for the program', async () => {
    const { core, run, values } = testCore({});
    loadElf(core, ELF);
    await run();
    expect(values(0, 13, 15)).toEqual([42, 8 << 20, 0x8004]);
  });

  it.each<[Buffer, RegExp]>([
    [Buffer.alloc(0), /it is empty/],
    [Buffer.from('#!/bin/sh'), /it is not an ELF file/],
    [zImage(), /it is a zImage, not an ELF file/],
    [ELF.subarray(0, 40), /ends within its header/],
    [ELF.subarray(0, 60), /ends within its program headers/],
    [ELF.subarray(0, -1), /ends within its segment 0/],
    [changed(ELF, 18, '003e'), /not for 32-bit ARM/],
    [changed(ELF, 16, '0003'), /not an executable with fixed addresses/],
    [changed(ELF, 36, '0580'), /BE-8/],
    [changed(ELF, 24, '00009000'), /entry point, 0x00009000/],
    [elfFile(ELF, 0xc0008000), /at 0xc0008000, and SDRAM ends at 0x00800000/],
  ])('refuses file %#, naming the cause', (file, cause) => {
    expect(() => loadElf(testCore({}).core, file)).toThrow(cause);
  });
});

describe('loadLinux', () => {
  it("follows the kernel's booting.rst, and tells the tree of the memory, command line and RAM disk", () => {
    const { core, values } = testCore({});
    const initrd = Buffer.from('a RAM disk');
    loadLinux(core, { kernel: zImage(), deviceTree: TREE, initrd, append: 'root="é"' });
    const [zero, machine, treeAt, pc] = values(0, 1, 2, 15);
    expect([zero, machine, treeAt % 8, core.registers.cpsr, core.bigEndian]).toEqual([0, 0xffffffff, 0, 0xd3, true]);
    expect(pc, 'clear of the unpacked kernel and its BSS').toBeGreaterThan(0x8000 + 100_000 + 0x100000);
    expect(Buffer.from(core.readMemory(pc, zImage().length))).toEqual(zImage());

    const [memory, , chosen] = parseDeviceTree(core.readMemory(treeAt, 0x1000)).root.children;
    const [start, end] = ['start', 'end'].map(
      (name) => chosen.properties.get(`linux,initrd-${name}`)?.readUInt32BE() ?? 0,
    );
    expect(memory.properties.get('reg')?.toString('hex')).toBe('0000000000800000');
    expect(stringsOf(chosen, 'bootargs')).toEqual(['quiet root="é"']);
    expect(Buffer.from(core.readMemory(start, end - start))).toEqual(initrd);
  });

  it('reads what machine a tree is for', () => {
    expect(machineNeeds(TREE)).toEqual({ model: 'Test', family: 'ixp42x', sdramMegabytes: 16, firstUart: 1 });
  });

  it.each([
    [{ kernel: ELF }, 'kernel', /perhaps vmlinux/],
    [{ kernel: changed(zImage(), 0, '27051956').fill(0, 0x24, 0x28) }, 'kernel', /U-Boot uImage/],
    [{ kernel: zImage().subarray(0, 100) }, 'kernel', /has 100 of its/],
    [{ kernel: changed(zImage(), 0x70, 'ffff') }, 'kernel', /compressed kernel is damaged/],
    [{ deviceTree: Buffer.from('// SPDX\n/dts-v1/;') }, 'deviceTree', /compile it with dtc/],
    [{ deviceTree: TREE.subarray(0, 100) }, 'deviceTree', /has 100 of its/],
    [{ initrd: Buffer.alloc(4 << 20) }, 'initrd', /9 MB are needed, and the board has 8/],
  ])('refuses images %#, naming the file and the cause', (images, image, cause) => {
    const load = () => loadLinux(testCore({}).core, { kernel: zImage(), deviceTree: TREE, ...images });
    expect(load).toThrow(cause);
    expect(load).toThrow(expect.objectContaining({ image }) as Error);
  });
});

it('loads or refuses any damaged file, and fails in no other way', () => {
  const { core } = testCore({});
  const random = new Random(1);
  const kernel = zImage();
  const damaged = (file: Buffer) => {
    const copy = Buffer.from(file.subarray(0, random.below(8) ? file.length : random.below(file.length)));
    for (let count = random.below(3); count >= 0; count--)
      copy[random.below(copy.length)] = random.below(2) * random.below(256);
    return copy;
  };
  const loads = [
    () => loadElf(core, damaged(ELF)),
    () => loadLinux(core, { kernel: damaged(kernel), deviceTree: TREE }),
    () => loadLinux(core, { kernel, deviceTree: damaged(TREE) }),
  ];
  let refused = 0;
  for (let round = 0; round < 1500; round++) {
    try {
      loads[round % 3]();
    } catch (error) {
      expect(error, `round ${round}`).toBeInstanceOf(ImageError);
      refused++;
    }
  }
  expect(refused).toBeGreaterThan(500);
});
