/**
 * The way out to the host: capture files, other files, TAP devices and sockets. A browser gets all of it but
 * {@link OutputStream}, {@link LockedFile} and {@link openLink}.
 *
 * @module host
 */
export * from './browser.js';
export { LockedFile } from './files/locked-file.js';
export { OutputStream } from './files/output-stream.js';
export type { LinkEvents, LinkSendResult, LiveLink } from './links/live-link.js';
export { openLink } from './links/open-link.js';
