import { crc32, gzipSync } from 'node:zlib';
import { Random } from '@ixp400/ixp4xx';
import { armBytes, elfFile, testCore } from '@ixp400/testing';
import { describe, expect, it } from 'vitest';
import { deviceTreeIn, ImageError, loadElf, loadLinux, machineNeeds } from '../index.js';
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

/** As `mkimage -A arm` makes it. */
function uImage(data: Buffer, type = 2, compression = 0): Buffer {
  const header = Buffer.alloc(64);
  header.writeUInt32BE(0x27051956, 0);
  header.writeUInt32BE(data.length, 12);
  header.writeUInt32BE(crc32(data), 24);
  header.set([5, 2, type, compression], 28);
  header.writeUInt32BE(crc32(header), 4);
  return Buffer.concat([header, data]);
}
const IMAGE = Buffer.concat([armBytes('e1a00000'.repeat(16)), Buffer.from('Linux version 6.')]);

const changed = (file: Buffer, at: number, hex: string) => Buffer.from(file).fill(hex, at, at + hex.length / 2, 'hex');

describe('loadElf', () => {
  it('readies the core for the program', async () => {
    const { core, run, values } = testCore({});
    loadElf(core, ELF);
    await run();
    expect(values(0, 13, 15)).toEqual([42, 8 << 20, 0x8004]);
  });

  it.each([0x10008000, 0x50000100])('runs a program that is linked at %i, with the UARTs running', async (address) => {
    const { board, core, run } = testCore({});
    const shown: number[] = [];
    board.serial.fast.onByte((byte) => shown.push(byte));
    const program = armBytes('e3a00332 e3a0102a e5801000 eafffffe @ a star to UART 0');
    loadElf(core, elfFile(program, address), board.bootFlash);
    await run();
    expect([shown, core.registers.pc]).toEqual([[42], address + 12]);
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
    const [start, end] = ['start', 'end'].map((name) =>
      Buffer.from(chosen.properties.get(`linux,initrd-${name}`) ?? []).readUInt32BE(),
    );
    expect(Buffer.from(memory.properties.get('reg') ?? []).toString('hex')).toBe('0000000000800000');
    expect(stringsOf(chosen, 'bootargs')).toEqual(['quiet root="é"']);
    expect(Buffer.from(core.readMemory(start, end - start))).toEqual(initrd);
  });

  it.each([
    ['an Image', IMAGE, true],
    ['a little-endian Image', Buffer.concat([armBytes('0000a0e1'.repeat(16)), IMAGE.subarray(64)]), false],
    ['a gzipped Image in a uImage', uImage(gzipSync(IMAGE), 2, 1), true],
    ['a vmlinux', elfFile(IMAGE, 0xc0008000), true],
  ])('starts %s at 0x8000', (_, kernel, bigEndian) => {
    const { core } = testCore({});
    loadLinux(core, { kernel, deviceTree: TREE });
    expect([core.registers.pc, core.bigEndian]).toEqual([0x8000, bigEndian]);
    expect(Buffer.from(core.readMemory(0x8040, 5)).toString()).toBe('Linux');
  });

  it('takes an appended tree off, so that the kernel reads the completed one', () => {
    const { core } = testCore({});
    const kernel = uImage(Buffer.concat([zImage(), TREE]));
    expect(deviceTreeIn(kernel)).toEqual(TREE);
    loadLinux(core, { kernel, deviceTree: TREE });
    expect([...core.readMemory(core.registers.pc + zImage().length, 4)]).toEqual([0, 0, 0, 0]);
  });

  it("gives an old kernel its machine number, and the ATAGs of the kernel's setup.h at 0x100", () => {
    const { core, values } = testCore({});
    loadLinux(core, { kernel: IMAGE, machineNumber: 245, append: 'ro', initrd: uImage(Buffer.from('disk'), 3) });
    expect(values(0, 1, 2)).toEqual([0, 245, 0x100]);
    expect(Buffer.from(core.readMemory(0x100, 72))).toEqual(
      armBytes(`00000005 54410001 00000001 00001000 00000000  00000004 54410002 00800000 00000000
        00000003 54410009 726f0000  00000004 54420005 00300000 00000004  00000000 00000000`),
    );
    expect(Buffer.from(core.readMemory(0x300000, 4)).toString()).toBe('disk');
  });

  it('reads what machine a tree is for', () => {
    expect(machineNeeds(TREE)).toEqual({ model: 'Test', family: 'ixp42x', sdramMegabytes: 16, firstUart: 1 });
  });

  it.each([
    [{ kernel: Buffer.from(IMAGE).swap32() }, 'kernel', /--reverse-bytes=4/],
    [
      { kernel: Buffer.concat([zImage().subarray(0, 0x4c), Buffer.from('-- System halted')]).swap32() },
      'kernel',
      /--reverse-bytes=4/,
    ],
    [{ kernel: ELF }, 'kernel', /ELF file, but not of Linux/],
    [{ kernel: changed(zImage(), 0, '27051956').fill(0, 0x24, 0x28) }, 'kernel', /header is damaged/],
    [{ kernel: changed(uImage(zImage()), 100, 'ff') }, 'kernel', /data is damaged/],
    [{ kernel: uImage(zImage(), 2, 3) }, 'kernel', /compressed with lzma/],
    [{ kernel: uImage(zImage(), 3) }, 'kernel', /other than a kernel/],
    [{ kernel: TREE }, 'kernel', /it is a device tree, not a kernel/],
    [{ kernel: Buffer.from('Linux version 6') }, 'kernel', /it is not a kernel/],
    [{ kernel: zImage().subarray(0, 100) }, 'kernel', /has 100 of its/],
    [{ kernel: changed(zImage(), 0x70, 'ffff') }, 'kernel', /compressed kernel is damaged/],
    [{ deviceTree: Buffer.from('// SPDX\n/dts-v1/;') }, 'deviceTree', /compile it with dtc/],
    [{ deviceTree: TREE.subarray(0, 100) }, 'deviceTree', /has 100 of its/],
    [{ initrd: Buffer.alloc(7 << 20) }, 'initrd', /9 MB are needed, and the board has 8/],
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
    () => loadLinux(core, { kernel: damaged(elfFile(IMAGE, 0xc0008000)), machineNumber: 1 }),
    () => loadLinux(core, { kernel: damaged(uImage(IMAGE)), machineNumber: 1 }),
    () =>
      loadLinux(core, {
        kernel: uImage(damaged(Buffer.concat([armBytes('00000050 00000000'), IMAGE])), 4),
        machineNumber: 1,
      }),
  ];
  let refused = 0;
  for (let round = 0; round < 1500; round++) {
    try {
      loads[round % loads.length]();
    } catch (error) {
      expect(error, `round ${round}`).toBeInstanceOf(ImageError);
      refused++;
    }
  }
  expect(refused).toBeGreaterThan(500);
});
