import type { Ixp4xx } from '@ixp400/ixp4xx';
import type { QueueUse } from './queue-use.js';

/** The way of one frame, PDU or request through the chip. Each stage lasts until the next one starts. */
export interface Journey {
  /** Where it began: a port, a service, or `core`. */
  readonly from: string;
  /** Where it ended, likewise. */
  to: string;
  /** The places that it has been in. */
  readonly stages: {
    /** Such as `queue Eth 1 Tx`. */
    readonly name: string;
    /** When it got there, in nanoseconds. */
    readonly start: number;
  }[];
  /** When it ended, in nanoseconds. */
  end: number;
}

const CORE = 'core';

/**
 * Follows descriptors from queue to queue by their addresses. A journey starts in an Rx or a Tx queue. It ends in a
 * TxDone queue or, if the buffer is never sent, when the core took it. At most one is open for each descriptor.
 */
export class Journeys {
  readonly #chip: Ixp4xx;
  readonly #ended: (journey: Journey) => void;
  readonly #open = new Map<number, Journey>();
  /** When the frame that each NPE has last received began, and when it ended. */
  readonly #arrivals = [0, 1, 2].map(() => ({ start: 0, end: -1 }));

  constructor(chip: Ixp4xx, ended: (journey: Journey) => void) {
    this.#chip = chip;
    this.#ended = ended;
  }

  frameArrived(npe: number, start: number): void {
    this.#arrivals[npe].start = start;
    this.#arrivals[npe].end = this.#chip.clock.now;
  }

  queueChanged(queue: QueueUse, added: boolean, entry: number): void {
    const address = entry & queue.addressMask;
    if (queue.role === 'signal' || address === 0) return;
    if (added) this.#entered(queue, entry, address);
    else if (queue.role === 'rx') this.#advance(address, CORE);
    else if (queue.role === 'tx') this.#advance(address, this.#chip.npes[queue.npeOf(entry)].name);
  }

  /** Ends the journeys that are still open. */
  finish(): void {
    for (const address of this.#open.keys()) this.#close(address);
  }

  #entered(queue: QueueUse, entry: number, address: number): void {
    const { now } = this.#chip.clock;
    const journey = this.#open.get(address);
    // The scheduler hands an ATM PDU over in many entries, a few cells at a time.
    if (queue.role === 'tx' && queue.service === 'ATM' && journey?.to === '') return;
    if (queue.role === 'done' && journey) {
      journey.to = this.#placeOf(queue, entry);
      journey.end = now;
    }
    const goesOn = queue.role === 'tx' && journey?.stages.at(-1)?.name === CORE;
    if (!goesOn) this.#close(address);
    if (queue.role === 'free' || queue.role === 'done') return;
    if (!goesOn) this.#open.set(address, this.#begin(queue, entry));
    this.#advance(address, `queue ${queue.name}`);
  }

  #begin(queue: QueueUse, entry: number): Journey {
    const { now } = this.#chip.clock;
    const from = queue.role === 'rx' ? this.#placeOf(queue, entry) : CORE;
    const { start, end } = this.#arrivals[queue.npeOf(entry)];
    const offWire = queue.role === 'rx' && queue.service === 'Eth' && end === now;
    return { from, to: '', stages: offWire ? [{ name: `wire of ${from}`, start }] : [], end: now };
  }

  #advance(address: number, name: string): void {
    const journey = this.#open.get(address);
    if (!journey || journey.stages.at(-1)?.name === name) return;
    journey.end = this.#chip.clock.now;
    journey.to = name === CORE ? CORE : '';
    journey.stages.push({ name, start: journey.end });
  }

  /** One that was cancelled on its way has arrived nowhere, and is not told of. */
  #close(address: number): void {
    const journey = this.#open.get(address);
    this.#open.delete(address);
    if (journey?.to) this.#ended(journey);
  }

  #placeOf(queue: QueueUse, entry: number): string {
    if (queue.service !== 'Eth') return queue.service;
    const npe = queue.npeOf(entry);
    return `Ethernet ${this.#chip.macs.findIndex(({ npeIndex }) => npeIndex === npe)}`;
  }
}
