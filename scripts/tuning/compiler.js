import { createRequire } from 'node:module';

/** @type {(name: 'typescript') => typeof import('typescript')} */
const load = createRequire(import.meta.url);

// An import would first scan all nine megabytes of the compiler for its exports.
export const ts = load('typescript');
