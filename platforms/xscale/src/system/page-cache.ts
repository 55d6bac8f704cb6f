export const PAGE_BITS = 12;
export const PAGE_BYTES = 1 << PAGE_BITS;
export const IN_PAGE = PAGE_BYTES - 1;

/** The group of the pages that were allowed without a look at their permissions. The other groups are the sixteen domains. */
export const UNCHECKED = 16;

const PAGES = 1 << (32 - PAGE_BITS);
/** Negative, and with every low bit set, so that one test of an address finds both a miss and a misalignment. */
const MISS = -1;
/** A guest that never invalidates its TLB must not make a group grow for ever. */
const MOST_PER_GROUP = 1 << 15;

/** Where in {@link PageCache.table} the pages for one kind of access begin. */
export function tableFor(user: boolean, writing: boolean): number {
  return ((user ? 2 : 0) + (writing ? 1 : 0)) * PAGES;
}

/** Some entries of the table, and the offsets that they hold while they are shown. */
class Group {
  readonly entries: number[] = [];
  readonly offsets: number[] = [];
  length = 0;
}

/** Stands in for the TLBs: where in SDRAM each virtual page lies, for the accesses that need no more thought. */
export class PageCache {
  readonly table = new Int32Array(4 * PAGES).fill(MISS);
  readonly #groups = Array.from({ length: UNCHECKED + 1 }, () => new Group());

  add(entry: number, offset: number, groupNumber: number): void {
    const group = this.#groups[groupNumber];
    if (group.length === MOST_PER_GROUP) this.forgetGroup(groupNumber);
    this.table[entry] = offset;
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
    this.#forget((entry) => (entry & (PAGES - 1)) >> 8 === address >>> 20);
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
