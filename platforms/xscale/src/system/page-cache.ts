export const PAGE_BITS = 12;
export const PAGE_BYTES = 1 << PAGE_BITS;
export const IN_PAGE = PAGE_BYTES - 1;

/** The group of the pages that were allowed without a look at their permissions. The other groups are the sixteen domains. */
export const UNCHECKED = 16;

export const PAGES = 1 << (32 - PAGE_BITS);
export const TABLE_ENTRIES = 4 * PAGES;
/** Negative, and with every low bit set, so that one test of an address finds both a miss and a misalignment. */
export const MISS = -1;
/** A guest that never invalidates its TLB must not make a group grow for ever. */
const MOST_PER_GROUP = 1 << 15;

/** Where in {@link PageCache.table} the pages for one kind of access begin. */
export function tableFor(user: boolean, writing: boolean): number {
  return ((user ? 2 : 0) + (writing ? 1 : 0)) * PAGES;
}

/** The entry for a page of a block on the bus. It is below {@link MISS}, so whatever wants SDRAM takes it for a miss. */
export function deviceEntry(physical: number, pageBit: boolean): number {
  return (1 << 31) | ((physical >>> PAGE_BITS) << 1) | (pageBit ? 1 : 0);
}

/** The physical address of the page in a {@link deviceEntry}, whose lowest bit is the P bit. */
export function devicePageOf(entry: number): number {
  return (entry >> 1) << PAGE_BITS;
}

function megabyteOf(entry: number): number {
  return (entry & (PAGES - 1)) >> (20 - PAGE_BITS);
}

/** Some entries of the table, and the offsets that they hold while they are shown. */
class Group {
  readonly entries: number[] = [];
  readonly offsets: number[] = [];
  length = 0;
}

/** Stands in for the TLBs: where each virtual page lies, in SDRAM or on the bus, for the accesses that need no more thought. */
export class PageCache {
  readonly table: Int32Array;
  readonly #groups = Array.from({ length: UNCHECKED + 1 }, () => new Group());
  /** For each virtual megabyte, whether it may have entries. A kernel invalidates a range one page at a time. */
  readonly #megabytes = new Uint8Array(1 << 12);

  constructor(table: Int32Array) {
    this.table = table.fill(MISS);
  }

  add(entry: number, offset: number, groupNumber: number): void {
    const group = this.#groups[groupNumber];
    if (group.length === MOST_PER_GROUP) this.forgetGroup(groupNumber);
    this.table[entry] = offset;
    this.#megabytes[megabyteOf(entry)] = 1;
    group.entries[group.length] = entry;
    group.offsets[group.length++] = offset;
  }

  /** Hides a domain's pages, or shows them again. Linux closes its user domain at each system call. */
  show(domain: number, shown: boolean): void {
    const { entries, offsets, length } = this.#groups[domain];
    for (let index = 0; index < length; index++) this.table[entries[index]] = shown ? offsets[index] : MISS;
  }

  forgetAll(): void {
    for (let group = 0; group <= UNCHECKED; group++) this.forgetGroup(group);
  }

  forgetGroup(groupNumber: number): void {
    const group = this.#groups[groupNumber];
    while (group.length > 0) this.table[group.entries[--group.length]] = MISS;
  }

  /** Forgets the megabyte around an address, since one TLB entry may cover that much. */
  forgetAround(address: number): void {
    const megabyte = address >>> 20;
    if (this.#megabytes[megabyte]) this.#forget((entry) => megabyteOf(entry) === megabyte);
    this.#megabytes[megabyte] = 0;
  }

  /** Has every store to a page of SDRAM take the slow way. */
  forgetWritesTo(page: number): void {
    this.#forget((entry, offset) => (entry & PAGES) !== 0 && offset === page);
  }

  #forget(matches: (entry: number, offset: number) => boolean): void {
    for (const group of this.#groups) {
      const { entries, offsets } = group;
      for (let index = group.length - 1; index >= 0; index--) {
        if (!matches(entries[index], offsets[index])) continue;
        this.table[entries[index]] = MISS;
        entries[index] = entries[--group.length];
        offsets[index] = offsets[group.length];
      }
    }
  }
}
