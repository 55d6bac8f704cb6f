import type { Ending } from '@ixp400/machine';

/** The options of `ixp400 boot` that name files. */
export const FILE_ROLES = ['kernel', 'dtb', 'initrd', 'flash', 'elf'] as const;
export type FileRole = (typeof FILE_ROLES)[number];

/** What to boot. Each setting is the option of `ixp400 boot` that has its name. */
export interface BootRequest {
  readonly files: Partial<Record<FileRole, File>>;
  readonly settings: {
    readonly board?: string;
    readonly append?: string;
    readonly memory?: number;
    readonly machineNumber?: number;
    readonly uart?: 0 | 1;
  };
}

export type ToWorker =
  | ({ readonly kind: 'boot' } & BootRequest)
  | { readonly kind: 'keys'; readonly bytes: Uint8Array }
  | { readonly kind: 'button'; readonly name: string; readonly down: boolean };

export interface BoardFace {
  readonly name: string;
  readonly chip: string;
  readonly leds: readonly string[];
  readonly buttons: readonly string[];
}

/** What has happened since the last one. */
export interface Progress {
  readonly shown: Uint8Array;
  /** The LEDs that are lit now. */
  readonly lit: readonly string[];
  readonly virtualSeconds: number;
  /** What the guest has erased or programmed. The first piece of a run is the whole flash. */
  readonly flashed: readonly { readonly offset: number; readonly bytes: Uint8Array<ArrayBuffer> }[];
}

export type FromWorker =
  | ({ readonly kind: 'started' } & BoardFace)
  | ({ readonly kind: 'progress' } & Progress)
  | { readonly kind: 'notice'; readonly line: string }
  | { readonly kind: 'ended'; readonly ending: Ending }
  | { readonly kind: 'failed'; readonly message: string };
