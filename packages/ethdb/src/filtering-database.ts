import type { Osal, Timer } from '@ixp400/osal';
import type { EthDbPort, Port } from './port.js';
import { activeStationsIn, StationTree } from './station-tree.js';

export interface FilteringEntry {
  port: EthDbPort;
  isStatic: boolean;
  ageMinutes: number;
  vlanTag?: number;
  userField?: unknown;
}

export const MAX_RECORDS = 4096;
const AGEING_MINUTES = 15;
/** Learned addresses reach the NPEs at once, but in batches no closer together than this. */
const DOWNLOAD_SPACING_NANOSECONDS = 1e6;

/** Where each station is. The NPEs get trees of the entries that concern them. */
export class FilteringDatabase {
  readonly entries = new Map<number, FilteringEntry>();
  readonly #osal: Osal;
  readonly #ports: readonly (Port | undefined)[];
  readonly #changedPorts = new Set<EthDbPort>();
  /** By port. A new station is added to them; any other change has them made anew. */
  readonly #trees = new Map<EthDbPort, StationTree>();
  readonly #batchTimer: Timer;
  #lastBatch = -Infinity;

  constructor(osal: Osal, ports: readonly (Port | undefined)[]) {
    this.#osal = osal;
    this.#ports = ports;
    this.#batchTimer = osal.timerCreate(() => this.#downloadBatch(), { name: 'EthDB tree update' });
  }

  stop(): void {
    this.#batchTimer.cancel();
  }

  /** Gives false if the database is full. */
  put(key: number, port: EthDbPort, isStatic: boolean): boolean {
    const entry = this.entries.get(key);
    if (!entry && this.entries.size === MAX_RECORDS) return false;
    if (entry?.port !== port) this.#changedPorts.add(port).add(entry?.port ?? port);
    if (entry) {
      if (entry.port !== port) this.#trees.clear();
      [entry.port, entry.isStatic, entry.ageMinutes] = [port, isStatic, 0];
    } else {
      this.entries.set(key, { port, isStatic, ageMinutes: 0 });
      for (const tree of this.#trees.values()) tree.add(key, port);
    }
    return true;
  }

  /** Traffic does not move a static entry. */
  learn(key: number, port: EthDbPort): void {
    if (this.entries.get(key)?.isStatic || !this.put(key, port, false)) return;
    if (this.#changedPorts.size === 0 || this.#batchTimer.pending) return;
    this.#batchTimer.restart(Math.max(0, this.#lastBatch + DOWNLOAD_SPACING_NANOSECONDS - this.#osal.now) / 1e6);
  }

  remove(matches: (entry: FilteringEntry, key: number) => boolean): void {
    for (const [key, entry] of this.entries) {
      if (!matches(entry, key)) continue;
      this.entries.delete(key);
      this.#trees.clear();
      this.#changedPorts.add(entry.port);
    }
  }

  /** One minute has passed. */
  age(): void {
    for (const port of this.#ports) {
      if (port?.ages && port.filters && this.#tolerate(() => this.#collectActivity(port)))
        this.#changedPorts.add(port.number);
    }
    this.remove((entry) => {
      const ages = !entry.isStatic && this.#ports[entry.port]?.ages === true;
      return ages && ++entry.ageMinutes > AGEING_MINUTES;
    });
    this.downloadChanges();
  }

  /** Refreshes every port that depends on one whose entries have changed. */
  downloadChanges(): void {
    const changed = [...this.#changedPorts];
    this.#changedPorts.clear();
    for (const port of this.#ports) {
      if (port?.filters && port.dependencies.some((other) => changed.includes(other))) this.downloadTree(port);
    }
  }

  downloadTree(port: Port): void {
    if (!port.capabilities.includes('filtering')) return;
    this.#tolerate(() => {
      // Loading a tree clears the NPE's marks of who has been heard from.
      if (port.ages) this.#collectActivity(port);
      port.link?.sendTree(this.#treeFor(port));
      return true;
    });
  }

  #downloadBatch(): void {
    this.#lastBatch = this.#osal.now;
    this.downloadChanges();
  }

  #treeFor({ number, filters, dependencies }: Port): Uint8Array {
    if (!filters) return new StationTree(number, []).bytes;
    const known = this.#trees.get(number);
    if (known?.dependencies === dependencies) return known.bytes;
    const tree = new StationTree(number, dependencies);
    this.entries.forEach(({ port }, key) => tree.add(key, port));
    this.#trees.set(number, tree);
    return tree.bytes;
  }

  /** Makes young the entries that the NPE has heard from, and says whether there were any. */
  #collectActivity(port: Port): boolean {
    const active = activeStationsIn(port.npeLink('databaseMaintenance').fetchTree());
    for (const key of active) {
      const entry = this.entries.get(key);
      if (entry?.port === port.number) entry.ageMinutes = 0;
    }
    return active.length > 0;
  }

  /** One stopped NPE must not keep the database from serving the others. */
  #tolerate(exchange: () => boolean): boolean {
    try {
      return exchange();
    } catch (error) {
      this.#osal.log('warning', `EthDB could not update an NPE: ${error instanceof Error ? error.message : 'unknown'}`);
      return false;
    }
  }
}
