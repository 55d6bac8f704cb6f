// JavaScript for loads and stores. It serves only aligned accesses to pages in the page cache, and leaves any other to the
// interpreter before it has changed anything. So translated code never meets an abort, a register or its own page.
import { BYTES_OF, PC, type Form } from '../isa/instruction.js';
import { IN_PAGE, PAGE_BITS, PAGE_BYTES, tableFor } from '../system/page-cache.js';
import { emitOperand } from './emit-compute.js';
import type { Site } from './site.js';

const VIEW_TYPES = {
  word: 'Int32',
  double: 'Int32',
  half: 'Uint16',
  signedHalf: 'Int16',
  byte: 'Uint8',
  signedByte: 'Int8',
} as const;

/** Turns the virtual address in `a` into an offset into SDRAM in `p`. */
function emitLookUp(site: Site, user: boolean, loads: boolean, alignment: number, alsoBailIf = ''): string {
  const page = `pages[${tableFor(user, !loads)} + (a >>> ${PAGE_BITS})]`;
  return `p = ${page} | a & ${IN_PAGE}; if ((p & ${(1 << 31) | (alignment - 1)}) !== 0${alsoBailIf}) ${site.bail}`;
}

export function emitTransfer(site: Site, form: Form<'transfer'>): string {
  const { loads, width, rd, rn, indexing } = form;
  const size = BYTES_OF[width];
  const indexed = `${site.get(rn)} ${form.subtracts ? '-' : '+'} ${emitOperand(site, form.offset)} | 0`;
  const address = indexing === 'post' ? `a = ${site.get(rn)}; b = ${indexed};` : `a = ${indexed};`;
  const lookUp = address + emitLookUp(site, form.asUser || site.user, loads, size);
  const writeBack = indexing === 'offset' ? '' : site.set(rn, indexing === 'post' ? 'b' : 'a');
  const at = site.facts.littleEndian && size < 4 ? `p ^ ${4 - size}` : 'p';
  const type = VIEW_TYPES[width];

  if (!loads) {
    const second = width === 'double' ? `ram.setInt32(p + 4, ${site.get(rd + 1)});` : '';
    return `${lookUp} ram.set${type}(${at}, ${site.get(rd)});${second}${writeBack}`;
  }
  if (rd === PC) return `${lookUp}${writeBack} t = ram.getInt32(p);${site.exchange()}`;
  const second = width === 'double' ? site.set(rd + 1, 'ram.getInt32(p + 4)') : '';
  return lookUp + writeBack + site.set(rd, `ram.get${type}(${at})`) + second;
}

export function emitBlock(site: Site, { loads, rn, list, start, step }: Form<'block'>): string {
  const crossesPage = ` || (a & ${IN_PAGE}) > ${PAGE_BYTES - 4 * list.length}`;
  const lookUp = `a = ${site.get(rn)} + ${start} | 0;${emitLookUp(site, site.user, loads, 4, crossesPage)}`;
  const writeBack = step === 0 ? '' : site.set(rn, `${site.get(rn)} + ${step} | 0`);
  const moves = list.map((index, place) => {
    if (!loads) return `ram.setInt32(p + ${4 * place}, ${site.get(index)});`;
    const word = `ram.getInt32(p + ${4 * place})`;
    return index === PC ? `t = ${word};${site.exchange()}` : site.set(index, word);
  });
  return lookUp + (loads ? writeBack + moves.join('') : moves.join('') + writeBack);
}
