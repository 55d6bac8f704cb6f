// The code for loads and stores. It serves only aligned accesses to pages in the page cache, and leaves any other to the
// interpreter before it has changed anything. So translated code never meets an MMU's abort, or stores to its own page.
import { BYTES_OF, PC, type Form, type Width } from '../isa/instruction.js';
import { FUEL } from '../registers.js';
import { IN_PAGE, MISS, PAGE_BITS, PAGE_BYTES, tableFor } from '../system/page-cache.js';
import * as wasm from '../wasm/code.js';
import { add, and, or, shiftLeft, shiftRight, type Code } from '../wasm/code.js';
import { emitOperand } from './emit-compute.js';
import { A, B, P, T, type Site } from './site.js';

// A page's code imports `touchDevice`, which is given an address, the access's size with these bits, and a value to store.
export const DEVICE_SIZE_BITS = 7;
export const DEVICE_IS_USERS = 1 << 3;
export const DEVICE_WRITES = 1 << 4;

/** SDRAM is big-endian, and WebAssembly has no instruction that reverses bytes. It spoils `T`. */
function reversed(word: Code): Code {
  return or(wasm.rotateRight(and(T.keep(word), 0x00ff00ff), 8), wasm.rotateLeft(and(T.get, 0xff00ff00), 8));
}

function reversedHalf(half: Code): Code {
  return or(shiftLeft(T.keep(half), 8), and(shiftRight(T.get, 8), 0xff));
}

function emitLoad(width: Width, at: Code, offset: number): Code {
  if (width === 'word' || width === 'double') return reversed(wasm.load32(at, offset));
  if (width === 'half') return and(reversedHalf(wasm.load16(at, offset)), 0xffff);
  if (width === 'signedHalf') return wasm.signedHalf(reversedHalf(wasm.load16(at, offset)));
  return (width === 'byte' ? wasm.load8 : wasm.loadSigned8)(at, offset);
}

function emitStore(width: Width, at: Code, offset: number, value: Code): Code {
  if (width === 'byte') return wasm.store8(at, offset, value);
  return width === 'half' ? wasm.store16(at, offset, reversedHalf(value)) : wasm.store32(at, offset, reversed(value));
}

/** The page cache's entry for the address in `A`. */
function emitEntry(site: Site, user: boolean, loads: boolean): Code {
  const table = site.facts.workspace.pages.byteOffset + 4 * tableFor(user, !loads);
  return wasm.load32(shiftLeft(shiftRight(A.get, PAGE_BITS), 2), table);
}

/** Turns the virtual address in `A` into an offset into SDRAM in `P`. One test finds both a miss and a misalignment. */
function emitLookUp(site: Site, entry: Code, alignment: number): Code {
  return site.bailIf(and(P.keep(or(entry, and(A.get, IN_PAGE))), (1 << 31) | (alignment - 1)));
}

/** Where in SDRAM a word is loaded from, if it lies in the code's own page, as a literal does. That page can be read. */
function literalOf(site: Site, { loads, width, rn, offset, subtracts }: Form<'transfer'>): number | undefined {
  if (!loads || width !== 'word' || rn !== PC || offset.kind !== 'immediate') return undefined;
  const place = (site.pc + (subtracts ? -offset.value : offset.value) - site.facts.address) | 0;
  return place >= 0 && place < PAGE_BYTES && place % 4 === 0 ? site.facts.page + place : undefined;
}

export function emitTransfer(site: Site, form: Form<'transfer'>): Code {
  const { loads, width, rd, rn, indexing } = form;
  const assign = (value: Code): Code => (rd === PC ? site.exchange(value) : site.set(rd, value));
  const literal = literalOf(site, form);
  if (literal !== undefined) return assign(emitLoad(width, 0, literal));

  const size = BYTES_OF[width];
  const offset = emitOperand(site, form.offset);
  const base = indexing === 'post' ? A.keep(site.get(rn)) : site.get(rn);
  const indexed = offset === 0 ? base : (form.subtracts ? wasm.subtract : add)(base, offset);
  const writeBack = indexing === 'offset' ? wasm.NOTHING : site.set(rn, indexing === 'post' ? B.get : A.get);
  const entry = emitEntry(site, form.asUser || site.user, loads);
  const at = site.facts.littleEndian && size < 4 ? wasm.xor(P.get, 4 - size) : P.get;
  const move = (index: number, place: number): Code =>
    loads ? site.set(index, emitLoad(width, at, place)) : emitStore(width, at, place, site.get(index));
  const moves = loads && rd === PC ? assign(emitLoad(width, at, 0)) : [move(rd, 0), size === 8 ? move(rd + 1, 4) : []];
  return [
    (indexing === 'post' ? B : A).set(indexed),
    size < 8 && rd !== PC && site.facts.touchesDevice(site.offset)
      ? emitDeviceAccess(site, form, entry, writeBack)
      : [],
    emitLookUp(site, entry, size),
    loads ? [writeBack, moves] : [moves, writeBack],
  ];
}

/**
 * Serves the access if it is to a block on the bus. That ends the slice, and the call begins the next if nothing else is
 * due. Anything may have changed meanwhile, this very code too, so it goes on by way of the dispatcher.
 */
function emitDeviceAccess(site: Site, form: Form<'transfer'>, entry: Code, writeBack: Code): Code {
  const { loads, width, rd } = form;
  const size = BYTES_OF[width];
  const access = size | (form.asUser || site.user ? DEVICE_IS_USERS : 0) | (loads ? 0 : DEVICE_WRITES);
  const spare = width === 'signedByte' || width === 'signedHalf' ? 32 - 8 * size : 0;
  return wasm.when(and(wasm.less(entry, MISS), wasm.isZero(and(A.get, size - 1))), [
    [site.set(PC, site.pc), site.set(FUEL, site.fuelAfter)],
    T.set(wasm.call(0, [A.get, access, loads ? 0 : site.get(rd)])),
    writeBack,
    loads ? site.set(rd, wasm.shiftSigned(shiftLeft(T.get, spare), spare)) : wasm.NOTHING,
    [site.set(PC, site.next), wasm.giveBack(site.get(FUEL))],
  ]);
}

export function emitBlock(site: Site, { loads, rn, list, start, step }: Form<'block'>): Code {
  const writeBack = step === 0 ? wasm.NOTHING : site.set(rn, add(A.get, step - start));
  const moves = list.map((index, place) => {
    if (!loads) return emitStore('word', P.get, 4 * place, site.get(index));
    const word = emitLoad('word', P.get, 4 * place);
    return index === PC ? site.exchange(word) : site.set(index, word);
  });
  return [
    site.bailIf(wasm.above(and(A.keep(add(site.get(rn), start)), IN_PAGE), PAGE_BYTES - 4 * list.length)),
    emitLookUp(site, emitEntry(site, site.user, loads), 4),
    loads ? [writeBack, moves] : [moves, writeBack],
  ];
}
