import type { FeatureCtrl } from '@ixp400/featurectrl';
import { IxError, type IoRegion, type Osal, type Timer } from '@ixp400/osal';
import { checkFunction, checkInteger, checkOneOf, describeValue } from '@ixp400/osal/driver';
import {
  Dispatcher,
  SOURCES,
  type QueueCallbackType,
  type DispatchGroup,
  type DispatchPriority,
  type Loop,
  type NotificationSource,
  type QueueCallback,
} from './dispatcher.js';
import { BLOCK_WORDS, HardwareQueue, WATERMARKS, type QueueConfig, type Watermark } from './hardware-queue.js';
import { startPolling } from './poller.js';
import {
  AQM_BASE,
  AQM_BYTES,
  GROUP_SIZE,
  INTERRUPT_ENABLE,
  INTERRUPT_STATUS,
  OVERFLOW_STATUS,
  QUEUES,
  SOURCE_SELECT,
  SRAM,
} from './registers.js';

/** What came of writing to a queue. On overflow nothing was written. */
export type QueueWriteResult = 'written' | 'overflow';

/** The state of one queue. */
export interface QueueStats {
  /** Its number. */
  queue: number;
  /** The name that it was configured with. */
  name: string;
  /** How many entries it holds. */
  entries: number;
  /** How many it can hold. */
  capacity: number;
  /** Its notification source, if that is enabled. */
  source: NotificationSource | undefined;
  /** How often it has been dispatched. */
  callbacks: number;
}

/** The state of the queue manager. */
export interface QMgrStats {
  /** How often a dispatcher loop has run. */
  loopRuns: number;
  /** How often the A0 loop found a notification that the hardware had lost. */
  lostInterrupts: number;
  /** How often the periodic queue has held back the sporadic ones. */
  sporadicHolds: number;
  /** The configured queues. */
  queues: QueueStats[];
}

const GROUPS: readonly DispatchGroup[] = ['low', 'high'];
const FIRST_INTERRUPT = 3;
const SRAM_BLOCKS = 128;
/** The queues' configuration words take the first four blocks. */
const FIRST_FREE_BLOCK = QUEUES / BLOCK_WORDS;
const LONGEST_NAME = 16;

/**
 * The driver of the queue manager. An application calls {@link init}, and then either {@link dispatcherStart} or the
 * loop from {@link dispatcherLoopGet}. The other components configure and work the queues.
 */
export class QMgr {
  readonly #osal: Osal;
  readonly #featureCtrl: FeatureCtrl;
  readonly #registers: IoRegion;
  readonly #queues = new Array<HardwareQueue | undefined>(QUEUES).fill(undefined);
  #activeDispatcher: Dispatcher | undefined;
  #loop: Loop = 'runB0';
  #drive: { timer: Timer; interrupts: boolean } | undefined;

  constructor({ osal, featureCtrl }: { osal: Osal; featureCtrl: FeatureCtrl }) {
    this.#osal = osal;
    this.#featureCtrl = featureCtrl;
    this.#registers = osal.ioMemMap(AQM_BASE, AQM_BYTES);
  }

  /** Whether {@link init} has been called, and {@link unload} not since. */
  get initialized(): boolean {
    return this.#activeDispatcher !== undefined;
  }

  /**
   * Resets the hardware, and chooses the dispatcher for the chip and the `origB0Dispatcher` switch.
   *
   * @cName ixQMgrInit
   */
  init(): void {
    if (this.initialized) throw new IxError('IX_FAIL', 'init: QMgr has already been initialised');
    this.#resetHardware();
    this.#activeDispatcher = new Dispatcher(this.#osal, this.#registers);
    const features = this.#featureCtrl;
    if (features.deviceRead() === 'ixp42x' && features.steppingRead() === 0) this.#loop = 'runA0';
    else this.#loop = features.swConfigurationCheck('origB0Dispatcher') ? 'runB0' : 'runLivelockPrevention';
    if (this.#loop === 'runLivelockPrevention') this.stickyInterruptRegEnable();
  }

  /**
   * Stops the dispatcher, and forgets every queue. Only {@link init} may follow.
   *
   * @cName ixQMgrUnload
   */
  unload(): void {
    this.dispatcherStop();
    this.#resetHardware();
    this.#queues.fill(undefined);
    this.#activeDispatcher = undefined;
  }

  /**
   * Gives a queue its place in the SRAM, with both watermarks at 0.
   *
   * @cName ixQMgrQConfig
   */
  qConfig(config: QueueConfig): void {
    const { name, queue, size, entrySize = 1 } = config;
    this.#dispatcher('qConfig');
    checkInteger('qConfig: queue', queue, 0, QUEUES - 1, 'IX_QMGR_INVALID_Q_ID');
    if (typeof name !== 'string' || name.length > LONGEST_NAME) {
      const problem = `name must be text of up to ${LONGEST_NAME} characters, got ${describeValue(name)}`;
      throw new IxError('IX_QMGR_PARAMETER_ERROR', `qConfig: ${problem}`);
    }
    checkOneOf('qConfig: size in words', size, [16, 32, 64, 128], 'IX_QMGR_INVALID_QSIZE');
    checkOneOf('qConfig: entrySize', entrySize, [1, 2, 4], 'IX_QMGR_INVALID_Q_ENTRY_SIZE');
    const user = this.#queues[queue]?.name;
    if (user !== undefined) {
      throw new IxError('IX_QMGR_Q_ALREADY_CONFIGURED', `qConfig: queue ${queue} is already in use as '${user}'`);
    }
    this.#queues[queue] = new HardwareQueue(this.#registers, config, this.#findRoom(size / BLOCK_WORDS));
    this.#osal.observer?.queueConfigured(queue, name, size / entrySize);
  }

  /** Whether a queue has been configured. */
  qIsConfigured(queue: number): boolean {
    return this.#queues[queue] !== undefined;
  }

  /** Undoes {@link qConfig} and all else that was set for the queue, so that a component can unload. Entries are lost. */
  qRelease(queue: number): void {
    const hardware = this.#queue('qRelease', queue);
    const dispatcher = this.#dispatcher('qRelease');
    dispatcher.disable(queue);
    dispatcher.setPriority(queue, 2);
    dispatcher.callbacks[queue] = undefined;
    if (queue < GROUP_SIZE) dispatcher.setType(queue, 'other');
    hardware.release();
    this.#queues[queue] = undefined;
  }

  /** How many entries a queue can hold. @cName ixQMgrQSizeInEntriesGet */
  qSizeInEntriesGet(queue: number): number {
    return this.#queue('qSizeInEntriesGet', queue).capacity;
  }

  /** How many entries a queue holds. @cName ixQMgrQNumEntriesGet */
  qNumEntriesGet(queue: number): number {
    return this.#queue('qNumEntriesGet', queue).length;
  }

  /**
   * A queue is nearly empty while it holds at most `nearlyEmpty` entries, and nearly full while it has room for at
   * most `nearlyFull`.
   *
   * @cName ixQMgrWatermarkSet
   */
  watermarkSet(queue: number, nearlyEmpty: Watermark, nearlyFull: Watermark): void {
    const hardware = this.#queue('watermarkSet', queue);
    const allowed = WATERMARKS.filter((level) => level <= hardware.capacity);
    checkOneOf('watermarkSet: nearlyEmpty', nearlyEmpty, allowed, 'IX_QMGR_INVALID_Q_WM');
    checkOneOf('watermarkSet: nearlyFull', nearlyFull, allowed, 'IX_QMGR_INVALID_Q_WM');
    hardware.setWatermarks(nearlyEmpty, nearlyFull);
  }

  /**
   * The physical address and size of the SRAM above the last queue, which an application may use as it likes.
   *
   * @cName ixQMgrAvailableSramAddressGet
   */
  availableSramAddressGet(): { address: number; bytes: number } {
    this.#dispatcher('availableSramAddressGet');
    const firstUnused = this.#usedBlocks().lastIndexOf(1) + 1;
    const offset = SRAM + 4 * BLOCK_WORDS * firstUnused;
    return { address: AQM_BASE + offset, bytes: AQM_BYTES - offset };
  }

  /**
   * Takes the oldest entry of a queue of one-word entries, or gives `undefined` if it is empty.
   *
   * @cName ixQMgrQRead
   * @cName ixQMgrQReadWithChecks
   */
  qRead(queue: number): number | undefined {
    const hardware = this.#oneWordQueue('qRead', queue);
    return hardware.empty ? undefined : hardware.read(0);
  }

  /**
   * Adds an entry to a queue of one-word entries.
   *
   * @cName ixQMgrQWrite
   * @cName ixQMgrQWriteWithChecks
   */
  qWrite(queue: number, entry: number): QueueWriteResult {
    const hardware = this.#oneWordQueue('qWrite', queue);
    if (hardware.full) return 'overflow';
    hardware.write(0, entry);
    return 'written';
  }

  /**
   * Takes as many entries of any size as fit in `words`, and returns how many that was.
   *
   * @cName ixQMgrQBurstRead
   * @cName ixQMgrQReadMWordsMinus1
   */
  qBurstRead(queue: number, words: Uint32Array | number[]): number {
    const hardware = this.#queue('qBurstRead', queue);
    const entries = Math.min(this.#entriesIn('qBurstRead', hardware, words), hardware.length);
    for (let word = 0; word < entries * hardware.entrySize; word++)
      words[word] = hardware.read(word % hardware.entrySize);
    return entries;
  }

  /**
   * Adds entries of any size: all of them, or none if they do not fit.
   *
   * @cName ixQMgrQBurstWrite
   */
  qBurstWrite(queue: number, words: ArrayLike<number>): QueueWriteResult {
    const hardware = this.#queue('qBurstWrite', queue);
    if (this.#entriesIn('qBurstWrite', hardware, words) > hardware.capacity - hardware.length) return 'overflow';
    for (let word = 0; word < words.length; word++) hardware.write(word % hardware.entrySize, words[word]);
    return 'written';
  }

  /** The words of a waiting entry, counted from the oldest, which stays in the queue. @cName ixQMgrQPeek */
  qPeek(queue: number, index: number): number[] {
    const hardware = this.#queueWithEntry('qPeek', queue, index);
    return Array.from({ length: hardware.entrySize }, (_, word) =>
      this.#registers.read32(hardware.offsetOf(index, word)),
    );
  }

  /** Overwrites a waiting entry, counted from the oldest. @cName ixQMgrQPoke */
  qPoke(queue: number, index: number, words: readonly number[]): void {
    const hardware = this.#queueWithEntry('qPoke', queue, index);
    checkOneOf('qPoke: the number of words', words.length, [hardware.entrySize], 'IX_QMGR_PARAMETER_ERROR');
    words.forEach((value, word) => this.#registers.write32(hardware.offsetOf(index, word), value));
  }

  /**
   * A queue's {@link QueueStatus} bits. Reading them clears `Underflow` and `Overflow`.
   *
   * @cName ixQMgrQStatusGet
   * @cName ixQMgrQStatusGetWithChecks
   */
  qStatusGet(queue: number): number {
    const hardware = this.#queue('qStatusGet', queue);
    return hardware.flags | hardware.takeErrors();
  }

  /** Sets what the dispatcher calls for a queue, or removes it. @cName ixQMgrNotificationCallbackSet */
  notificationCallbackSet(queue: number, callback: QueueCallback | undefined): void {
    this.#queue('notificationCallbackSet', queue);
    if (callback !== undefined) checkFunction('notificationCallbackSet: callback', callback, 'IX_QMGR_PARAMETER_ERROR');
    this.#dispatcher('notificationCallbackSet').callbacks[queue] = callback;
  }

  /**
   * Has the queue's callback called each time that the source comes true. One that is true already does not count.
   *
   * @cName ixQMgrNotificationEnable
   */
  notificationEnable(queue: number, source: NotificationSource): void {
    this.#queue('notificationEnable', queue);
    const allowed = queue < GROUP_SIZE ? SOURCES : SOURCES.slice(1, 2);
    checkOneOf('notificationEnable: source', source, allowed, 'IX_QMGR_INVALID_INT_SOURCE_ID');
    this.#dispatcher('notificationEnable').enable(queue, source);
  }

  /** Stops the calls. @cName ixQMgrNotificationDisable */
  notificationDisable(queue: number): void {
    this.#queue('notificationDisable', queue);
    this.#dispatcher('notificationDisable').disable(queue);
  }

  /**
   * Has the queue's callback called again on the dispatcher's next pass. A callback that stops before its queue is
   * empty, to give the others their turn, needs this: the hardware announces only changes.
   */
  notificationRepeat(queue: number): void {
    this.#queue('notificationRepeat', queue);
    this.#dispatcher('notificationRepeat').repeat(queue);
  }

  /** Sets the order in which one pass serves the queues of a group. @cName ixQMgrDispatcherPrioritySet */
  dispatcherPrioritySet(queue: number, priority: DispatchPriority): void {
    this.#queue('dispatcherPrioritySet', queue);
    checkOneOf('dispatcherPrioritySet: priority', priority, [0, 1, 2], 'IX_QMGR_Q_INVALID_PRIORITY');
    this.#dispatcher('dispatcherPrioritySet').setPriority(queue, priority);
  }

  /**
   * The right loop for this chip and configuration. One call serves one group's pending queues, once each.
   *
   * @cName ixQMgrDispatcherLoopGet
   */
  dispatcherLoopGet(): (group: DispatchGroup) => void {
    this.#dispatcher('dispatcherLoopGet');
    const loop = this.#loop;
    return (group) => this.#runLoop(loop, group);
  }

  /** The loop for the IXP42x's A0 stepping. @cName ixQMgrDispatcherLoopRunA0 */
  dispatcherLoopRunA0(group: DispatchGroup): void {
    this.#runLoop('runA0', group);
  }

  /** The loop for every later chip. @cName ixQMgrDispatcherLoopRunB0 */
  dispatcherLoopRunB0(group: DispatchGroup): void {
    this.#runLoop('runB0', group);
  }

  /** The loop that prevents livelock, which needs sticky interrupts. @cName ixQMgrDispatcherLoopRunB0LLP */
  dispatcherLoopRunB0LLP(group: DispatchGroup): void {
    this.#runLoop('runLivelockPrevention', group);
  }

  /**
   * Drives the right loop for both groups: from their interrupts or, given a period, from a timer. That timer keeps a run
   * from ending only while a notification is waiting for it.
   */
  dispatcherStart({ pollMicroseconds }: { pollMicroseconds?: number } = {}): void {
    const dispatcher = this.#dispatcher('dispatcherStart');
    if (this.#drive) throw new IxError('IX_FAIL', 'dispatcherStart: the dispatcher has already been started');
    const loop = this.#loop;
    const name = 'queue dispatcher';
    if (pollMicroseconds !== undefined) {
      this.#drive = { timer: startPolling(this.#osal, dispatcher, loop, pollMicroseconds, name), interrupts: false };
      return;
    }
    for (const group of [0, 1]) this.#osal.irqBind(FIRST_INTERRUPT + group, dispatcher.handlerOf(loop, group));
    const runBoth = (): void => {
      dispatcher[loop](0);
      dispatcher[loop](1);
    };
    const timer = this.#osal.timerCreate(runBoth, { name });
    dispatcher.onRepeat = () => timer.restart(0);
    timer.restart(0);
    this.#drive = { timer, interrupts: true };
  }

  /** Undoes {@link dispatcherStart}, if it was called. Notifications then wait. */
  dispatcherStop(): void {
    this.#dispatcher('dispatcherStop').onRepeat = undefined;
    this.#drive?.timer.cancel();
    if (this.#drive?.interrupts) for (const group of [0, 1]) this.#osal.irqUnbind(FIRST_INTERRUPT + group);
    this.#drive = undefined;
  }

  /**
   * Makes a notification stay pending, even while disabled, until its cause has gone. {@link init} does this when it
   * chooses livelock prevention.
   *
   * @cName ixQMgrStickyInterruptRegEnable
   */
  stickyInterruptRegEnable(): void {
    this.#dispatcher('stickyInterruptRegEnable').makeSticky();
  }

  /** Gives one of queues 0 to 31 its part in livelock prevention. Only one can be periodic. @cName ixQMgrCallbackTypeSet */
  callbackTypeSet(queue: number, type: QueueCallbackType): void {
    const dispatcher = this.#lowQueueDispatcher('callbackTypeSet', queue);
    checkOneOf('callbackTypeSet: type', type, ['other', 'periodic', 'sporadic'], 'IX_QMGR_PARAMETER_ERROR');
    const periodic = dispatcher.periodicQueue ?? queue;
    if (type === 'periodic' && periodic !== queue) {
      throw new IxError('IX_QMGR_PARAMETER_ERROR', `callbackTypeSet: queue ${periodic} is the periodic one already`);
    }
    dispatcher.setType(queue, type);
  }

  /** A queue's part in livelock prevention. @cName ixQMgrCallbackTypeGet */
  callbackTypeGet(queue: number): QueueCallbackType {
    return this.#lowQueueDispatcher('callbackTypeGet', queue).typeOf(queue);
  }

  /** Says that the periodic work is done, so that the sporadic queues are served again. @cName ixQMgrPeriodicDone */
  periodicDone(): void {
    this.#dispatcher('periodicDone').periodicDone();
  }

  /** The figures that the `show` methods print. */
  stats(): QMgrStats {
    const { loopRuns, lostInterrupts, sporadicHolds } = this.#dispatcher('stats');
    const queues = this.#queues.flatMap((queue) => (queue ? [this.#queueStats(queue)] : []));
    return { loopRuns, lostInterrupts, sporadicHolds, queues };
  }

  /** Writes the state of the dispatcher and of every queue to the log. @cName ixQMgrShow */
  show(): void {
    const { queues, ...figures } = this.stats();
    this.#osal.logFigures('QMgr', figures);
    for (const { queue } of queues) this.qShow(queue);
  }

  /** Writes the state of one queue to the log. @cName ixQMgrQShow */
  qShow(queue: number): void {
    const { name, entries, capacity, source, callbacks } = this.#queueStats(this.#queue('qShow', queue));
    const notification = `notified on ${source ?? 'nothing'}, ${callbacks} callbacks`;
    this.#osal.log('user', `queue ${queue} '${name}': ${entries} of ${capacity} entries, ${notification}`);
  }

  /** Writes the periodic and sporadic queues to the log, and may then reset their counts. @cName ixQMgrLLPShow */
  llpShow(resetStats = false): void {
    const dispatcher = this.#dispatcher('llpShow');
    this.#osal.log('user', `livelock prevention: sporadic queues held back ${dispatcher.sporadicHolds} times`);
    for (const { queue, callbacks } of this.stats().queues) {
      if (queue >= GROUP_SIZE || dispatcher.typeOf(queue) === 'other') continue;
      this.#osal.log('user', `  queue ${queue}: ${dispatcher.typeOf(queue)}, ${callbacks} callbacks`);
      if (resetStats) dispatcher.callbackCounts[queue] = 0;
    }
    if (resetStats) dispatcher.sporadicHolds = 0;
  }

  #runLoop(loop: Loop, group: DispatchGroup): void {
    checkOneOf('dispatcher loop: group', group, GROUPS, 'IX_QMGR_PARAMETER_ERROR');
    this.#dispatcher('dispatcher loop').poll(loop, GROUPS.indexOf(group));
    this.#osal.throwFailure();
  }

  #queueStats({ id, name, length, capacity }: HardwareQueue): QueueStats {
    const dispatcher = this.#dispatcher('stats');
    const callbacks = dispatcher.callbackCounts[id];
    return { queue: id, name, entries: length, capacity, source: dispatcher.sourceOf(id), callbacks };
  }

  #resetHardware(): void {
    const registers = this.#registers;
    for (let word = 0; word < 4; word++) registers.write32(SOURCE_SELECT + 4 * word, 0);
    for (let queue = 0; queue < QUEUES; queue++) registers.write32(SRAM + 4 * queue, 0);
    for (const offset of [0, 4]) {
      registers.write32(INTERRUPT_ENABLE + offset, 0);
      registers.write32(INTERRUPT_STATUS + offset, -1);
      registers.write32(OVERFLOW_STATUS + offset, 0);
    }
  }

  #usedBlocks(): Uint8Array {
    const used = new Uint8Array(SRAM_BLOCKS).fill(1, 0, FIRST_FREE_BLOCK);
    for (const queue of this.#queues)
      if (queue) used.fill(1, queue.firstBlock, queue.firstBlock + queue.size / BLOCK_WORDS);
    return used;
  }

  #findRoom(blocks: number): number {
    const first = this.#usedBlocks().join('').indexOf('0'.repeat(blocks));
    if (first >= 0) return first;
    throw new IxError(
      'IX_QMGR_NO_AVAILABLE_SRAM',
      `qConfig: the SRAM has no room for ${blocks * BLOCK_WORDS} more words`,
    );
  }

  #dispatcher(call: string): Dispatcher {
    if (!this.#activeDispatcher) throw new IxError('IX_FAIL', `${call}: QMgr has not been initialised`);
    return this.#activeDispatcher;
  }

  #lowQueueDispatcher(call: string, queue: number): Dispatcher {
    this.#queue(call, queue);
    checkInteger(`${call}: queue`, queue, 0, GROUP_SIZE - 1, 'IX_QMGR_PARAMETER_ERROR');
    return this.#dispatcher(call);
  }

  #queue(call: string, queue: number): HardwareQueue {
    return this.#queues[queue] ?? this.#refuseQueue(call, queue);
  }

  #refuseQueue(call: string, queue: number): never {
    this.#dispatcher(call);
    checkInteger(`${call}: queue`, queue, 0, QUEUES - 1, 'IX_QMGR_INVALID_Q_ID');
    throw new IxError('IX_QMGR_Q_NOT_CONFIGURED', `${call}: queue ${queue} has not been configured`);
  }

  #oneWordQueue(call: string, queue: number): HardwareQueue {
    const hardware = this.#queue(call, queue);
    if (hardware.entrySize === 1) return hardware;
    throw new IxError(
      'IX_QMGR_INVALID_Q_ENTRY_SIZE',
      `${call}: queue ${queue} has longer entries; use the burst calls`,
    );
  }

  #queueWithEntry(call: string, queue: number, index: number): HardwareQueue {
    const hardware = this.#queue(call, queue);
    if (Number.isInteger(index) && index >= 0 && index < hardware.length) return hardware;
    const problem = `queue ${queue} holds ${hardware.length} entries, so there is no entry ${index}`;
    throw new IxError('IX_QMGR_ENTRY_INDEX_OUT_OF_BOUNDS', `${call}: ${problem}`);
  }

  #entriesIn(call: string, { entrySize }: HardwareQueue, words: ArrayLike<number>): number {
    if (words.length % entrySize === 0) return words.length / entrySize;
    throw new IxError(
      'IX_QMGR_PARAMETER_ERROR',
      `${call}: ${words.length} words are not whole entries of ${entrySize}`,
    );
  }
}
