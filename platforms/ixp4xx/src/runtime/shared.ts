// What the other platform packages take from the runtime, so that they need no variants of their own for it.
import * as bytes from '#ixp4xx/bytes';
import * as hostLoop from '#ixp4xx/host-loop';

/** @internal Ethernet's CRC-32, which may go on from an earlier one. */
export const crc32: (data: Uint8Array, earlier?: number) => number = bytes.crc32;
/** @internal Lets promises continue, and the host serve its events. */
export const nextTurn: () => Promise<void> = hostLoop.nextTurn;
/** @internal Writes to standard error, or to a browser's console. */
export const logLine: (line: string) => void = hostLoop.logLine;
