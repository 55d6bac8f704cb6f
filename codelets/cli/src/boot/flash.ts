import { realpathSync, statSync } from 'node:fs';
import type { Board } from '@ixp400/boards';
import { InputError } from '@ixp400/host';
import type { Session } from '@ixp400/host/codelet';
import { reversedBytes } from '../flash/read.js';
import { swappedAdvice } from '../flash/swapped-advice.js';
import { keepAside } from '../keep-aside.js';
import { flashFileOf, type BootOptions } from './options.js';

const ERASED = 0xff;

/** Fills the flash from `--in flash=`, and saves it to `--out flash=` when the run ends. */
export async function attachFlash(session: Session, { bootFlash }: Board): Promise<void> {
  const source = session.ports.in.get('flash');
  if (source !== undefined) await session.awaitWhole(source, bootFlash.size);
  const input = session.openFile('flash', { raw: true });
  for (let offset = 0; input?.ensure(1);) {
    const { available } = input;
    if (offset + available > bootFlash.size)
      throw new InputError(`${input.name}: it is larger than the board's ${bootFlash.size >> 20} MB of flash`);
    bootFlash.load(input.peek(0, available), offset);
    input.skip(available);
    offset += available;
  }

  const output = session.createFile('flash');
  if (!output) return;
  const { name } = output;
  const endangered = !input && !output.streams && statSync(name).size > 0;
  if (endangered) {
    const advice = `to start from it, press Ctrl-C, which keeps it, and add --in flash=${name}`;
    session.on('open', () => session.notice(`the flash starts erased, and will replace ${name}; ${advice}`));
  }
  session.on('finish', () => {
    const image = bootFlash.save();
    const rescued = endangered && session.interrupted;
    if (rescued && image.every((byte) => byte === ERASED)) {
      output.discard();
      session.notice(`${name} is left as it was`);
      return;
    }
    output.write(image);
    if (rescued)
      session.notice(`the guest wrote to the flash; the old ${name} is now ${keepAside(realpathSync(name))}`);
  });
}

/** A kernel starts all the same, and would then find no partitions. */
export function tellOfReversedFlash(session: Session, { bootFlash }: Board, path: string): void {
  const reversed = reversedBytes(bootFlash.save());
  if (reversed) session.on('open', () => session.notice(`${path}: ${swappedAdvice(reversed)}`));
}

/** The size of the flash's image, or 0. A pipe does not tell, and is taken to hold the flash of an IXDP425. */
export function imageMegabytesOf(options: BootOptions): number {
  const path = flashFileOf(options);
  if (path === undefined) return 0;
  try {
    const stats = path === '-' ? undefined : statSync(path);
    return stats?.isFile() || stats?.isCharacterDevice() ? stats.size / 2 ** 20 : 16;
  } catch {
    return 0;
  }
}
