import type { ByteSource } from '../../files/byte-source.js';
import { InputError } from '../../input-error.js';

export function openFile(path: string): { name: string; source: ByteSource } {
  throw new InputError(`cannot read ${path}: a browser has no paths; give the bytes with InputStream.of(name, bytes)`);
}
