export const PAGE_BITS = 12;
export const PAGE_BYTES = 1 << PAGE_BITS;
export const IN_PAGE = PAGE_BYTES - 1;

const PAGES = 1 << (32 - PAGE_BITS);
/** Negative, and with every low bit set, so that one test of an address finds both a miss and a misalignment. */
const MISS = -1;
const DOMAINS = 16;
/** A guest that never invalidates its TLB must not make the lists grow for ever. */
const MOST_PER_DOMAIN = 1 << 15;

/** Where in {@link PageCache.table} the pages for one kind of access begin. */
export function tableFor(user: boolean, writing: boolean): number {
  return ((user ? 2 : 0) + (writing ? 1 : 0)) * PAGES;
}

/** Stands in for the TLBs: where in SDRAM each virtual page lies, for the accesses that need no more thought. */
export class PageCache {
  readonly table = new Int32Array(4 * PAGES).fill(MISS);
  /** The entries in use, by domain: Linux changes a domain's access at each system call. */
  readonly #filled = Array.from({ length: DOMAINS }, (): number[] => []);

  add(entry: number, offset: number, domain: number): void {
    if (this.#filled[domain].length === MOST_PER_DOMAIN) this.forgetDomain(domain);
    this.table[entry] = offset;
    this.#filled[domain].push(entry);
  }

  forgetAll(): void {
    for (let domain = 0; domain < DOMAINS; domain++) this.forgetDomain(domain);
  }

  forgetDomain(domain: number): void {
    const filled = this.#filled[domain];
    for (let entry = filled.pop(); entry !== undefined; entry = filled.pop()) this.table[entry] = MISS;
  }

  /** Forgets the megabyte around an address, since one TLB entry may cover that much. */
  forgetAround(address: number): void {
    this.#forget((entry) => (entry & (PAGES - 1)) >> 8 === address >>> 20);
  }

  /** Has every store to a page of SDRAM take the slow way. */
  forgetWritesTo(offset: number): void {
    this.#forget((entry) => (entry & PAGES) !== 0 && this.table[entry] === offset);
  }

  #forget(matches: (entry: number) => boolean): void {
    for (const filled of this.#filled) {
      let kept = 0;
      for (const entry of filled) {
        if (matches(entry)) this.table[entry] = MISS;
        else filled[kept++] = entry;
      }
      filled.length = kept;
    }
  }
}
