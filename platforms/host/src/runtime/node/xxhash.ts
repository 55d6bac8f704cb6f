import { createRequire as requireFrom } from 'node:module';
import type * as Library from '@node-rs/xxhash';
import { Unsupported } from '../../files/compression/packed-bytes.js';
import type { XxHash } from '../xxhash.js';

/** The hashes of LZ4 and Zstandard frames. They are native code, which only a run that meets such a frame loads. */
export function loadXxHash(): XxHash {
  try {
    return requireFrom(import.meta.url)('@node-rs/xxhash') as typeof Library;
  } catch (error) {
    throw new Unsupported('the package @node-rs/xxhash, which does not load here', { cause: error });
  }
}
