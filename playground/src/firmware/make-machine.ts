import { Board } from '@ixp400/boards';
import { InputError, systemError } from '@ixp400/host';
import { Machine } from '@ixp400/machine';
import { chooseBoard } from '../../../codelets/cli/src/boot/choose-board.js';
import { blamingFiles, checkResetVector, readGuest } from '../../../codelets/cli/src/boot/guest-files.js';
import type { BootOptions } from '../../../codelets/cli/src/boot/options.js';
import { overhearOtherUart } from '../../../codelets/cli/src/boot/other-uart.js';
import { FILE_ROLES, type BootRequest, type FileRole } from './messages.js';

const MEGABYTE = 2 ** 20;
/** An ELF file may carry far more than it loads. */
const MOST_MEGABYTES = 1024;

async function bytesOf(file: File, role: FileRole): Promise<Uint8Array> {
  try {
    if (file.size > MOST_MEGABYTES * MEGABYTE) throw new Error(`it is over ${MOST_MEGABYTES} MB`);
    return new Uint8Array(await file.arrayBuffer());
  } catch (error) {
    // A browser will not read a file that has been built anew since it was chosen.
    const cause = error instanceof DOMException ? 'it is a folder, or has changed or gone; choose it again' : error;
    throw systemError(`--${role}: cannot read ${file.name}`, cause);
  }
}

/** Chooses, refuses and powers on as `ixp400 boot` does, with the command's own code. */
export async function makeMachine(
  { files, settings }: BootRequest,
  notice: (line: string) => void,
): Promise<{ machine: Machine; options: BootOptions }> {
  const options: BootOptions = { ...settings };
  const contents = new Map<FileRole, Uint8Array>();
  for (const role of FILE_ROLES) {
    const file = files[role];
    if (!file) continue;
    options[role] = file.name;
    contents.set(role, await bytesOf(file, role));
  }

  const guest = readGuest(options, (_, role) => contents.get(role) ?? new Uint8Array(0));
  const flash = contents.get('flash');
  const description = chooseBoard(options, guest, (flash?.length ?? 0) / MEGABYTE, notice);
  const board = new Board(description, { sdramMegabytes: options.memory ?? guest.sdramMegabytes, log: notice });
  if (flash && flash.length > board.bootFlash.size)
    throw new InputError(
      `--flash ${options.flash ?? ''}: it is larger than the board's ${board.bootFlash.size / MEGABYTE} MB of flash`,
    );
  const onReset = guest.kind === 'flash' ? 'restart' : 'stop';
  const machine = new Machine({ ...guest.firmware, board, flash, onReset, uart: options.uart, powered: false });
  if (guest.flashName !== undefined) checkResetVector(guest.flashName, machine.flash);
  blamingFiles(options, () => machine.powerOn());
  overhearOtherUart(machine, notice);
  return { machine, options };
}
