// Rewrites compiled modules into forms that V8 compiles better, so that the sources can stay as one would write them.
// Every package and the bundled command get the same. docs/performance.md gives the reasons.
import { constantBindings } from './constant-bindings.js';
import { typedMembers } from './typed-members.js';

export { inlineNumbers } from './inline-numbers.js';

/** Transformers of JavaScript, for the compiler to run after its own. */
export const TUNING = [typedMembers, constantBindings];
