import type { FeatureCtrl } from '@ixp400/featurectrl';
import { IxError, type IoRegion, type Osal, type Timer } from '@ixp400/osal';
import {
  checkArray,
  checkDependencies,
  checkFunction,
  checkInteger,
  checkKind,
  checkObject,
  checkOneOf,
  checkOptions,
  describeValue,
  type OptionNames,
} from '@ixp400/osal/driver';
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
const CONFIG_NAMES: OptionNames<QueueConfig> = { name: true, queue: true, size: true, entrySize: true };

/**
 * The driver of the queue manager. An application calls {@link init}, and then either {@link dispatcherStart} or the
 * loop from {@link dispatcherLoopGet}. The other components configure and work the queues. `createSdk` has made both
 * calls. Every method may be called from a callback, except for the loops themselves.
 *
 * @throws {@link IxError} `IX_FAIL` from every method but {@link init} and {@link qIsConfigured}, before {@link init}.
 * @throws {@link IxError} `IX_QMGR_INVALID_Q_ID` from every method that takes a queue, but {@link qIsConfigured}, for a
 * number outside 0 to 63.
 * @throws {@link IxError} `IX_QMGR_Q_NOT_CONFIGURED` from the same methods, before that queue's {@link qConfig}.
 */
export class QMgr {
  readonly #osal: Osal;
  readonly #featureCtrl: FeatureCtrl;
  readonly #registers: IoRegion;
  readonly #queues = new Array<HardwareQueue | undefined>(QUEUES).fill(undefined);
  #activeDispatcher: Dispatcher | undefined;
  #loop: Loop = 'runB0';
  #drive: { timer: Timer; interrupts: boolean } | undefined;

  /**
   * Makes the driver, without touching the chip. A board needs only one.
   *
   * @param dependencies - The board's `osal` and its `featureCtrl`.
   * @throws {@link IxError} `IX_FAIL` if one is missing or is something else.
   */
  constructor(dependencies: { osal: Osal; featureCtrl: FeatureCtrl }) {
    checkDependencies('new QMgr', dependencies, { osal: 'ioMemMap', featureCtrl: 'deviceRead' });
    const { osal, featureCtrl } = dependencies;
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
   * @throws {@link IxError} `IX_FAIL` if it is already initialised.
   * @category Setting up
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
   * @category Setting up
   * @cName ixQMgrUnload
   */
  unload(): void {
    this.dispatcherStop();
    this.#resetHardware();
    this.#queues.fill(undefined);
    this.#activeDispatcher = undefined;
  }

  /**
   * Gives a queue its place in the SRAM, with both watermarks at 0. It starts empty, with no callback and its
   * notification disabled.
   *
   * @param config - The queue's number, name and sizes. All queues together have 1,984 words.
   * @throws {@link IxError} `IX_QMGR_Q_ALREADY_CONFIGURED` if the queue is in use. The message names its user.
   * @throws {@link IxError} `IX_QMGR_INVALID_QSIZE` or `IX_QMGR_INVALID_Q_ENTRY_SIZE` for a size that the hardware does
   * not have.
   * @throws {@link IxError} `IX_QMGR_PARAMETER_ERROR` if `config` is no object, or its name is not text of up to 16
   * characters.
   * @throws {@link IxError} `IX_QMGR_NO_AVAILABLE_SRAM` if no gap in the SRAM is large enough.
   * @example
   * ```ts
   * import { Ixdp425 } from '@ixp400/boards';
   * import { createSdk } from '@ixp400/sdk';
   *
   * const { qmgr } = createSdk(new Ixdp425().osal);
   * qmgr.qConfig({ name: 'pairs', queue: 40, size: 32, entrySize: 2 });
   * console.log(qmgr.qSizeInEntriesGet(40), qmgr.qIsConfigured(41));
   * ```
   *
   * ```text
   * 16 false
   * ```
   * @category Setting up
   * @cName ixQMgrQConfig
   */
  qConfig(config: QueueConfig): void {
    checkObject('qConfig: config', config, 'IX_QMGR_PARAMETER_ERROR');
    checkOptions(this.#osal, 'qConfig', config, CONFIG_NAMES);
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

  /**
   * Whether a queue has been configured.
   *
   * @param queue - Any number. One that names no queue gives `false`.
   * @returns `true` from {@link qConfig} until {@link qRelease} or {@link unload}.
   * @category Setting up
   */
  qIsConfigured(queue: number): boolean {
    return this.#queues[queue] !== undefined;
  }

  /**
   * Undoes {@link qConfig} and all else that was set for the queue, so that a component can unload. Entries are lost.
   *
   * @param queue - A configured queue, from 0 to 63.
   * @category Setting up
   */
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

  /**
   * How many entries a queue can hold.
   *
   * @param queue - A configured queue, from 0 to 63.
   * @returns Its size in words, divided by the words of an entry.
   * @category Reading and writing
   * @cName ixQMgrQSizeInEntriesGet
   */
  qSizeInEntriesGet(queue: number): number {
    return this.#queue('qSizeInEntriesGet', queue).capacity;
  }

  /**
   * How many entries a queue holds.
   *
   * @param queue - A configured queue, from 0 to 63.
   * @returns From 0 to {@link qSizeInEntriesGet}.
   * @category Reading and writing
   * @cName ixQMgrQNumEntriesGet
   */
  qNumEntriesGet(queue: number): number {
    return this.#queue('qNumEntriesGet', queue).length;
  }

  /**
   * Sets the levels of a queue's two middle flags. It is nearly empty while it holds at most `nearlyEmpty` entries, and
   * nearly full while it has room for at most `nearlyFull`.
   *
   * @param queue - A configured queue, from 0 to 63.
   * @param nearlyEmpty - In entries: 0, or a power of two up to 64 and up to the queue's capacity.
   * @param nearlyFull - In free entries, with the same choices.
   * @throws {@link IxError} `IX_QMGR_INVALID_Q_WM` for any other level.
   * @example
   * ```ts
   * import { Ixdp425 } from '@ixp400/boards';
   * import { QueueStatus } from '@ixp400/qmgr';
   * import { createSdk } from '@ixp400/sdk';
   *
   * const { qmgr } = createSdk(new Ixdp425().osal);
   * qmgr.qConfig({ name: 'example', queue: 5, size: 16 });
   * qmgr.watermarkSet(5, 2, 4);
   * while (!(qmgr.qStatusGet(5) & QueueStatus.NearlyFull)) qmgr.qWrite(5, 1);
   * console.log(`nearly full at ${qmgr.qNumEntriesGet(5)} entries`);
   * ```
   *
   * ```text
   * nearly full at 12 entries
   * ```
   * @category Setting up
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
   * Finds the SRAM above the last queue, which an application may use as it likes. A later {@link qConfig} may take it.
   *
   * @returns Its physical address, and its size in bytes.
   * @category Setting up
   * @cName ixQMgrAvailableSramAddressGet
   */
  availableSramAddressGet(): { address: number; bytes: number } {
    this.#dispatcher('availableSramAddressGet');
    const firstUnused = this.#usedBlocks().lastIndexOf(1) + 1;
    const offset = SRAM + 4 * BLOCK_WORDS * firstUnused;
    return { address: AQM_BASE + offset, bytes: AQM_BYTES - offset };
  }

  /**
   * Takes the oldest entry of a queue of one-word entries, and never waits.
   *
   * @param queue - A configured queue, from 0 to 63.
   * @returns The word as an unsigned number, or `undefined` if the queue is empty. An entry of 0 is told apart from
   * none.
   * @throws {@link IxError} `IX_QMGR_INVALID_Q_ENTRY_SIZE` if the queue has longer entries, which take the burst calls.
   * @category Reading and writing
   * @cName ixQMgrQRead
   * @cName ixQMgrQReadWithChecks
   */
  qRead(queue: number): number | undefined {
    const hardware = this.#queues[queue];
    return hardware?.entrySize === 1 ? hardware.take() : this.#refuseOneWord('qRead', queue);
  }

  /**
   * Adds an entry to a queue of one-word entries.
   *
   * @param queue - A configured queue, from 0 to 63.
   * @param entry - A 32-bit number, such as a buffer's physical address. It is not checked: only its low 32 bits are
   * kept.
   * @returns `written`, or `overflow` if the queue is full and has not taken it.
   * @throws {@link IxError} `IX_QMGR_INVALID_Q_ENTRY_SIZE` if the queue has longer entries, which take the burst calls.
   * @example
   * ```ts
   * import { Ixdp425 } from '@ixp400/boards';
   * import { createSdk } from '@ixp400/sdk';
   *
   * const { qmgr } = createSdk(new Ixdp425().osal);
   * qmgr.qConfig({ name: 'example', queue: 5, size: 16 });
   * let count = 0;
   * while (qmgr.qWrite(5, 100 + count) === 'written') count++;
   * console.log(count, qmgr.qRead(5), qmgr.qRead(5));
   * ```
   *
   * ```text
   * 16 100 101
   * ```
   * @category Reading and writing
   * @cName ixQMgrQWrite
   * @cName ixQMgrQWriteWithChecks
   */
  qWrite(queue: number, entry: number): QueueWriteResult {
    const hardware = this.#queues[queue];
    return hardware?.entrySize === 1 ? hardware.put(entry) : this.#refuseOneWord('qWrite', queue);
  }

  /**
   * Takes as many entries of any size as the queue holds and `words` has room for.
   *
   * @param queue - A configured queue, from 0 to 63.
   * @param words - Filled from its start, oldest entry first. Its length, a multiple of the entry size, is the most to
   * take.
   * @returns How many entries, not words, were taken. It is 0 for an empty queue.
   * @throws {@link IxError} `IX_QMGR_PARAMETER_ERROR` if the words are no list, or are not whole entries.
   * @example
   * ```ts
   * import { Ixdp425 } from '@ixp400/boards';
   * import { createSdk } from '@ixp400/sdk';
   *
   * const { qmgr } = createSdk(new Ixdp425().osal);
   * qmgr.qConfig({ name: 'pairs', queue: 5, size: 16, entrySize: 2 });
   * qmgr.qBurstWrite(5, [1, 2, 3, 4]);
   * const words = new Uint32Array(6);
   * console.log(qmgr.qBurstRead(5, words), words.join());
   * ```
   *
   * ```text
   * 2 1,2,3,4,0,0
   * ```
   * @category Reading and writing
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
   * @param queue - A configured queue, from 0 to 63.
   * @param words - The 32-bit words of whole entries, oldest first. They are copied.
   * @returns `written`, or `overflow` if nothing was.
   * @throws {@link IxError} `IX_QMGR_PARAMETER_ERROR` if the words are no list, or are not whole entries.
   * @category Reading and writing
   * @cName ixQMgrQBurstWrite
   */
  qBurstWrite(queue: number, words: ArrayLike<number>): QueueWriteResult {
    const hardware = this.#queue('qBurstWrite', queue);
    if (this.#entriesIn('qBurstWrite', hardware, words) > hardware.capacity - hardware.length) return 'overflow';
    for (let word = 0; word < words.length; word++) hardware.write(word % hardware.entrySize, words[word]);
    return 'written';
  }

  /**
   * Reads a waiting entry, which stays in the queue.
   *
   * @param queue - A configured queue, from 0 to 63.
   * @param index - From 0, the oldest, to one less than {@link qNumEntriesGet}.
   * @returns A new array of its 1, 2 or 4 words.
   * @throws {@link IxError} `IX_QMGR_ENTRY_INDEX_OUT_OF_BOUNDS` if the queue holds no such entry.
   * @example
   * ```ts
   * import { Ixdp425 } from '@ixp400/boards';
   * import { createSdk } from '@ixp400/sdk';
   *
   * const { qmgr } = createSdk(new Ixdp425().osal);
   * qmgr.qConfig({ name: 'example', queue: 5, size: 16 });
   * qmgr.qBurstWrite(5, [10, 20]);
   * qmgr.qPoke(5, 0, [11]);
   * console.log(qmgr.qPeek(5, 1), qmgr.qRead(5));
   * ```
   *
   * ```text
   * [ 20 ] 11
   * ```
   * @category Reading and writing
   * @cName ixQMgrQPeek
   */
  qPeek(queue: number, index: number): number[] {
    const hardware = this.#queueWithEntry('qPeek', queue, index);
    return Array.from({ length: hardware.entrySize }, (_, word) =>
      this.#registers.read32(hardware.offsetOf(index, word)),
    );
  }

  /**
   * Overwrites a waiting entry, which keeps its place.
   *
   * @param queue - A configured queue, from 0 to 63.
   * @param index - From 0, the oldest, to one less than {@link qNumEntriesGet}.
   * @param words - The new entry: exactly as many 32-bit words as the queue's entry size.
   * @throws {@link IxError} `IX_QMGR_ENTRY_INDEX_OUT_OF_BOUNDS` if the queue holds no such entry.
   * @throws {@link IxError} `IX_QMGR_PARAMETER_ERROR` for any other number of words.
   * @category Reading and writing
   * @cName ixQMgrQPoke
   */
  qPoke(queue: number, index: number, words: readonly number[]): void {
    const hardware = this.#queueWithEntry('qPoke', queue, index);
    checkArray('qPoke: words', words, 'IX_QMGR_PARAMETER_ERROR');
    checkOneOf('qPoke: the number of words', words.length, [hardware.entrySize], 'IX_QMGR_PARAMETER_ERROR');
    words.forEach((value, word) => this.#registers.write32(hardware.offsetOf(index, word), value));
  }

  /**
   * Reads a queue's flags, and clears its `Underflow` and `Overflow`.
   *
   * @param queue - A configured queue, from 0 to 63.
   * @returns The {@link QueueStatus} bits that are set. Queues 32 to 63 have only `NearlyEmpty` and `Full`.
   * @category Reading and writing
   * @cName ixQMgrQStatusGet
   * @cName ixQMgrQStatusGetWithChecks
   */
  qStatusGet(queue: number): number {
    const hardware = this.#queue('qStatusGet', queue);
    return hardware.flags | hardware.takeErrors();
  }

  /**
   * Sets what the dispatcher calls for a queue, or removes it. The calls begin with {@link notificationEnable}.
   *
   * @param queue - A configured queue, from 0 to 63.
   * @param callback - It replaces any earlier one. With `undefined`, the queue has none.
   * @throws {@link IxError} `IX_QMGR_PARAMETER_ERROR` if it is neither a function nor `undefined`.
   * @category Notifications
   * @cName ixQMgrNotificationCallbackSet
   */
  notificationCallbackSet(queue: number, callback: QueueCallback | undefined): void {
    this.#queue('notificationCallbackSet', queue);
    if (callback !== undefined) checkFunction('notificationCallbackSet: callback', callback, 'IX_QMGR_PARAMETER_ERROR');
    this.#dispatcher('notificationCallbackSet').callbacks[queue] = callback;
  }

  /**
   * Has the queue's callback called each time that the source comes true. One that is true already does not count.
   *
   * @param queue - A configured queue, from 0 to 63.
   * @param source - It replaces the queue's earlier one. Queues 32 to 63 have only `nearly-empty`.
   * @throws {@link IxError} `IX_QMGR_INVALID_INT_SOURCE_ID` for a source that the queue does not have.
   * @example
   * ```ts
   * import { Ixdp425 } from '@ixp400/boards';
   * import { createSdk } from '@ixp400/sdk';
   *
   * const board = new Ixdp425();
   * const { qmgr } = createSdk(board.osal);
   * qmgr.qConfig({ name: 'example', queue: 5, size: 16 });
   * qmgr.notificationCallbackSet(5, (queue) => console.log(`${qmgr.qNumEntriesGet(queue)} waiting`));
   * qmgr.notificationEnable(5, 'not-empty');
   * qmgr.qBurstWrite(5, [1, 2]);
   * await board.run();
   * qmgr.qWrite(5, 3); // it was not empty before, so there is no call
   * await board.run();
   * ```
   *
   * ```text
   * 2 waiting
   * ```
   * @category Notifications
   * @cName ixQMgrNotificationEnable
   */
  notificationEnable(queue: number, source: NotificationSource): void {
    this.#queue('notificationEnable', queue);
    const allowed = queue < GROUP_SIZE ? SOURCES : SOURCES.slice(1, 2);
    checkOneOf('notificationEnable: source', source, allowed, 'IX_QMGR_INVALID_INT_SOURCE_ID');
    this.#dispatcher('notificationEnable').enable(queue, source);
  }

  /**
   * Stops the calls of a queue's callback, which stays set. A repeat that was asked for is dropped.
   *
   * @param queue - A configured queue, from 0 to 63.
   * @category Notifications
   * @cName ixQMgrNotificationDisable
   */
  notificationDisable(queue: number): void {
    this.#queue('notificationDisable', queue);
    this.#dispatcher('notificationDisable').disable(queue);
  }

  /**
   * Has the queue's callback called again on the dispatcher's next pass. A callback that stops before its queue is
   * empty, to give the others their turn, needs this: the hardware announces only changes.
   *
   * @param queue - A configured queue, from 0 to 63.
   * @example
   * ```ts
   * import { Ixdp425 } from '@ixp400/boards';
   * import { createSdk } from '@ixp400/sdk';
   *
   * const board = new Ixdp425();
   * const { qmgr } = createSdk(board.osal);
   * qmgr.qConfig({ name: 'example', queue: 5, size: 16 });
   * qmgr.notificationCallbackSet(5, (queue) => {
   *   console.log('served', qmgr.qRead(queue));
   *   if (qmgr.qNumEntriesGet(queue) > 0) qmgr.notificationRepeat(queue);
   * });
   * qmgr.notificationEnable(5, 'not-empty');
   * qmgr.qBurstWrite(5, [1, 2]);
   * await board.run();
   * ```
   *
   * ```text
   * served 1
   * served 2
   * ```
   * @category Notifications
   */
  notificationRepeat(queue: number): void {
    this.#queue('notificationRepeat', queue);
    this.#dispatcher('notificationRepeat').repeat(queue);
  }

  /**
   * Sets the order in which one pass serves the queues of a group. Within a priority, the lowest number goes first.
   *
   * @param queue - A configured queue, from 0 to 63.
   * @param priority - 0 is served first, and 2, the default, last.
   * @throws {@link IxError} `IX_QMGR_Q_INVALID_PRIORITY` for anything but 0, 1 or 2.
   * @category Dispatching
   * @cName ixQMgrDispatcherPrioritySet
   */
  dispatcherPrioritySet(queue: number, priority: DispatchPriority): void {
    this.#queue('dispatcherPrioritySet', queue);
    checkOneOf('dispatcherPrioritySet: priority', priority, [0, 1, 2], 'IX_QMGR_Q_INVALID_PRIORITY');
    this.#dispatcher('dispatcherPrioritySet').setPriority(queue, priority);
  }

  /**
   * Gives the right loop for this chip and configuration, to a program that dispatches by itself and not with
   * {@link dispatcherStart}.
   *
   * @returns A function that serves one group's pending queues, and then the repeats that their callbacks ask for, in
   * up to 16 passes. It throws what a callback threw.
   * @example
   * ```ts
   * import { Ixdp425 } from '@ixp400/boards';
   * import { createSdk } from '@ixp400/sdk';
   *
   * const { qmgr } = createSdk(new Ixdp425().osal);
   * qmgr.dispatcherStop();
   * const dispatch = qmgr.dispatcherLoopGet();
   * qmgr.qConfig({ name: 'example', queue: 5, size: 16 });
   * qmgr.notificationCallbackSet(5, (queue) => console.log('read', qmgr.qRead(queue)));
   * qmgr.notificationEnable(5, 'not-empty');
   * console.log(qmgr.qWrite(5, 7));
   * dispatch('low');
   * ```
   *
   * ```text
   * written
   * read 7
   * ```
   * @category Dispatching
   * @cName ixQMgrDispatcherLoopGet
   */
  dispatcherLoopGet(): (group: DispatchGroup) => void {
    this.#dispatcher('dispatcherLoopGet');
    const loop = this.#loop;
    return (group) => this.#runLoop(loop, group);
  }

  /**
   * Polls once with the loop for the IXP42x's A0 stepping, which also looks for notifications that the hardware has
   * lost.
   *
   * @param group - `low` for queues 0 to 31, or `high` for 32 to 63.
   * @throws {@link IxError} `IX_QMGR_PARAMETER_ERROR` for any other group.
   * @category Dispatching
   * @cName ixQMgrDispatcherLoopRunA0
   */
  dispatcherLoopRunA0(group: DispatchGroup): void {
    this.#runLoop('runA0', group);
  }

  /**
   * Polls once with the loop for every chip after the IXP42x's A0 stepping.
   *
   * @param group - `low` for queues 0 to 31, or `high` for 32 to 63.
   * @throws {@link IxError} `IX_QMGR_PARAMETER_ERROR` for any other group.
   * @category Dispatching
   * @cName ixQMgrDispatcherLoopRunB0
   */
  dispatcherLoopRunB0(group: DispatchGroup): void {
    this.#runLoop('runB0', group);
  }

  /**
   * Polls once with the loop that prevents livelock. It needs {@link stickyInterruptRegEnable} first.
   *
   * @param group - `low` for queues 0 to 31, or `high` for 32 to 63.
   * @throws {@link IxError} `IX_QMGR_PARAMETER_ERROR` for any other group.
   * @category Dispatching
   * @cName ixQMgrDispatcherLoopRunB0LLP
   */
  dispatcherLoopRunB0LLP(group: DispatchGroup): void {
    this.#runLoop('runLivelockPrevention', group);
  }

  /**
   * Drives the right loop for both groups: from their interrupts or, given a period, from a timer. That timer keeps a
   * run from ending only while a notification is waiting for it.
   *
   * @param options - `pollMicroseconds` is the timer's period, above 0. By default interrupts 3 and 4 drive the loop.
   * @throws {@link IxError} `IX_FAIL` if it has been started already, if something else has bound an interrupt, or for
   * a bad period.
   * @category Dispatching
   */
  dispatcherStart(options: { pollMicroseconds?: number } = {}): void {
    checkOptions(this.#osal, 'dispatcherStart', options, { pollMicroseconds: true });
    const { pollMicroseconds } = options;
    const dispatcher = this.#dispatcher('dispatcherStart');
    if (this.#drive) throw new IxError('IX_FAIL', 'dispatcherStart: the dispatcher has already been started');
    const loop = this.#loop;
    const name = 'queue dispatcher';
    if (pollMicroseconds !== undefined) {
      const isPeriod = Math.round(pollMicroseconds * 1000) >= 1 && pollMicroseconds < Infinity;
      checkKind('dispatcherStart: pollMicroseconds', pollMicroseconds, isPeriod, 'a finite number, 0.001 or more');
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

  /**
   * Undoes {@link dispatcherStart}, if it was called. Notifications then wait.
   *
   * @category Dispatching
   */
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
   * @category Preventing livelock
   * @cName ixQMgrStickyInterruptRegEnable
   */
  stickyInterruptRegEnable(): void {
    this.#dispatcher('stickyInterruptRegEnable').makeSticky();
  }

  /**
   * Gives one of queues 0 to 31 its part in livelock prevention. Only one can be periodic. It has an effect only under
   * the loop that prevents livelock, which `createSdk(osal, { livelockPrevention: true })` chooses.
   *
   * @param queue - A configured queue, from 0 to 31.
   * @param type - Once the `periodic` queue has been dispatched, `sporadic` ones wait for {@link periodicDone}. The
   * default, `other`, never waits.
   * @throws {@link IxError} `IX_QMGR_PARAMETER_ERROR` for a queue above 31, an unknown type or a second periodic queue.
   * @category Preventing livelock
   * @cName ixQMgrCallbackTypeSet
   */
  callbackTypeSet(queue: number, type: QueueCallbackType): void {
    const dispatcher = this.#lowQueueDispatcher('callbackTypeSet', queue);
    checkOneOf('callbackTypeSet: type', type, ['other', 'periodic', 'sporadic'], 'IX_QMGR_PARAMETER_ERROR');
    const periodic = dispatcher.periodicQueue ?? queue;
    if (type === 'periodic' && periodic !== queue) {
      throw new IxError('IX_QMGR_PARAMETER_ERROR', `callbackTypeSet: queue ${periodic} is the periodic one already`);
    }
    dispatcher.setType(queue, type);
  }

  /**
   * A queue's part in livelock prevention.
   *
   * @param queue - A configured queue, from 0 to 31.
   * @returns What {@link callbackTypeSet} gave it, or else `other`.
   * @throws {@link IxError} `IX_QMGR_PARAMETER_ERROR` for a queue above 31.
   * @category Preventing livelock
   * @cName ixQMgrCallbackTypeGet
   */
  callbackTypeGet(queue: number): QueueCallbackType {
    return this.#lowQueueDispatcher('callbackTypeGet', queue).typeOf(queue);
  }

  /**
   * Says that the periodic work is done, so that the sporadic queues are served again.
   *
   * @category Preventing livelock
   * @cName ixQMgrPeriodicDone
   */
  periodicDone(): void {
    this.#dispatcher('periodicDone').periodicDone();
  }

  /**
   * The figures that the `show` methods print.
   *
   * @returns A copy, with the queues in the order of their numbers. The counts run from {@link init}.
   * @category Statistics
   */
  stats(): QMgrStats {
    const { loopRuns, lostInterrupts, sporadicHolds } = this.#dispatcher('stats');
    const queues = this.#queues.flatMap((queue) => (queue ? [this.#queueStats(queue)] : []));
    return { loopRuns, lostInterrupts, sporadicHolds, queues };
  }

  /**
   * Writes the state of the dispatcher and of every queue to the log.
   *
   * @category Statistics
   * @cName ixQMgrShow
   */
  show(): void {
    const { queues, ...figures } = this.stats();
    this.#osal.logFigures('QMgr', figures);
    for (const { queue } of queues) this.qShow(queue);
  }

  /**
   * Writes the state of one queue to the log.
   *
   * @param queue - A configured queue, from 0 to 63.
   * @category Statistics
   * @cName ixQMgrQShow
   */
  qShow(queue: number): void {
    const { name, entries, capacity, source, callbacks } = this.#queueStats(this.#queue('qShow', queue));
    const notification = `notified on ${source ?? 'nothing'}, ${callbacks} callbacks`;
    this.#osal.log('user', `queue ${queue} '${name}': ${entries} of ${capacity} entries, ${notification}`);
  }

  /**
   * Writes the periodic and sporadic queues to the log, and may then reset their counts.
   *
   * @param resetStats - Whether to zero the counts that it has written. The default is `false`.
   * @category Statistics
   * @cName ixQMgrLLPShow
   */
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

  #refuseOneWord(call: string, queue: number): never {
    this.#queue(call, queue);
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

  #entriesIn(call: string, { entrySize }: HardwareQueue, words: ArrayLike<number> | undefined): number {
    const length = words?.length ?? NaN;
    if (length % entrySize === 0) return length / entrySize;
    checkKind(`${call}: words`, words, length >= 0, 'an array or a Uint32Array', 'IX_QMGR_PARAMETER_ERROR');
    throw new IxError('IX_QMGR_PARAMETER_ERROR', `${call}: ${length} words are not whole entries of ${entrySize}`);
  }
}
