import type { Board } from '@ixp400/boards';
import type { CodeletOptions } from '../codelet/options.js';
import type { SlotMap, Summary } from '../codelet/summary.js';
import type { OutputStream } from '../files/output-stream.js';
import type { Journey } from './journeys.js';
import type { QueueUse } from './queue-use.js';

/** Into the chip, or out of it. */
export type Direction = 'rx' | 'tx';

/** Is told what happens on one board, as it happens. Times are in nanoseconds. */
export interface BoardListener {
  /** A driver has configured a queue. A guest names none. */
  queueNamed?(queue: QueueUse): void;
  /** An entry has come or gone, and left the queue that deep. */
  queueChanged(queue: QueueUse, added: boolean, entry: number, depth: number): void;
  /** NPE 0, 1 or 2, for A, B or C, has taken or sent a message of two words. */
  message(npe: number, toNpe: boolean, first: number, second: number): void;
  /** An input of the interrupt controller has risen, whether it is enabled or not. */
  interrupt(line: number): void;
  /** A driver's callback for a queue or, with a buffer's length, a client's. */
  callback(name: string, bytes?: number): void;
  /** The last bit of a frame has passed an Ethernet port. Its length includes the FCS. */
  frame(port: number, direction: Direction, bytes: number, start: number): void;
  /** Cells have passed an ATM port. Idle ones have the header 0. */
  cells(port: number, direction: Direction, header: number, count: number): void;
  /** A descriptor has come to the end of its way through the queues. */
  journeyEnded(journey: Journey): void;
}

/** One of the files that tell of a run. */
export interface RunWriter {
  /** Boards are numbered from 1. */
  listenTo(board: Board, number: number): BoardListener;
  finish(summary: Summary): void;
}

/** What the writers need of a session. */
export interface RecordedRun {
  readonly options: CodeletOptions;
  readonly slotMaps: readonly SlotMap[];
  createFileAt(path: string): OutputStream;
}

/** What a session tells of its boards and its end. */
export interface Recorder {
  watch(board: Board): void;
  finish(summary: Summary): void;
}
