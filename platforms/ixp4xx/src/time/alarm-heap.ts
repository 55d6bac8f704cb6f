/** What an {@link AlarmHeap} needs of an alarm. */
export interface HeapEntry {
  readonly time: number;
  readonly order: number;
  /** Its place in the heap, which the heap keeps up to date. */
  slot: number;
}

/** Alarms fire in order of time and, within one nanosecond, in the order in which they were set. */
export function precedes(one: HeapEntry, other: HeapEntry): boolean {
  return one.time < other.time || (one.time === other.time && one.order < other.order);
}

/** A binary heap of alarms, from which any can be withdrawn. */
export class AlarmHeap<Entry extends HeapEntry> {
  /** The earliest. */
  first: Entry | undefined = undefined;
  readonly #entries: Entry[] = [];
  #size = 0;

  add(entry: Entry): void {
    this.#siftUp(entry, this.#size++);
    this.first = this.#entries[0];
  }

  remove(entry: Entry): void {
    const { slot } = entry;
    const last = this.#entries[--this.#size];
    if (last !== entry) {
      this.#siftDown(last, slot);
      if (last.slot === slot) this.#siftUp(last, slot);
    }
    this.first = this.#size > 0 ? this.#entries[0] : undefined;
  }

  #siftUp(entry: Entry, from: number): void {
    const entries = this.#entries;
    let slot = from;
    while (slot > 0) {
      const parent = entries[(slot - 1) >> 1];
      if (!precedes(entry, parent)) break;
      entries[slot] = parent;
      parent.slot = slot;
      slot = (slot - 1) >> 1;
    }
    entries[slot] = entry;
    entry.slot = slot;
  }

  #siftDown(entry: Entry, from: number): void {
    const entries = this.#entries;
    const size = this.#size;
    let slot = from;
    for (let child = 2 * slot + 1; child < size; child = 2 * slot + 1) {
      let earliest = entries[child];
      if (child + 1 < size && precedes(entries[child + 1], earliest)) earliest = entries[++child];
      if (!precedes(earliest, entry)) break;
      entries[slot] = earliest;
      earliest.slot = slot;
      slot = child;
    }
    entries[slot] = entry;
    entry.slot = slot;
  }
}
