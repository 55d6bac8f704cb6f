import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { Ixp4xx, type PartName } from '@ixp400/ixp4xx';
import { NpeImage } from '@ixp400/npedl';
import { ixp400, scratchFolder } from '@ixp400/testing';
import { describe, expect, it } from 'vitest';
import { firmwareFiles, type FirmwareReport } from './firmware.js';

/** Makes the checks of Linux's npe_load_firmware, downloads the file as it does, and gives the NPE that then runs. */
function loadAsLinux(file: Uint8Array, npe: number, part: PartName) {
  const log: string[] = [];
  const chip = new Ixp4xx({ chip: part, sdramMegabytes: 8, log: (line) => log.push(line) });
  const is42x = chip.part.family === 'ixp42x';
  const bytes = Buffer.from(file);
  const [magic, id, size, ...data] = Array.from({ length: bytes.length / 4 }, (_, at) => bytes.readUInt32BE(4 * at));
  expect([magic, 12 + 4 * size, (id >> 24) & 0xf]).toEqual([0xfeedf00d, file.length, npe]);
  if (is42x) expect(id >>> 28).toBe(0);

  const base = 0xc8006000 + 0x1000 * npe;
  const end = data.findIndex((word, at) => at % 2 === 0 && word === 0xf);
  expect(end).toBeGreaterThan(0);
  for (let entry = 0; entry < end; entry += 2) {
    const [type, offset] = data.slice(entry);
    const [address, length] = data.slice(offset);
    const memoryWords = !is42x || (type === 0 && npe === 0) ? 0x1000 : 0x800;
    expect([0, 1]).toContain(type);
    expect(offset).toBeGreaterThan(end);
    expect(offset + 2 + length).toBeLessThanOrEqual(size);
    expect(address + length).toBeLessThanOrEqual(memoryWords);
    for (let word = 0; word < length; word++) {
      chip.bus.write32(base + 4, data[offset + 2 + word]);
      chip.bus.write32(base, address + word);
      chip.bus.write32(base + 8, type === 0 ? 0x11 : 0x13);
    }
  }
  for (const command of [0x04, 0x02]) chip.bus.write32(base + 8, command);
  expect([chip.bus.read32(base + 8) >>> 31, chip.npes[npe].imageId, log]).toEqual([1, id, []]);
  return { chip, base, id };
}

describe('the firmware files', () => {
  it.each(['ixp425', 'ixp465'] as const)("pass Linux's loader on an %s, which knows each as ours", (chip) => {
    const files = firmwareFiles({ chip });
    expect(files.map(({ name }) => name)).toEqual(['NPE-A', 'NPE-B', 'NPE-C']);
    expect(files.map(({ bytes }, npe) => loadAsLinux(bytes, npe, chip).id)).toEqual([0x90000, 0x1000200, 0x2040200]);
  });

  it.each(Object.entries(NpeImage))('can hold %s', (name, id) => {
    const npe = (id >> 24) & 0xf;
    const option = ['npeA', 'npeB', 'npeC'][npe];
    const [byName, byId] = [name.toLowerCase(), id.toString(16)].map(
      (wanted) => firmwareFiles({ chip: 'ixp465', [option]: wanted })[npe],
    );
    expect(byName).toEqual(byId);
    expect(loadAsLinux(byId.bytes, npe, 'ixp465').id).toBe(id);
  });

  // ixp4xx_crypto takes 3 as crypto without AES, 4 and 5 as with it, and anything else as none.
  it.each([
    ['ixp425', 4],
    ['ixp425-a0', 3],
    ['ixp420', 0],
  ] as const)("have NPE C of an %s announce the part's crypto", (part, functionality) => {
    const { chip, base } = loadAsLinux(firmwareFiles({ chip: part })[2].bytes, 2, part);
    chip.clock.spend(100_000);
    const [, status] = [chip.bus.read32(base + 0x38), chip.bus.read32(base + 0x38)];
    expect(status >>> 16).toBe(0x200 | functionality);
  });
});

describe('ixp400 firmware', () => {
  it('makes the folder, writes the files, and says so', () => {
    const folder = scratchFolder()('lib/firmware');
    expect(ixp400(['firmware', folder]).stdout).toMatch(
      /NPE-A {2}0x00090000 {2}NPEA_HSS_2_PORT\n.*NPE-B.*\n.*NPE-C.*\n$/,
    );
    const { status, stdout } = ixp400(['firmware', folder, '--npe-c', '0x02050200', '--json']);
    const { files } = JSON.parse(stdout) as FirmwareReport;
    expect([status, readdirSync(folder)]).toEqual([0, ['NPE-A', 'NPE-B', 'NPE-C']]);
    expect(loadAsLinux(readFileSync(files[2].path), 2, 'ixp425').id).toBe(0x02050200);
  });

  it.each([
    [['--npe-b', '0x02000200'], /--npe-b: NPE B has no image '0x02000200'; use one of 0x01000200, /],
    [['--npe-a', '0x10800200'], /--npe-a: image 0x10800200 needs an IXP46x, not an ixp425/],
    [['--npe-c', 'aes\n'], /--npe-c: NPE C has no image/],
    [['--chip', 'ixp999'], /--chip: there is no ixp999/],
  ])('refuses %j in one line, and makes nothing', (options, message) => {
    const folder = scratchFolder()('firmware');
    const { status, stderr } = ixp400(['firmware', folder, ...options]);
    expect([status, stderr.split('\n'), existsSync(folder)]).toEqual([2, [expect.stringMatching(message), ''], false]);
  });

  it('leaves the old files as they were if one cannot be written', () => {
    const path = scratchFolder();
    writeFileSync(path('NPE-A'), 'old');
    mkdirSync(path('NPE-C'));
    const { status, stderr } = ixp400(['firmware', path('.')]);
    expect([status, stderr]).toEqual([2, expect.stringMatching(/cannot write .*NPE-C: it is a folder/)]);
    expect([readdirSync(path('.')), readFileSync(path('NPE-A'), 'utf8')]).toEqual([['NPE-A', 'NPE-C'], 'old']);
    expect(ixp400(['firmware', path('NPE-A')]).stderr).toMatch(/it is a file; name a folder\n$/);
  });
});
