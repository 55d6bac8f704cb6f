/**
 * Watching a board as it runs: what traces, reports and the playground's picture are made from.
 *
 * @module host/observation
 */
export { explainCause } from '../codelet/causes.js';
export { dropsOn, type Drop } from './drops.js';
export type { BoardListener, Direction } from './events.js';
export type { Journey } from './journeys.js';
export type { QueueRole, QueueUse } from './queue-use.js';
export { watchBoard } from './watch-board.js';
