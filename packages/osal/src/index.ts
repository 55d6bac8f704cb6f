/**
 * The operating-system abstraction layer: memory, buffers, registers, interrupts, timers, threads and the log. Every
 * component reaches the hardware through one {@link Osal}, which an emulated board has as `board.osal`.
 *
 * Packets travel in {@link Mbuf}s. Each has one owner at a time, and a call by anyone else throws an {@link IxError}.
 *
 * ```dot
 * digraph {
 *   pool [label="MbufPool"];
 *   client [label="Your program"];
 *   driver [label="A driver and its NPE"];
 *   pool -> client [label=" alloc,\n fromBytes "];
 *   client -> pool [label=" free,\n chainFree "];
 *   client -> driver [label=" submit,\n replenish "];
 *   driver -> client [label=" callback "];
 * }
 * ```
 *
 * @module osal
 */
export { attachMBlk, detachMBlk, type MBlk } from './buffers/m-blk.js';
export type { Mbuf, MbufPool } from './buffers/mbuf.js';
export type { PoolAreas, PoolOptions } from './buffers/mbuf-pool.js';
export { attachSkBuff, detachSkBuff, type SkBuff } from './buffers/sk-buff.js';
export type { RemoveListener } from './driver/listeners.js';
export { IxError } from './error.js';
export type { IoRegion } from './io-region.js';
export type { LogLevel, LogThreshold } from './log.js';
export { Osal, type Completion, type OsalOptions } from './osal.js';
export type {
  CoreProfiling,
  DataAbort,
  CoreWork,
  DmaWatcher,
  EndianMode,
  OsalPort,
  PortAlarm,
  PortClient,
  PortRegister,
  PortRegisters,
} from './port.js';
export type { SharedMemory } from './shared-memory.js';
export { swap16, swap32, swapAddress16, swapAddress8 } from './swaps.js';
export type { MessageQueue } from './threads/message-queue.js';
export type { FastMutex, Mutex } from './threads/mutex.js';
export type { Semaphore } from './threads/semaphore.js';
export type { Thread, ThreadOptions } from './threads/thread.js';
export type { Duration, Timeval } from './time.js';
export type { Timer, TimerOptions } from './timers.js';
