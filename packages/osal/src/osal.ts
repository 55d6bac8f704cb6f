import { BufferChecker } from './buffers/buffer-checker.js';
import { BufferSpace } from './buffers/buffer-space.js';
import {
  dataAreaSize,
  mbufAreaSize,
  Pool,
  POOL_AREA_OPTIONS,
  POOL_OPTIONS,
  type PoolAreas,
  type PoolOptions,
} from './buffers/mbuf-pool.js';
import { NE_OFFSET, type Mbuf, type MbufPool } from './buffers/mbuf.js';
import { checkFunction, checkInteger, checkOneOf, describeValue } from './driver/arguments.js';
import { durationIn } from './driver/durations.js';
import { checkKind, checkObject } from './driver/kinds.js';
import { checkOptions, warnOnce, type OptionNames } from './driver/options.js';
import { IxError } from './error.js';
import { Heap } from './heap.js';
import { Interrupts } from './interrupts.js';
import { IoRegion, mapRegion } from './io-region.js';
import { Log, type LogLevel, type LogThreshold } from './log.js';
import type { OsalObserver } from './observer.js';
import type { CoreProfiling, DataAbort, EndianMode, OsalPort } from './port.js';
import { SharedMemory } from './shared-memory.js';
import { MessageQueue } from './threads/message-queue.js';
import { FastMutex, Mutex } from './threads/mutex.js';
import { Scheduler } from './threads/scheduler.js';
import { Semaphore } from './threads/semaphore.js';
import { Thread, THREAD_OPTIONS, ThreadExit, type ThreadOptions } from './threads/thread.js';
import * as time from './time.js';
import type { Duration } from './time.js';
import { Timers, type Timer, type TimerOptions } from './timers.js';

/** What an {@link Osal} does beyond the usual. A board passes on its own option of the same name. */
export interface OsalOptions {
  /**
   * Switches on the checks that no real board can give: a buffer written while a driver owns it, and data that an NPE
   * reads unflushed. Reports of buffers used twice or leaked then carry a stack. It costs speed, and is off by default.
   */
  checks?: boolean;
}

/** A promise that a driver settles from an interrupt handler, made by {@link Osal.completionCreate}. */
export interface Completion<T> {
  /** What the client awaits. */
  readonly promise: Promise<T>;
  /** Wakes the client with a value. */
  readonly resolve: (value: T) => void;
  /** Wakes the client with an error. */
  readonly reject: (error: Error) => void;
}

const OSAL_OPTIONS: OptionNames<OsalOptions> = { checks: true };
const TIMESTAMP_REGISTER = 0xc8005000;
const LEAKS_SHOWN = 5;

/**
 * The operating-system services of one board. Every component reaches the hardware through one of these. It is ready as
 * soon as it is made.
 *
 * Time is virtual, and passes only while the board runs or code busy-waits. Interrupt handlers, timers' callbacks and,
 * usually, drivers' callbacks run in interrupt context. They may call any method but those that block: {@link sleep},
 * {@link yield}, and the waits of mutexes, semaphores and message queues. What a callback or a thread throws ends the
 * run, and comes out of `board.run`.
 *
 * Addresses are physical. The methods under "For drivers" are of use only to those who write a component.
 */
export class Osal {
  /** @internal Told of what only software knows, for a trace. */
  observer: OsalObserver | undefined = undefined;
  readonly #mindsCache: boolean;
  readonly #port: OsalPort;
  readonly #log: Log;
  readonly #interrupts: Interrupts;
  readonly #timers: Timers;
  readonly #scheduler: Scheduler;
  readonly #timestamp: IoRegion;
  readonly #failures: unknown[] = [];
  // An emulator's SDRAM is dear to make, so these two wait until it is needed.
  #memory: SharedMemory | undefined = undefined;
  #space: BufferSpace<Mbuf> | undefined = undefined;
  readonly #checker: BufferChecker | undefined;
  #delivering: { readonly name: string } | undefined = undefined;
  /** What a fast interrupt has broken into, where that is not the code that is executing. */
  #brokenInto: string | undefined = undefined;

  /**
   * Takes over a machine's interrupts. A program needs this only for a port of its own, since a board has `board.osal`.
   *
   * @param port - The machine. It serves one Osal.
   * @param options - By default the buffer checks are off.
   * @throws {@link IxError} `IX_FAIL` if `port` is something else, such as a board.
   */
  constructor(port: OsalPort, options: OsalOptions = {}) {
    checkKind('new Osal: port', port, 'attach' in Object(port), 'an OsalPort (a board has its Osal as board.osal)');
    const fail = (error: unknown): void => this.fail(error);
    this.#port = port;
    this.#log = new Log(port);
    checkOptions(this, 'new Osal', options, OSAL_OPTIONS);
    this.#interrupts = new Interrupts(port, fail);
    this.#timers = new Timers(port, this.#interrupts, this);
    this.#scheduler = new Scheduler(port, this.#interrupts);
    this.#timestamp = new IoRegion(port, TIMESTAMP_REGISTER, 4);
    this.#checker = options.checks ? new BufferChecker(this.#buffers, fail) : undefined;
    this.#mindsCache = this.#checker !== undefined || 'cacheFlush' in port || 'cacheInvalidate' in port;
    if (this.#checker) {
      this.#buffers.checker = this.#checker;
      port.watchDma?.(this.#checker);
    }
    port.attach({
      interrupt: () => this.#interrupts.serve(),
      fastInterrupt: (busy, activity) => {
        this.#brokenInto = busy ? activity : 'idle';
        this.#interrupts.serveFast();
        this.#brokenInto = undefined;
      },
      activity: () => this.activity,
      resume: () => this.#resume(),
      workWaits: () => this.#timers.workWaits(),
      describe: () => [...this.#scheduler.describe(), ...this.#timers.keepingAlive()],
      awaitsHost: () => this.#scheduler.away.length > 0,
      idle: () => {
        this.#scheduler.checkNotDeadlocked();
        for (const { name } of this.#scheduler.away)
          this.log('warning', `thread ${name} is left unfinished: it awaits a promise that nothing is going to settle`);
      },
    });
  }

  /** @internal Whether {@link cacheFlush} and {@link cacheInvalidate} have anything to do. A data path may skip them if not. */
  get mindsCache(): boolean {
    return this.#mindsCache;
  }

  /** SDRAM as the NPEs see it. */
  get memory(): SharedMemory {
    return (this.#memory ??= new SharedMemory(this.#port.memory, this.endianMode !== 'be', this.#copyCharger));
  }

  /** The ID register of coprocessor 15. */
  get productId(): number {
    return this.#port.productId;
  }

  /** How the core sees the bus. Components need not ask: the accessors deal with it. */
  get endianMode(): EndianMode {
    return this.#port.endianMode;
  }

  /**
   * Identifies what OSAL runs on, as C's would say Linux or VxWorks.
   *
   * @returns Always `ixp400`.
   * @category Identity
   * @cName ixOsalOsNameGet
   */
  osNameGet(): string {
    return 'ixp400';
  }

  /**
   * The release of the IXP400 software that this OSAL follows.
   *
   * @returns Always `2.0`.
   * @category Identity
   * @cName ixOsalOsVersionGet
   */
  osVersionGet(): string {
    return '2.0';
  }

  /**
   * Writes to the log, unless the level is less serious than the threshold. A board's log goes to standard error, or to
   * its option `log`.
   *
   * @param level - It is put before each line, unless it is `user`.
   * @param text - One line or several, without a final line feed.
   * @throws {@link IxError} `IX_FAIL` if the level is unknown, or the text is no string.
   * @category Logging
   * @cName ixOsalLog
   * @example
   * ```ts
   * import { Ixdp425 } from '@ixp400/boards';
   *
   * const { osal } = new Ixdp425({ log: console.log });
   * osal.log('warning', 'the link is down');
   * osal.log('debug1', 'this is below the threshold');
   * osal.logLevelSet('debug1');
   * osal.log('debug1', 'this is not');
   * ```
   *
   * ```text
   * warning: the link is down
   * debug1: this is not
   * ```
   */
  log(level: LogLevel, text: string): void {
    this.#log.write(level, text);
  }

  /**
   * Writes a heading and a table of figures to the log. The components' `show` methods use it.
   *
   * @param heading - The first line.
   * @param figures - Each field makes one line, with its value as JSON.
   * @throws {@link IxError} `IX_FAIL` if the figures are no object.
   * @category Logging
   */
  logFigures(heading: string, figures: object): void {
    checkKind('logFigures: figures', figures, Object(figures) === figures, 'an object');
    const rows = Object.entries(figures).map(([name, value]) => `  ${name}: ${JSON.stringify(value)}`);
    this.log('user', [heading, ...rows].join('\n'));
  }

  /**
   * Chooses how much is logged. At first the threshold is `warning`.
   *
   * @param threshold - The least serious level that is still printed. `none` silences the `show` methods too.
   * @returns The threshold that it had before.
   * @throws {@link IxError} `IX_FAIL` if there is no such level.
   * @category Logging
   * @cName ixOsalLogLevelSet
   */
  logLevelSet(threshold: LogThreshold): LogThreshold {
    return this.#log.setThreshold(threshold);
  }

  /**
   * Allocates zeroed, flushed SDRAM that an NPE can reach. Read and write it through {@link memory}.
   *
   * @param bytes - At least 1. It is rounded up to whole cache lines of 32 bytes.
   * @returns The physical address, a multiple of 32. The block is the caller's until {@link memFree}.
   * @throws {@link IxError} `IX_FAIL` if the size is no whole number, or no gap is large enough.
   * @category Memory
   * @cName ixOsalMemAlloc
   * @cName ixOsalCacheDmaMalloc
   * @example
   * ```ts
   * import { Ixdp425 } from '@ixp400/boards';
   *
   * const { osal } = new Ixdp425();
   * const address = osal.memAlloc(8);
   * osal.memSet(address, 0xaa, 2);
   * osal.memCopy(address + 4, address, 4);
   * console.log(osal.memory.view(address, 8).join(' '));
   * osal.memFree(address);
   * ```
   *
   * ```text
   * 170 170 0 0 170 170 0 0
   * ```
   */
  memAlloc(bytes: number): number {
    const address = this.#buffers.heap.allocate('memAlloc', bytes);
    this.memory.fill(address, 0, bytes);
    this.cacheFlush(address, bytes);
    return address;
  }

  /**
   * Frees what {@link memAlloc} gave.
   *
   * @param address - The very address that was returned.
   * @throws {@link IxError} `IX_FAIL` if no allocated block starts there, as after a second free.
   * @category Memory
   * @cName ixOsalMemFree
   * @cName ixOsalCacheDmaFree
   */
  memFree(address: number): void {
    this.#buffers.heap.free('memFree', address);
  }

  /**
   * Copies within SDRAM. The ranges may overlap, and the cache is not flushed.
   *
   * @param destination - The physical address to write at.
   * @param source - The physical address to read at.
   * @param bytes - How much, from 0.
   * @throws {@link IxError} `IX_FAIL` if a range is not within SDRAM.
   * @category Memory
   * @cName ixOsalMemCopy
   */
  memCopy(destination: number, source: number, bytes: number): void {
    this.memory.copy(destination, source, bytes);
  }

  /**
   * Fills a range of SDRAM. The cache is not flushed.
   *
   * @param address - Where the range starts.
   * @param value - Its low eight bits go into every byte.
   * @param bytes - The range's length, from 0.
   * @throws {@link IxError} `IX_FAIL` if a range is not within SDRAM.
   * @category Memory
   * @cName ixOsalMemSet
   */
  memSet(address: number, value: number, bytes: number): void {
    this.memory.fill(address, value, bytes);
  }

  /**
   * Makes what the core wrote visible to the NPEs. Call it after writing, and before handing the memory over. The
   * emulator works without it, but with the option `checks` reports that it was left out.
   *
   * @param address - The first byte that was written.
   * @param bytes - The length of the range.
   * @category Memory
   * @cName IX_OSAL_CACHE_FLUSH
   */
  cacheFlush(address: number, bytes: number): void {
    if (typeof address !== 'number' || typeof bytes !== 'number') this.#warnOfRange('cacheFlush', address, bytes);
    this.#port.cacheFlush?.(address, bytes);
    this.#checker?.synchronised(address, bytes);
  }

  /**
   * Makes what an NPE wrote visible to the core. Call it before reading.
   *
   * @param address - The first byte that is going to be read.
   * @param bytes - The length of the range.
   * @category Memory
   * @cName IX_OSAL_CACHE_INVALIDATE
   */
  cacheInvalidate(address: number, bytes: number): void {
    if (typeof address !== 'number' || typeof bytes !== 'number') this.#warnOfRange('cacheInvalidate', address, bytes);
    this.#port.cacheInvalidate?.(address, bytes);
    this.#checker?.synchronised(address, bytes);
  }

  #warnOfRange(call: string, address: unknown, bytes: unknown): void {
    const expected = 'an address and a length, such as buffer.dataAddress and buffer.length';
    warnOnce(this, `${call}: give ${expected}, got ${describeValue(address)} and ${describeValue(bytes)}`);
  }

  /**
   * Maps a block of device registers.
   *
   * @param address - Where the block starts, as the hardware manual gives it.
   * @param bytes - Its length, at least 1.
   * @returns Its accessors. Whether anything is there shows only at the first access.
   * @throws {@link IxError} `IX_FAIL` if the block does not lie within 32 bits of address.
   * @category Registers
   * @cName ixOsalIoMemMap
   * @example
   * ```ts
   * import { Ixdp425 } from '@ixp400/boards';
   *
   * const { osal } = new Ixdp425();
   * const timers = osal.ioMemMap(0xc8005000, 0x24);
   * const before = timers.read32(0); // the timestamp, which counts at 66.67 MHz
   * osal.busySleep({ microseconds: 30 });
   * console.log(Math.round((timers.read32(0) - before) / 100) * 100);
   * timers.unmap();
   * ```
   *
   * ```text
   * 2000
   * ```
   */
  ioMemMap(address: number, bytes: number): IoRegion {
    checkInteger('ioMemMap: address', address, 0, 2 ** 32 - 1);
    checkInteger('ioMemMap: bytes', bytes, 1, 2 ** 32 - address);
    return mapRegion(this.#port, address, bytes);
  }

  /**
   * Translates an address either way. The mapping is one to one, as under VxWorks.
   *
   * @param address - Virtual or physical, from 0 to 0xffffffff.
   * @returns The same number.
   * @throws {@link IxError} `IX_FAIL` if it is outside that range.
   * @category Registers
   * @cName ixOsalIoMemVirtToPhys
   * @cName ixOsalIoMemPhysToVirt
   */
  ioMemTranslate(address: number): number {
    checkInteger('ioMemTranslate: address', address, 0, 2 ** 32 - 1);
    return address;
  }

  /**
   * Makes a pool of buffers, with its memory.
   *
   * @param options - Its name, and the number and size of its buffers.
   * @returns The pool, with every buffer free. It lasts until {@link MbufPool.uninit}.
   * @throws {@link IxError} `IX_FAIL` if a figure is out of range, or SDRAM has no room.
   * @category Buffers
   * @cName ixOsalPoolInit
   * @example
   * ```ts
   * import { Ixdp425 } from '@ixp400/boards';
   *
   * const { osal } = new Ixdp425();
   * const pool = osal.poolInit({ name: 'frames', count: 4, size: 2048, headroom: 64 });
   * const buffer = pool.alloc();
   * console.log(buffer?.capacity, pool.freeCount);
   * buffer?.free();
   * console.log(pool.freeCount);
   * ```
   *
   * ```text
   * 1984 3
   * 4
   * ```
   */
  poolInit(options: PoolOptions): MbufPool {
    checkObject('poolInit: options', options);
    checkOptions(this, 'poolInit', options, POOL_OPTIONS);
    return new Pool(this.#buffers, this.cacheFlush.bind(this), options);
  }

  /**
   * Makes a pool of buffers in memory that the caller supplies.
   *
   * @param options - As for {@link poolInit}, with the two areas. They stay the caller's, to be freed after
   * {@link MbufPool.uninit}.
   * @returns The pool, with every buffer free.
   * @throws {@link IxError} `IX_FAIL` if a figure is out of range, or an area is not in SDRAM or not on a cache line.
   * @category Buffers
   * @cName ixOsalNoAllocPoolInit
   * @example
   * ```ts
   * import { Ixdp425 } from '@ixp400/boards';
   *
   * const { osal } = new Ixdp425();
   * const [count, size] = [8, 100];
   * const mbufArea = osal.memAlloc(osal.buffPoolMbufAreaSizeGet(count));
   * const dataArea = osal.memAlloc(osal.buffPoolDataAreaSizeGet(count, size));
   * const pool = osal.noAllocPoolInit({ name: 'mine', count, size, mbufArea, dataArea });
   * console.log(pool.alloc()?.dataAddress === dataArea);
   * ```
   *
   * ```text
   * true
   * ```
   */
  noAllocPoolInit(options: PoolOptions & PoolAreas): MbufPool {
    checkObject('noAllocPoolInit: options', options);
    checkOptions(this, 'noAllocPoolInit', options, POOL_AREA_OPTIONS);
    return new Pool(this.#buffers, this.cacheFlush.bind(this), options, options);
  }

  /**
   * How much memory {@link noAllocPoolInit} needs for the headers.
   *
   * @param count - How many buffers, from 1 to 2²⁴.
   * @returns Bytes: 96 for each buffer.
   * @throws {@link IxError} `IX_FAIL` if the count is out of range.
   * @category Buffers
   * @cName ixOsalBuffPoolMbufAreaSizeGet
   */
  buffPoolMbufAreaSizeGet(count: number): number {
    return mbufAreaSize(count);
  }

  /**
   * How much memory {@link noAllocPoolInit} needs for the data.
   *
   * @param count - How many buffers, from 1 to 2²⁴.
   * @param size - The bytes in each, from 0 to 2²⁴.
   * @returns Bytes, with each buffer rounded up to a multiple of 32.
   * @throws {@link IxError} `IX_FAIL` if a figure is out of range.
   * @category Buffers
   * @cName ixOsalBuffPoolDataAreaSizeGet
   */
  buffPoolDataAreaSizeGet(count: number, size: number): number {
    return dataAreaSize(count, size);
  }

  /**
   * Finds the buffer that a queue entry names.
   *
   * @param neAddress - The physical address of its `ix_ne`, with any flag bits taken off.
   * @returns `undefined` if no pool has a buffer there.
   * @category For drivers
   */
  mbufAt(neAddress: number): Mbuf | undefined {
    return this.#space?.at(neAddress - NE_OFFSET);
  }

  /**
   * Finds the buffers that a reset NPE has lost. It looks through every pool, so it is not for a data path.
   *
   * @param call - The text that was given to {@link Mbuf.handOver}.
   * @returns Each buffer that is still on loan under that text, those within chains too.
   * @category For drivers
   */
  mbufsHeldBy(call: string): Mbuf[] {
    return this.#buffers.all().filter(({ holder }) => holder === call);
  }

  /**
   * Ends the loan of a chain and passes it to the client's callback. If that throws, the error goes to {@link fail},
   * and the chain is freed unless the callback had already passed it on.
   *
   * @param callback - The client's function. Its name shows in traces and profiles.
   * @param buffer - The first of a chain that the driver has on loan.
   * @param detail - The callback's second argument.
   * @category For drivers
   */
  deliver<T>(callback: (buffer: Mbuf, detail: T) => void, buffer: Mbuf, detail: T): void {
    buffer.handBack();
    this.#delivering = callback;
    this.observer?.delivering(callback.name, buffer);
    this.#port.charge?.('callback', 0);
    try {
      callback(buffer, detail);
    } catch (error) {
      this.fail(error);
      this.reclaim(buffer);
    }
    this.#delivering = undefined;
  }

  /**
   * Tells a board's cost model of calls of a client's callback that were made without {@link deliver}.
   *
   * @param count - How many there were. The default is 1.
   * @category For drivers
   */
  chargeCallbacks(count = 1): void {
    if (this.#port.charge) for (let call = 0; call < count; call++) this.#port.charge('callback', 0);
  }

  /**
   * Frees whatever part of a chain is still the client's, after its callback has thrown.
   *
   * @param buffer - The first of the chain. Freeing stops at one that is free or on loan.
   * @category For drivers
   */
  reclaim(buffer: Mbuf): void {
    let rest: Mbuf | undefined = buffer;
    while (rest && !rest.inPool && rest.holder === undefined) rest = rest.free();
  }

  /**
   * Checks that every buffer of every pool is back, as it should be when an application has stopped its services.
   *
   * @throws {@link IxError} `IX_FAIL` naming the first five buffers that are not, and who has each.
   * @category Buffers
   * @example
   * ```ts
   * import { Ixdp425 } from '@ixp400/boards';
   *
   * const { osal } = new Ixdp425();
   * const buffer = osal.poolInit({ name: 'frames', count: 4, size: 64 }).alloc();
   * try {
   *   osal.checkNoLeaks();
   * } catch (error) {
   *   console.log(String(error));
   * }
   * buffer?.free();
   * osal.checkNoLeaks();
   * ```
   *
   * ```text
   * IxError: 1 buffers leaked:
   *   buffer 0x00010000 of pool 'frames' is with the client
   * ```
   */
  checkNoLeaks(): void {
    const leaked = this.#space?.all().filter(({ inPool }) => !inPool) ?? [];
    if (leaked.length === 0) return;
    const lines = leaked.slice(0, LEAKS_SHOWN).map((buffer) => {
      const history = this.#checker?.history(buffer) ?? '';
      return `  ${String(buffer)} is with ${buffer.holder ?? 'the client'}${history}`;
    });
    throw new IxError('IX_FAIL', [`${leaked.length} buffers leaked:`, ...lines].join('\n'));
  }

  /**
   * Gives an interrupt a handler, and enables it.
   *
   * @param interrupt - Its number at the controller: 0 to 31, or to 63 on an IXP46x.
   * @param handler - Runs in interrupt context for as long as the line is asserted, so it must clear the cause. The
   * lowest number is served first.
   * @throws {@link IxError} `IX_FAIL` if there is no such line, or it has a handler already.
   * @category Interrupts
   * @cName ixOsalIrqBind
   * @example
   * ```ts
   * import { Ixdp425 } from '@ixp400/boards';
   *
   * const board = new Ixdp425();
   * const { osal } = board;
   * const timers = osal.ioMemMap(0xc8005000, 0x24);
   * osal.irqBind(5, () => {
   *   timers.write32(0x20, 1); // clears timer 0's status bit
   *   console.log(osal.activity, 'after', Math.round(osal.now / 1000), 'µs');
   * });
   * timers.write32(0x08, 6668 | 3); // that many clocks of 15 ns, once
   * await board.run({ milliseconds: 1 });
   * ```
   *
   * ```text
   * interrupt 5 after 100 µs
   * ```
   */
  irqBind(interrupt: number, handler: () => void): void {
    this.#interrupts.bind(interrupt, handler);
  }

  /**
   * Disables an interrupt, and removes its handler.
   *
   * @param interrupt - A number that was given to {@link irqBind}.
   * @throws {@link IxError} `IX_FAIL` if it has no handler.
   * @category Interrupts
   * @cName ixOsalIrqUnbind
   */
  irqUnbind(interrupt: number): void {
    this.#interrupts.unbind(interrupt);
  }

  /**
   * Gives an interrupt a second handler, for a line that two drivers need, or takes it away. The line is enabled while
   * it has either handler.
   *
   * @param interrupt - Its number at the controller. It need not have been bound.
   * @param handler - Called before the one that {@link irqBind} gave, so it must look whether the cause is its own.
   * `undefined` removes it.
   * @throws {@link IxError} `IX_FAIL` if the line is already shared.
   * @category Interrupts
   */
  irqShare(interrupt: number, handler: (() => void) | undefined): void {
    this.#interrupts.share(interrupt, handler);
  }

  /**
   * Sets the data abort handler, in place of any other. An access that the bus fails then no longer throws: a load
   * gives 0, and the handler is called. It breaks into any code, with interrupts masked, and may come before or after
   * an interrupt that has the same cause.
   *
   * @param handler - What it throws ends the run, and so does an access of its own that fails.
   * @throws {@link IxError} `IX_FAIL` if the port has no abort vector.
   * @category Interrupts
   */
  abortBind(handler: (abort: DataAbort) => void): void {
    this.#interrupts.bindAbort(handler);
  }

  /**
   * Undoes {@link abortBind}, so that a failed access throws again.
   *
   * @category Interrupts
   */
  abortUnbind(): void {
    this.#port.catchAborts?.(undefined);
  }

  /**
   * Binds and enables a fast interrupt, whose handler breaks into other handlers and locked code.
   *
   * @param interrupt - Its number at the controller: 0 to 31, or to 63 on an IXP46x.
   * @param handler - It must clear its cause.
   * @throws {@link IxError} `IX_FAIL` if there is no such line, or it has a handler already.
   * @category Interrupts
   */
  fiqBind(interrupt: number, handler: () => void): void {
    this.#interrupts.bindFast(interrupt, handler);
  }

  /**
   * Disables a fast interrupt, removes its handler, and makes the line an ordinary one again.
   *
   * @param interrupt - A number that was given to {@link fiqBind}.
   * @throws {@link IxError} `IX_FAIL` if it has no handler.
   * @category Interrupts
   */
  fiqUnbind(interrupt: number): void {
    this.#interrupts.unbindFast(interrupt);
  }

  /** The core's performance counters, if the port has them. */
  get profiling(): CoreProfiling | undefined {
    return this.#port.profiling;
  }

  /** What the core is executing, or a fast interrupt has broken into: a callback, a timer, an interrupt or a thread. */
  get activity(): string {
    const { inHandler, serving } = this.#interrupts;
    if (this.#brokenInto !== undefined) return this.#brokenInto;
    if (this.#delivering?.name) return `callback ${this.#delivering.name}`;
    if (inHandler) return `${typeof serving === 'number' ? 'interrupt' : 'timer'} ${serving}`;
    return this.threadName === undefined ? 'main program' : `thread ${this.threadName}`;
  }

  /**
   * Enables a bound interrupt at the controller. If its cause is still there, the handler then runs.
   *
   * @param interrupt - Its number at the controller: 0 to 31, or to 63 on an IXP46x.
   * @throws {@link IxError} `IX_FAIL` if there is no such line, or it has no handler.
   * @category Interrupts
   * @cName ixOsalIrqEnable
   */
  irqEnable(interrupt: number): void {
    this.#interrupts.enable('irqEnable', interrupt, true);
  }

  /**
   * Disables an interrupt at the controller. It keeps its handler.
   *
   * @param interrupt - Its number at the controller: 0 to 31, or to 63 on an IXP46x.
   * @throws {@link IxError} `IX_FAIL` if there is no such line.
   * @category Interrupts
   * @cName ixOsalIrqDisable
   */
  irqDisable(interrupt: number): void {
    this.#interrupts.enable('irqDisable', interrupt, false);
  }

  /**
   * Masks interrupts and timers. Locks may be nested. Code that spends no time needs none, because interrupts are taken
   * only while time passes.
   *
   * @returns The key for {@link irqUnlock}.
   * @category Interrupts
   * @cName ixOsalIrqLock
   * @example
   * ```ts
   * import { Ixdp425 } from '@ixp400/boards';
   *
   * const board = new Ixdp425();
   * const { osal } = board;
   * osal.singleShotTimerSchedule({ microseconds: 10 }, () => console.log('fired at', osal.now / 1000, 'µs'));
   * const key = osal.irqLock();
   * osal.busySleep({ microseconds: 50 });
   * osal.irqUnlock(key);
   * await board.run();
   * ```
   *
   * ```text
   * fired at 50 µs
   * ```
   */
  irqLock(): number {
    return this.irqLevelSet(1);
  }

  /**
   * Puts back the state from before {@link irqLock}.
   *
   * @param key - What the matching {@link irqLock} returned.
   * @throws {@link IxError} `IX_FAIL` if it is no such key.
   * @category Interrupts
   * @cName ixOsalIrqUnlock
   */
  irqUnlock(key: number): void {
    this.irqLevelSet(key);
  }

  /**
   * Masks or unmasks interrupts and timers at the core.
   *
   * @param level - 0 for open, or 1 for masked.
   * @returns The level that it had before.
   * @throws {@link IxError} `IX_FAIL` for any other level.
   * @category Interrupts
   * @cName ixOsalIrqLevelSet
   */
  irqLevelSet(level: number): number {
    checkOneOf('irqLevelSet: level', level, [0, 1]);
    return Number(this.#interrupts.setLocked(level === 1));
  }

  /** Whether an interrupt handler or a timer's callback is executing. */
  get inInterrupt(): boolean {
    return this.#interrupts.inHandler;
  }

  /**
   * Keeps an error that a client's callback threw, so that the driver can go on and the run rejects.
   *
   * @param error - What was caught. It is dropped if an earlier one is still kept.
   * @category For drivers
   */
  fail(error: unknown): void {
    if (this.#failures.length === 0) this.#failures.push(error);
    this.#port.pause(true);
  }

  /**
   * Throws the error that {@link fail} kept, if there is one. It comes at the end of a polling call made by the
   * application, and does nothing in interrupt context.
   *
   * @category For drivers
   */
  throwFailure(): void {
    if (this.#failures.length > 0 && !this.inInterrupt) throw this.#failures.pop();
  }

  /** Nanoseconds since power-on. */
  get now(): number {
    return this.#port.now;
  }

  /**
   * The time since power-on.
   *
   * @returns The same instant as {@link now}, in seconds and nanoseconds.
   * @category Time
   * @cName ixOsalTimeGet
   */
  timeGet(): time.Timeval {
    return time.nanosecondsToTimeval(this.now);
  }

  /**
   * The chip's free-running 32-bit counter.
   *
   * @returns Its unsigned count of 15 ns clocks, which wraps every 64.4 seconds.
   * @category Time
   * @cName ixOsalTimestampGet
   * @example
   * ```ts
   * import { Ixdp425 } from '@ixp400/boards';
   *
   * const { osal } = new Ixdp425();
   * const start = osal.timestampGet();
   * osal.busySleep({ milliseconds: 2 });
   * const clocks = (osal.timestampGet() - start) >>> 0;
   * console.log((clocks / osal.timestampResolutionGet()).toFixed(3), 's');
   * ```
   *
   * ```text
   * 0.002 s
   * ```
   */
  timestampGet(): number {
    // Code that is timed by it must have paid for what it has done.
    if (this.#port.charge) this.#port.spend(0);
    return this.#timestamp.read32(0);
  }

  /**
   * How fast {@link timestampGet} counts.
   *
   * @returns 66,666,666 hertz.
   * @category Time
   * @cName ixOsalTimestampResolutionGet
   */
  timestampResolutionGet(): number {
    return time.TIMESTAMP_HERTZ;
  }

  /**
   * How many system ticks make a second. Sleeps and timers are not rounded to ticks.
   *
   * @returns Always 100.
   * @category Time
   * @cName ixOsalSysClockRateGet
   */
  sysClockRateGet(): number {
    return time.TICKS_PER_SECOND;
  }

  /**
   * Converts a length of time to system ticks of 10 ms.
   *
   * @param timeval - Whole seconds below 2³², and whole nanoseconds below a second.
   * @returns Whole ticks, rounded down.
   * @throws {@link IxError} `IX_FAIL` if a field is out of range.
   * @category Time
   * @cName ixOsalTimevalToTicks
   */
  timevalToTicks(timeval: time.Timeval): number {
    checkObject('timevalToTicks: timeval', timeval);
    return time.timevalToTicks(timeval);
  }

  /**
   * Converts system ticks to a length of time.
   *
   * @param ticks - A whole number below 2³², of 10 ms each.
   * @returns The exact length.
   * @throws {@link IxError} `IX_FAIL` if the number is out of range.
   * @category Time
   * @cName ixOsalTicksToTimeval
   */
  ticksToTimeval(ticks: number): time.Timeval {
    return time.ticksToTimeval(ticks);
  }

  /**
   * Keeps the core busy while the hardware runs on. It needs no run, and is also how a callback states what it costs.
   * Interrupts are taken meanwhile, unless they are locked or this is a handler.
   *
   * @param duration - A {@link Duration}, or a bare number of microseconds, which may have a fraction.
   * @throws {@link IxError} `IX_FAIL` if the duration is negative or not finite.
   * @category Time
   * @cName ixOsalBusySleep
   * @example
   * ```ts
   * import { Ixdp425 } from '@ixp400/boards';
   *
   * const { osal } = new Ixdp425();
   * osal.busySleep({ milliseconds: 1 });
   * osal.busySleep(2.5); // microseconds
   * console.log(osal.now, 'ns');
   * ```
   *
   * ```text
   * 1002500 ns
   * ```
   */
  busySleep(duration: number | Duration): void {
    this.#port.spend(Math.round(durationIn('busySleep', duration, 'microseconds') * 1000));
  }

  /**
   * Polls, as a driver does on a status bit, and spends the time between looks as {@link busySleep} does.
   *
   * @param condition - Asked at once, and again after each step.
   * @param timeout - A {@link Duration}, or a bare number of microseconds, which may have a fraction.
   * @param step - The time between looks, in the same form. The default is 1 µs.
   * @returns True once the condition holds, or false after the time-out.
   * @throws {@link IxError} `IX_FAIL` if the condition is no function, or the time-out is negative or not finite.
   * @category Time
   * @example
   * ```ts
   * import { Ixdp425 } from '@ixp400/boards';
   *
   * const { osal } = new Ixdp425();
   * let ready = false;
   * osal.singleShotTimerSchedule({ microseconds: 40 }, () => (ready = true));
   * console.log(osal.busyWaitUntil(() => ready, { microseconds: 10 }));
   * console.log(osal.busyWaitUntil(() => ready, { milliseconds: 1 }));
   * ```
   *
   * ```text
   * false
   * true
   * ```
   */
  busyWaitUntil(condition: () => boolean, timeout: number | Duration, step: number | Duration = 1): boolean {
    checkFunction('busyWaitUntil: condition', condition);
    const deadline = this.now + durationIn('busyWaitUntil', timeout, 'microseconds') * 1000;
    const stepMicroseconds = typeof step === 'object' ? durationIn('busyWaitUntil', step, 'microseconds') : step;
    while (!condition()) {
      if (this.now >= deadline) return false;
      this.busySleep(Math.max(stepMicroseconds, 0.001));
    }
    return true;
  }

  /**
   * Makes a timer that does nothing until it is restarted. A data path keeps one and reuses it.
   *
   * @param callback - Runs in interrupt context.
   * @param options - By default the timer is named after its callback, and keeps a run going while it is pending.
   * @returns The timer, which fires once for each {@link Timer.restart}.
   * @throws {@link IxError} `IX_FAIL` if the callback is no function.
   * @category Timers
   * @example
   * ```ts
   * import { Ixdp425 } from '@ixp400/boards';
   *
   * const board = new Ixdp425();
   * const { osal } = board;
   * const watchdog = osal.timerCreate(() => console.log('silent at', osal.now / 1e6, 'ms'));
   * watchdog.restart({ milliseconds: 10 });
   * await board.run({ milliseconds: 7 });
   * watchdog.restart({ milliseconds: 10 });
   * await board.run();
   * ```
   *
   * ```text
   * silent at 17 ms
   * ```
   */
  timerCreate(callback: () => void, options: TimerOptions = {}): Timer {
    return this.#timers.create('timerCreate', callback, options);
  }

  /**
   * Calls back once, after a delay.
   *
   * @param delay - A {@link Duration}, or a bare number of milliseconds, which may have a fraction.
   * @param callback - Runs in interrupt context.
   * @param options - By default the timer is named after its callback, and keeps a run going while it is pending.
   * @returns The timer, to cancel or restart.
   * @throws {@link IxError} `IX_FAIL` if the delay is negative or not finite, or the callback is no function.
   * @category Timers
   * @cName ixOsalSingleShotTimerSchedule
   * @example
   * ```ts
   * import { Ixdp425 } from '@ixp400/boards';
   *
   * const board = new Ixdp425();
   * const { osal } = board;
   * osal.singleShotTimerSchedule({ seconds: 900 }, () => console.log(osal.timeGet()));
   * await board.run(); // idle time passes at once
   * ```
   *
   * ```text
   * { secs: 900, nsecs: 0 }
   * ```
   */
  singleShotTimerSchedule(delay: number | Duration, callback: () => void, options: TimerOptions = {}): Timer {
    return this.#timers.schedule('singleShotTimerSchedule', delay, false, callback, options);
  }

  /**
   * Calls back at a steady beat until it is cancelled. A late callback does not shift the beat, and beats that were
   * missed altogether are skipped. Unless it is a background timer, a run without a duration never ends.
   *
   * @param period - Also the delay before the first call. A {@link Duration}, or a bare number of milliseconds, which
   * may have a fraction.
   * @param callback - Runs in interrupt context.
   * @param options - By default the timer is named after its callback, and keeps a run going while it is pending.
   * @returns The timer, to cancel.
   * @throws {@link IxError} `IX_FAIL` if the period is under a nanosecond or not finite, or the callback is no
   * function.
   * @category Timers
   * @cName ixOsalRepeatingTimerSchedule
   * @example
   * ```ts
   * import { Ixdp425 } from '@ixp400/boards';
   *
   * const board = new Ixdp425();
   * const { osal } = board;
   * const timer = osal.repeatingTimerSchedule({ milliseconds: 10 }, () => {
   *   console.log(osal.now / 1e6, 'ms');
   *   if (osal.now >= 30e6) timer.cancel();
   * });
   * await board.run();
   * ```
   *
   * ```text
   * 10 ms
   * 20 ms
   * 30 ms
   * ```
   */
  repeatingTimerSchedule(period: number | Duration, callback: () => void, options: TimerOptions = {}): Timer {
    return this.#timers.schedule('repeatingTimerSchedule', period, true, callback, options);
  }

  /**
   * Writes the pending timers to the log, each with its name, when it is due, and its period.
   *
   * @category Timers
   * @cName ixOsalTimersShow
   */
  timersShow(): void {
    this.log('user', this.#timers.describe());
  }

  /**
   * Makes a thread, which does nothing until {@link Thread.start}.
   *
   * @param body - Usually an `async` function. It keeps the core until it awaits, and the thread ends when it returns.
   * @param options - By default it is named after its body, has priority 90, and keeps a run going.
   * @returns The thread, not yet started.
   * @throws {@link IxError} `IX_FAIL` if the body is no function, or the priority is not from 0 to 255.
   * @category Threads
   * @cName ixOsalThreadCreate
   * @example
   * ```ts
   * import { Ixdp425 } from '@ixp400/boards';
   *
   * const board = new Ixdp425();
   * const { osal } = board;
   * const greet = async () => {
   *   console.log(osal.threadName, 'starts');
   *   await osal.sleep({ milliseconds: 1 });
   *   console.log(osal.threadName, 'ends');
   * };
   * osal.threadCreate(greet, { name: 'low', priority: 200 }).start();
   * osal.threadCreate(greet, { name: 'high', priority: 10 }).start();
   * await board.run();
   * ```
   *
   * ```text
   * high starts
   * low starts
   * high ends
   * low ends
   * ```
   */
  threadCreate(body: () => void | Promise<void>, options: ThreadOptions = {}): Thread {
    checkFunction('threadCreate: body', body);
    checkOptions(this, 'threadCreate', options, THREAD_OPTIONS);
    return new Thread(this.#scheduler, body, options, (error) => this.fail(error));
  }

  /** The name of the thread whose code is executing, if it is a thread's. */
  get threadName(): string | undefined {
    return this.#scheduler.running?.name;
  }

  /**
   * Ends the calling thread, by an exception that it should let pass. Its `finally` blocks run.
   *
   * @throws {@link IxError} `IX_FAIL` if the caller is not a thread.
   * @category Threads
   * @cName ixOsalThreadExit
   */
  threadExit(): never {
    throw this.#scheduler.running ? new ThreadExit() : new IxError('IX_FAIL', 'threadExit: no thread is running');
  }

  /**
   * Blocks a thread, or the main program, while time passes. The promise settles only while the board runs.
   *
   * @param duration - A {@link Duration}, or a bare number of milliseconds, which may have a fraction.
   * @throws {@link IxError} `IX_FAIL` if the duration is negative or not finite, or in interrupt context.
   * @category Threads
   * @cName ixOsalSleep
   * @example
   * ```ts
   * import { Ixdp425 } from '@ixp400/boards';
   *
   * const board = new Ixdp425();
   * const { osal } = board;
   * await board.run(osal.sleep({ seconds: 1.5 }));
   * await board.run(osal.sleep(20)); // milliseconds
   * console.log(osal.now / 1e6, 'ms');
   * ```
   *
   * ```text
   * 1520 ms
   * ```
   */
  sleep(duration: number | Duration): Promise<void> {
    const milliseconds = durationIn('sleep', duration, 'milliseconds');
    this.#scheduler.checkMayBlock('sleep');
    const wait = this.#scheduler.block(() => 'a sleep to end');
    return new Promise((resolve) => this.#scheduler.wakeAfter(wait, milliseconds, resolve));
  }

  /**
   * Lets every ready thread that is at least as urgent run first. No time passes.
   *
   * @throws {@link IxError} `IX_FAIL` in interrupt context.
   * @category Threads
   * @cName ixOsalYield
   */
  yield(): Promise<void> {
    this.#scheduler.checkMayBlock('yield');
    const wait = this.#scheduler.block(() => 'its turn');
    return new Promise((resolve) => this.#scheduler.wake(wait, resolve));
  }

  /**
   * Makes a promise that wakes its caller as a semaphore would. It must be settled, or the run ends in a report of
   * deadlock.
   *
   * @param what - Ends the sentence "… waits for" in such reports.
   * @returns The promise for the client, and the functions that settle it, which an interrupt handler may call.
   * @category For drivers
   */
  completionCreate<T>(what: string): Completion<T> {
    const scheduler = this.#scheduler;
    const wait = scheduler.block(() => what);
    let settlers: Omit<Completion<T>, 'promise'>;
    return {
      promise: new Promise<T>((resolve, reject) => (settlers = { resolve, reject })),
      resolve: (value) => scheduler.wake(wait, () => settlers.resolve(value)),
      reject: (error) => scheduler.wake(wait, () => settlers.reject(error)),
    };
  }

  /**
   * Makes a lock that threads can wait for.
   *
   * @param name - What reports of deadlock and misuse call it.
   * @returns The mutex, unlocked.
   * @category Locks and messages
   * @cName ixOsalMutexInit
   * @example
   * ```ts
   * import { Ixdp425 } from '@ixp400/boards';
   *
   * const board = new Ixdp425();
   * const { osal } = board;
   * const mutex = osal.mutexInit('table');
   * const work = async () => {
   *   await mutex.lock();
   *   console.log(osal.threadName, 'has it at', osal.now / 1e6, 'ms');
   *   await osal.sleep({ milliseconds: 5 });
   *   mutex.unlock();
   * };
   * for (const name of ['one', 'two']) osal.threadCreate(work, { name }).start();
   * await board.run();
   * ```
   *
   * ```text
   * one has it at 0 ms
   * two has it at 5 ms
   * ```
   */
  mutexInit(name = 'unnamed'): Mutex {
    return new Mutex(this.#scheduler, name);
  }

  /**
   * Makes a lock that never blocks, for interrupt context.
   *
   * @param name - What reports of deadlock and misuse call it.
   * @returns The mutex, unlocked.
   * @category Locks and messages
   * @cName ixOsalFastMutexInit
   */
  fastMutexInit(name = 'unnamed'): FastMutex {
    return new FastMutex(name);
  }

  /**
   * Makes a counting semaphore, by which a callback can wake a thread.
   *
   * @param value - Its first count, from 0 to 2³² − 1.
   * @param name - What reports of deadlock and misuse call it.
   * @returns The semaphore, with nobody waiting.
   * @throws {@link IxError} `IX_FAIL` if the count is out of range.
   * @category Locks and messages
   * @cName ixOsalSemaphoreInit
   * @example
   * ```ts
   * import { Ixdp425 } from '@ixp400/boards';
   *
   * const board = new Ixdp425();
   * const { osal } = board;
   * const ready = osal.semaphoreInit(0, 'ready');
   * osal.singleShotTimerSchedule({ milliseconds: 30 }, () => ready.post());
   * console.log(await board.run(ready.wait({ milliseconds: 20 })));
   * console.log(await board.run(ready.wait({ milliseconds: 20 })), osal.now / 1e6);
   * ```
   *
   * ```text
   * false
   * true 30
   * ```
   */
  semaphoreInit(value: number, name = 'unnamed'): Semaphore {
    return new Semaphore(this.#scheduler, value, name);
  }

  /**
   * Makes a queue by which callbacks and threads pass values of any kind to a thread.
   *
   * @param capacity - How many messages can wait, at least 1.
   * @param name - What reports of deadlock and misuse call it.
   * @returns The queue, empty.
   * @throws {@link IxError} `IX_FAIL` if the capacity is out of range.
   * @category Locks and messages
   * @cName ixOsalMessageQueueCreate
   * @example
   * ```ts
   * import { Ixdp425 } from '@ixp400/boards';
   *
   * const board = new Ixdp425();
   * const { osal } = board;
   * const jobs = osal.messageQueueCreate<string>(2, 'jobs');
   * const worker = async () => {
   *   for (;;) console.log('doing', await jobs.receive());
   * };
   * osal.threadCreate(worker, { background: true }).start();
   * console.log(['a', 'b', 'c'].map((job) => jobs.send(job)).join(' '));
   * await board.run();
   * ```
   *
   * ```text
   * sent sent full
   * doing a
   * doing b
   * ```
   */
  messageQueueCreate<T>(capacity: number, name = 'unnamed'): MessageQueue<T> {
    return new MessageQueue(this.#scheduler, capacity, name);
  }

  get #buffers(): BufferSpace<Mbuf> {
    if (this.#space) return this.#space;
    const { memory, endianMode } = this.#port;
    const log = (text: string): void => this.log('user', text);
    this.#space = new BufferSpace(memory, endianMode !== 'be', new Heap(memory.length), log);
    this.#space.copied = this.#copyCharger;
    return this.#space;
  }

  get #copyCharger(): ((bytes: number) => void) | undefined {
    return this.#port.charge?.bind(this.#port, 'copy');
  }

  #resume(): void {
    if (this.#failures.length > 0) this.#scheduler.reschedule();
    this.throwFailure();
    this.#scheduler.runNext();
  }
}
