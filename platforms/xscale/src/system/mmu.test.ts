import { CoreBus, Ixp4xx } from '@ixp400/ixp4xx';
import { describe, expect, it } from 'vitest';
import { Abort } from './abort.js';
import { Control, Mmu, type Access } from './mmu.js';

// The formats, permissions and status codes are those of the ARM Architecture Reference Manual, chapter B3 (ARMv5).
const ADDRESS = 0x12345678;
const FIRST_PLACE = 0x4000 + 4 * 0x123;
const DOMAIN_5 = 5 << 5;
const COARSE = 0x8000 | DOMAIN_5 | 1;
const FINE = 0x9000 | DOMAIN_5 | 3;

function mmuWith(first: number, second = 0) {
  const chip = new Ixp4xx({ sdramMegabytes: 8 });
  const mmu = Object.assign(new Mmu(new CoreBus(chip.bus, chip.expansionBus)), {
    control: Control.Mmu | Control.BigEndian,
    tableBase: 0x4000,
    domainAccess: 1 << 10,
  });
  chip.sdram.write32(FIRST_PLACE, first);
  chip.sdram.write32(0x8000 + 4 * 0x45, second);
  chip.sdram.write32(0x9000 + 4 * 0x115, second);
  return mmu;
}

function outcome(mmu: Mmu, access: Access = 'read', user = false, address = ADDRESS) {
  try {
    return mmu.translate(address, access, user) >>> 0;
  } catch (error) {
    if (!(error instanceof Abort)) throw error;
    return { status: error.status, address: error.address };
  }
}

describe('the MMU', () => {
  it.each([
    ['a section', 0xabc00c02 | DOMAIN_5, 0, 0xabc45678],
    ['a large page', COARSE, 0xabcd0ff1, 0xabcd5678],
    ['a small page', COARSE, 0xabcdeff2, 0xabcde678],
    ["XScale's extended small page", COARSE, 0xabcde033, 0xabcde678],
    ['a small page in a fine table', FINE, 0xabcdeff2, 0xabcde678],
    ['a tiny page', FINE, 0xabcdec33, 0xabcdee78],
  ])('translates through %s', (_, first, second, physical) => {
    expect(outcome(mmuWith(first, second), 'write', true)).toBe(physical);
  });

  it.each([
    ['no section', 0, 0, 0x05],
    ['no page', COARSE, 0, 0x57],
    ['a section of a closed domain', 0xc02 | (6 << 5), 0, 0x69],
    ['a page of a closed domain', COARSE + 32, 0xff2, 0x6b],
    ['a forbidden section', 0x002 | DOMAIN_5, 0, 0x5d],
    ["a small page's forbidden quarter", COARSE, 0xf32, 0x5f],
    ["a large page's forbidden quarter", COARSE, 0xf31, 0x5f],
    ['a table where nothing is', 0xa0000001 | DOMAIN_5, 0, 0x5e],
  ])('aborts for %s', (_, first, second, status) => {
    expect(outcome(mmuWith(first, second))).toEqual({ status, address: ADDRESS });
  });

  it.each([
    [0, 0, '--', '--'],
    [0, Control.System, 'r-', '--'],
    [0, Control.Rom, 'r-', 'r-'],
    [1, 0, 'rw', '--'],
    [2, 0, 'rw', 'r-'],
    [3, 0, 'rw', 'rw'],
  ])('with AP %i and control bits %i gives the kernel %s and a user %s', (permission, bits, kernel, user) => {
    const mmu = mmuWith(2 | DOMAIN_5 | (permission << 10));
    mmu.control |= bits;
    const rights = (asUser: boolean) =>
      (['read', 'write'] as const)
        .map((access) => (outcome(mmu, access, asUser) === 0x45678 ? access[0] : '-'))
        .join('');
    expect([rights(false), rights(true)]).toEqual([kernel, user]);
    mmu.domainAccess = 3 << 10;
    expect(rights(true), 'a manager is not checked').toBe('rw');
  });

  it('relocates the lowest 32 MB by the process id', () => {
    const mmu = Object.assign(mmuWith(0xabc00c02 | DOMAIN_5), { processId: 0x12000000 });
    expect(outcome(mmu, 'read', false, 0x00345678)).toBe(0xabc45678);
    expect(outcome(mmu, 'read', false, 0x02345678)).toEqual({ status: 5, address: 0x02345678 });
  });
});
