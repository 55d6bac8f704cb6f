// What the picture of a chip shows, as plain data.
import type { Drop, QueueRole } from '@ixp400/host/observation';

export interface PortPicture {
  readonly name: string;
  readonly npe: number;
  /** The state of its link, or what it counts. */
  note: string;
  rx: number;
  tx: number;
}

export interface NpePicture {
  readonly name: string;
  readonly running: boolean;
  /** The name of the image that it runs. */
  readonly image?: string;
  /** The queue entries that it has written and read, apart from free buffers. */
  readonly given: number;
  readonly taken: number;
}

export interface QueuePicture {
  readonly id: number;
  readonly name: string;
  readonly role: QueueRole;
  readonly capacity: number;
  readonly depth: number;
  readonly deepest: number;
  /** Whether traffic has taken its last free buffer. */
  readonly starved: boolean;
}

export interface BoardPicture {
  /** Counted from 1, in the order in which the program built them. */
  readonly number: number;
  readonly name: string;
  readonly part: string;
  readonly nanoseconds: number;
  readonly ports: readonly PortPicture[];
  readonly npes: readonly NpePicture[];
  readonly queues: readonly QueuePicture[];
  readonly core: { readonly interrupts: number; readonly callbacks: number };
  readonly drops: readonly (Drop & { readonly meaning: string })[];
}

/** One move of the frame that is being followed. */
export interface Step {
  readonly board: number;
  /** Where it now is: a port's or an NPE's name, `queue 4`, or `core`. */
  readonly place: string;
  readonly text: string;
  /** Since its first step. */
  readonly nanoseconds: number;
  /** Whether this is another frame than the last step's. */
  readonly first: boolean;
  readonly dropped: boolean;
}
