import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { assemble } from '../../playground/src/firmware/assembler.js';
import { ROOT } from './tools.js';

export const SAMPLE_SOURCE = join(ROOT, 'playground/src/firmware/sample.s');

/** The flash image of the firmware page's sample. */
export function sampleImage(): Uint8Array {
  return assemble(readFileSync(SAMPLE_SOURCE, 'utf8'));
}
