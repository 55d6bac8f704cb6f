import { closeSync, openSync, readSync } from 'node:fs';
import { blocking } from '../../files/blocking.js';
import type { ByteSource } from '../../files/byte-source.js';
import { inputName, STANDARD_INPUT } from '../../files/standard-streams.js';
import { systemError } from '../../input-error.js';

/** Opens a file, or standard input for `-`, and gives what messages call it. */
export function openFile(path: string): { name: string; source: ByteSource } {
  const name = inputName(path);
  const guarded = (call: () => number): number => {
    try {
      return blocking(call);
    } catch (error) {
      throw systemError(`cannot read ${name}`, error);
    }
  };
  const descriptor = path === '-' ? STANDARD_INPUT : guarded(() => openSync(path, 'r'));
  const source: ByteSource = {
    read: (target) => guarded(() => readSync(descriptor, target, 0, target.length, null)),
    close: () => path === '-' || closeSync(descriptor),
  };
  return { name, source };
}
