import type { Ixp4xx } from '@ixp400/ixp4xx';

/** A request counts as `tx`, and its answer as `done`. */
export type QueueRole = 'free' | 'rx' | 'tx' | 'done' | 'signal';

/** What a driver uses a queue for, as far as its name tells. */
export interface QueueUse {
  /** Its number, 0 to 63. */
  readonly id: number;
  /** Such as `Eth 1 Tx`. */
  readonly name: string;
  /** How many entries it has room for. */
  readonly capacity: number;
  /** What its entries are. */
  readonly role: QueueRole;
  /** The first word of its name, and the port if it has one: `Eth 0`, `ATM`, `crypto`. */
  readonly service: string;
  /** The bits of an entry that are a descriptor's address. */
  readonly addressMask: number;
  /** False for a guest's queue that no NPE is known to use, such as a list of its own. */
  readonly reachesNpe: boolean;
  /** The NPE at the other end from the core. */
  npeOf(entry: number): number;
}

const ROLES: readonly (readonly [RegExp, QueueRole])[] = [
  [/ RxFree\b/, 'free'],
  [/ Rx\b/, 'rx'],
  [/ (Tx|request)\b/, 'tx'],
  [/ (TxDone|done)\b/, 'done'],
];
const ADDRESS_MASKS: Readonly<Record<string, number | undefined>> = { Eth: ~0x1f, HSS: ~0x1f, ATM: ~0x3f };
/** The DMA queues of NPE B and C. Those of NPE A are lower. */
const DMA_QUEUES: Readonly<Record<number, number | undefined>> = { 24: 1, 26: 1, 25: 2, 27: 2 };
const NPE_C = 2;

export function describeQueue(chip: Ixp4xx, id: number, name: string, capacity: number): QueueUse {
  const [service, kind, port = ''] = /^(\S*)(?: (\d))?/.exec(name) ?? [''];
  const npeOf = (entry: number): number => {
    // The Ethernet ports share their Rx and TxDone queues, so those entries carry the NPE's number.
    if (kind === 'Eth') return port === '' ? (entry & 3) % 3 : chip.macs[Number(port)].npeIndex;
    if (kind === 'DMA') return DMA_QUEUES[id] ?? 0;
    return kind.toLowerCase() === 'crypto' ? NPE_C : 0;
  };
  const role = ROLES.find(([pattern]) => pattern.test(name))?.[1] ?? 'signal';
  return { id, name, capacity, role, service, addressMask: ADDRESS_MASKS[kind] ?? ~3, reachesNpe: true, npeOf };
}

/** The queues of HSS port 0's first pipe and of crypto, which the microcode fixes. */
const FIXED_NAMES: Readonly<Record<number, { npe: number; name: string } | undefined>> = {
  13: { npe: 0, name: 'HSS 0 Rx' },
  14: { npe: 0, name: 'HSS 0 Tx' },
  18: { npe: 0, name: 'HSS 0 RxFree' },
  22: { npe: 0, name: 'HSS 0 TxDone' },
  29: { npe: NPE_C, name: 'crypto request' },
  30: { npe: NPE_C, name: 'crypto done' },
};

/** A guest does not name its queues, so one that is in use is known by what the NPEs do with it. */
export function describeGuestQueue(chip: Ixp4xx, id: number): QueueUse {
  const ethernet = chip.macs.map(({ port, npeTraffic }) => {
    const role = npeTraffic.roleOfQueue(id);
    return role === 'Rx' ? `Eth Rx ${id}` : role === 'TxDone' ? 'Eth TxDone' : role && `Eth ${port} ${role}`;
  });
  const fixed = FIXED_NAMES[id];
  const name = ethernet.find(Boolean) ?? (fixed && chip.npes[fixed.npe].running ? fixed.name : undefined);
  const use = describeQueue(chip, id, name ?? `queue ${id}`, chip.queueManager.queues[id].capacity);
  return { ...use, reachesNpe: name !== undefined };
}
