import { readFileSync } from 'node:fs';
import { scratchFolder, tool } from '@ixp400/testing';
import { expect, it } from 'vitest';
import { CROSS_PREFIX } from '../../scripts/guest/tools.js';
import { SAMPLE_SOURCE, sampleImage } from '../support/sample-firmware.js';

it("the firmware page makes the same image of its sample as GNU's assembler", () => {
  const path = scratchFolder();
  tool(`${CROSS_PREFIX}as`, '-EB', '-march=armv5te', SAMPLE_SOURCE, '-o', path('sample.o'));
  tool(`${CROSS_PREFIX}objcopy`, '-O', 'binary', path('sample.o'), path('sample.img'));
  expect(Buffer.from(sampleImage()).toString('hex')).toBe(readFileSync(path('sample.img'), 'hex'));
});
