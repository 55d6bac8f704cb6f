import type { IoRegion, Osal, PortRegister } from '@ixp400/osal';
import {
  GROUP_SIZE,
  HIGH_NEARLY_EMPTY,
  INTERRUPT_ENABLE,
  INTERRUPT_STATUS,
  LOW_STATUS,
  QUEUES,
  SOURCE_SELECT,
  SOURCE_STICKY,
} from './registers.js';

/** The change of a queue's flags that calls its callback. Queues 32 to 63 have only `nearly-empty`. */
export type NotificationSource =
  'empty' | 'nearly-empty' | 'nearly-full' | 'full' | 'not-empty' | 'not-nearly-empty' | 'not-nearly-full' | 'not-full';

/** In the order of their codes in the source-select registers. */
export const SOURCES: readonly NotificationSource[] = [
  'empty',
  'nearly-empty',
  'nearly-full',
  'full',
  'not-empty',
  'not-nearly-empty',
  'not-nearly-full',
  'not-full',
];

/** Queues 0 to 31, on interrupt 3, or 32 to 63, on interrupt 4. */
export type DispatchGroup = 'low' | 'high';

/** Queues of priority 0 are served first, and those of 2, the default, last. */
export type DispatchPriority = 0 | 1 | 2;

/** A queue's part in livelock prevention. When the periodic queue calls, sporadic ones wait for `periodicDone`. */
export type QueueCallbackType = 'other' | 'periodic' | 'sporadic';

/**
 * Told that a queue's notification source has come true, with the queue's number. The dispatcher calls it, from an
 * interrupt or a poll, so it must not wait. It is told of changes only: one that leaves entries behind calls
 * {@link QMgr.notificationRepeat}. An error that it throws ends the run, or is thrown by the loop that you called.
 */
export type QueueCallback = (queue: number) => void;

export type Loop = 'runA0' | 'runB0' | 'runLivelockPrevention';

const MAX_PASSES_PER_POLL = 16;
const LOW = 0;

function lowestBit(bits: number): number {
  return 31 - Math.clz32(bits & -bits);
}

/** Sets of one group's queues, as bit masks. */
class Group {
  wanted = 0;
  /** Those that are wanted, and not held back to prevent livelock. */
  enabled = 0;
  repeats = 0;
  priority0 = 0;
  priority1 = 0;
  readonly firstQueue: number;
  /** Its interrupt status register. */
  readonly status: PortRegister;

  constructor(registers: IoRegion, group: number) {
    this.firstQueue = group * GROUP_SIZE;
    this.status = registers.register(INTERRUPT_STATUS + 4 * group);
  }

  /** Gives the queues that have called, and clears them. */
  acknowledge(): number {
    const pending = this.status.read();
    if (pending !== 0) this.status.write(pending);
    return pending;
  }
}

/** The notifications of all queues, and the three loops that serve them. */
export class Dispatcher {
  readonly callbacks = new Array<QueueCallback | undefined>(QUEUES).fill(undefined);
  readonly callbackCounts = new Array<number>(QUEUES).fill(0);
  loopRuns = 0;
  lostInterrupts = 0;
  sporadicHolds = 0;
  /** Called when a group has work that no interrupt will announce. */
  onRepeat: (() => void) | undefined;
  readonly #osal: Osal;
  readonly #registers: IoRegion;
  readonly #low: Group;
  readonly #high: Group;
  readonly #sources = new Uint8Array(QUEUES);
  readonly #flagsBefore = new Int32Array(4);
  #periodic = 0;
  #sporadic = 0;
  #holding = false;

  constructor(osal: Osal, registers: IoRegion) {
    this.#osal = osal;
    this.#registers = registers;
    this.#low = new Group(registers, LOW);
    this.#high = new Group(registers, LOW + 1);
  }

  makeSticky(): void {
    this.#registers.update32(SOURCE_SELECT, SOURCE_STICKY, SOURCE_STICKY);
  }

  setPriority(queue: number, priority: DispatchPriority): void {
    const group = this.#group(queue >> 5);
    const bit = 1 << queue;
    group.priority0 = priority === 0 ? group.priority0 | bit : group.priority0 & ~bit;
    group.priority1 = priority === 1 ? group.priority1 | bit : group.priority1 & ~bit;
  }

  typeOf(queue: number): QueueCallbackType {
    if (this.#periodic & (1 << queue)) return 'periodic';
    return this.#sporadic & (1 << queue) ? 'sporadic' : 'other';
  }

  get periodicQueue(): number | undefined {
    return this.#periodic === 0 ? undefined : lowestBit(this.#periodic);
  }

  setType(queue: number, type: QueueCallbackType): void {
    const bit = 1 << queue;
    this.#periodic = type === 'periodic' ? bit : this.#periodic & ~bit;
    this.#sporadic = type === 'sporadic' ? this.#sporadic | bit : this.#sporadic & ~bit;
    this.#writeEnables(LOW);
  }

  sourceOf(queue: number): NotificationSource | undefined {
    return this.#group(queue >> 5).wanted & (1 << queue) ? SOURCES[this.#sources[queue]] : undefined;
  }

  enable(queue: number, source: NotificationSource): void {
    const code = SOURCES.indexOf(source);
    const shift = 4 * (queue & 7);
    this.#sources[queue] = code;
    if (queue < GROUP_SIZE) this.#registers.update32(SOURCE_SELECT + 4 * (queue >> 3), 7 << shift, code << shift);
    this.#group(queue >> 5).wanted |= 1 << queue;
    this.#writeEnables(queue >> 5);
  }

  disable(queue: number): void {
    this.#group(queue >> 5).wanted &= ~(1 << queue);
    this.#group(queue >> 5).repeats &= ~(1 << queue);
    this.#writeEnables(queue >> 5);
  }

  repeat(queue: number): void {
    this.#group(queue >> 5).repeats |= 1 << queue;
    this.onRepeat?.();
  }

  periodicDone(): void {
    this.#holding = false;
    this.#writeEnables(LOW);
  }

  /** Whether a pass would find anything to serve. */
  get hasWork(): boolean {
    return [0, 1].some(
      (group) =>
        (this.#registers.readBits(INTERRUPT_STATUS + 4 * group) | this.#group(group).repeats) &
        this.#group(group).enabled,
    );
  }

  /** A group's interrupt handler. Each loop has a function of its own, into which the engine can compile it. */
  handlerOf(loop: Loop, group: number): () => void {
    const sets = this.#group(group);
    if (loop === 'runB0' && group === LOW) return () => this.#serve(sets, sets.acknowledge(), false);
    if (loop === 'runB0') return () => this.runB0(group);
    return loop === 'runA0' ? () => this.runA0(group) : () => this.runLivelockPrevention(group);
  }

  /** One poll. Nothing will wake a polled dispatcher for the turns that callbacks ask for, so it takes them now. */
  poll(loop: Loop, group: number): void {
    let passes = 0;
    do this[loop](group);
    while (this.#repeatsDue(group) && ++passes < MAX_PASSES_PER_POLL);
  }

  /** A0 silicon can lose a notification that comes while the status is being cleared, so this looks for such changes. */
  runA0(group: number): void {
    const before = this.#flagsBefore;
    for (let word = 0; word < (group === LOW ? 4 : 1); word++) before[word] = this.#readFlags(group, word);
    const pending = this.#registers.readBits(INTERRUPT_STATUS + 4 * group);
    if (pending !== 0) this.#registers.write32(INTERRUPT_STATUS + 4 * group, pending);
    const lost = pending === 0 ? 0 : this.#cameTrueUnannounced(group, before) & ~pending;
    if (lost !== 0) this.lostInterrupts++;
    this.#serve(this.#group(group), pending | lost, false);
  }

  runB0(group: number): void {
    const sets = this.#group(group);
    this.#serve(sets, sets.acknowledge(), false);
  }

  /** With sticky interrupts a notification can be cleared only when its cause has gone, so that comes last. */
  runLivelockPrevention(group: number): void {
    const status = INTERRUPT_STATUS + 4 * group;
    const pending = this.#registers.read32(status) & this.#group(group).enabled;
    this.#serve(this.#group(group), pending, group === LOW);
    if (pending !== 0) this.#registers.write32(status, pending);
  }

  #serve(sets: Group, announced: number, preventsLivelock: boolean): void {
    const { priority0, priority1, repeats, enabled } = sets;
    sets.repeats = repeats & ~enabled;
    this.loopRuns++;
    for (let left = announced | (repeats & enabled); left !== 0;) {
      const urgent = left & priority0 || left & priority1 || left;
      const bit = urgent & -urgent;
      left ^= bit;
      if (preventsLivelock && bit === this.#periodic) this.#holdSporadic();
      if (bit & sets.enabled) this.#call(sets.firstQueue + 31 - Math.clz32(bit));
    }
  }

  #call(queue: number): void {
    const callback = this.callbacks[queue];
    if (this.callbackCounts[queue]++ === 0 && !callback) this.#warnOfNoCallback(queue);
    this.#osal.observer?.dispatching(queue);
    try {
      callback?.(queue);
    } catch (error) {
      this.#osal.fail(error);
    }
  }

  #warnOfNoCallback(queue: number): void {
    this.#osal.log('warning', `queue ${queue} has no callback`);
  }

  #holdSporadic(): void {
    this.#holding = true;
    this.sporadicHolds++;
    this.#writeEnables(LOW);
  }

  #group(group: number): Group {
    return group === LOW ? this.#low : this.#high;
  }

  #repeatsDue(group: number): number {
    const { repeats, enabled } = this.#group(group);
    return repeats & enabled;
  }

  #writeEnables(group: number): void {
    const sets = this.#group(group);
    sets.enabled = this.#holding && group === LOW ? sets.wanted & ~this.#sporadic : sets.wanted;
    this.#registers.write32(INTERRUPT_ENABLE + 4 * group, sets.enabled);
    if (this.#repeatsDue(group)) this.onRepeat?.();
  }

  #readFlags(group: number, word: number): number {
    return this.#registers.read32(group === LOW ? LOW_STATUS + 4 * word : HIGH_NEARLY_EMPTY) | 0;
  }

  #cameTrueUnannounced(group: number, before: Int32Array): number {
    const unannounced = this.#group(group).enabled & ~this.#registers.read32(INTERRUPT_STATUS + 4 * group);
    if (group !== LOW) return unannounced & ~before[0] & this.#readFlags(group, 0);
    let cameTrue = 0;
    for (let rest = unannounced; rest !== 0; rest &= rest - 1) {
      const queue = lowestBit(rest);
      const source = this.#sources[queue];
      const flag = 1 << (4 * (queue & 7) + (source & 3));
      const now = this.#readFlags(group, queue >> 3);
      if ((now ^ before[queue >> 3]) & flag && source < 4 === ((now & flag) !== 0)) cameTrue |= 1 << queue;
    }
    return cameTrue;
  }
}
