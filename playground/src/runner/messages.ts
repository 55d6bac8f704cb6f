// What a page and the worker that runs its program say to each other.
import type { BoardPicture, Step } from './picture.js';

export interface NamedFile {
  readonly name: string;
  readonly content: Blob;
}

/** After how many movements of frames and queue entries the chip rests for a moment. At 0 it never does. */
export type Pace = number;

export interface RunRequest {
  readonly source: string;
  /** What the program finds in its working folder, beside the sample capture. */
  readonly files: readonly NamedFile[];
  /** `process.argv`, from its third element on. */
  readonly arguments: readonly string[];
  readonly pace: Pace;
  /** Whether to pause at the first frame. */
  readonly stepping: boolean;
}

export type Command =
  | ({ readonly kind: 'run' } & RunRequest)
  | { readonly kind: 'pause' | 'resume' | 'step' }
  | { readonly kind: 'pace'; readonly pace: Pace };

export interface Printed {
  /** A note is the playground's own. */
  readonly stream: 'stdout' | 'stderr' | 'note';
  readonly text: string;
}

export interface Failure {
  readonly message: string;
  /** The innermost line of the program that it passed through, counted from 1. */
  readonly line?: number;
}

export interface Ending {
  readonly exitCode: number;
  readonly failure?: Failure;
  /** What the program has made or changed. */
  readonly files: readonly NamedFile[];
}

export type Report =
  // While it is `holding`, the worker gathers what is printed, and a stop would lose that.
  | {
      readonly kind: 'output';
      readonly pieces: readonly Printed[];
      readonly skipped: boolean;
      readonly holding: boolean;
    }
  | { readonly kind: 'picture'; readonly boards: readonly BoardPicture[] }
  | { readonly kind: 'paused'; readonly boards: readonly BoardPicture[]; readonly step?: Step }
  | ({ readonly kind: 'ended' } & Ending);

/** A page shows the end of longer output. */
export const MOST_OUTPUT_CHARACTERS = 100_000;
