import { readFileSync, statSync } from 'node:fs';
import { InputError, systemError } from '@ixp400/host';
import type { PartName } from '@ixp400/ixp4xx';
import { ImageError, loadElf, loadLinux, machineNeeds, type XScaleCore } from '@ixp400/xscale';
import type { BootOptions } from './command.js';

/** An ELF file may carry far more than it loads. */
const MOST_MEGABYTES = 1024;
const OPTION_OF = { elf: 'elf', kernel: 'kernel', deviceTree: 'dtb', initrd: 'initrd' } as const;

/** The software to run, and the machine that it wants unless the user says otherwise. */
export interface Guest {
  readonly kind: 'linux' | 'elf';
  readonly chip?: PartName;
  readonly sdramMegabytes?: number;
  readonly uart?: number;
  readonly paths: readonly string[];
  load(core: XScaleCore): void;
}

/** Reads the files that the options name. */
export function readGuest(options: BootOptions): Guest {
  const { kernel, dtb, initrd, append, elf } = options;
  const paths = [kernel, dtb, initrd, elf].filter((path) => path !== undefined);
  if (options.endian) throw new InputError('--endian: a program sets its own byte order; leave it out');
  if (options.checks) throw new InputError("--checks looks at the SDK's buffers, and a guest has none; leave it out");
  if (elf !== undefined) {
    if (paths.length > 1 || append !== undefined)
      throw new InputError('--elf runs in place of Linux; leave out --kernel, --dtb, --initrd and --append');
    const file = read('elf', elf);
    return { kind: 'elf', paths, load: (core) => blamingFiles(options, () => loadElf(core, file)) };
  }
  if (kernel === undefined) throw new InputError('give --kernel and --dtb for Linux, or --elf for a program');
  if (dtb === undefined) throw new InputError("--kernel needs --dtb, such as the kernel's intel-ixp42x-ixdp425.dtb");

  const images = {
    kernel: read('kernel', kernel),
    deviceTree: read('dtb', dtb),
    initrd: initrd === undefined ? undefined : read('initrd', initrd),
    append,
  };
  const { family, sdramMegabytes = 64, firstUart } = blamingFiles(options, () => machineNeeds(images.deviceTree));
  if (
    options.memory === undefined &&
    !(Number.isInteger(sdramMegabytes) && sdramMegabytes >= 8 && sdramMegabytes <= 256)
  )
    throw new InputError(
      `--dtb ${dtb}: it has ${sdramMegabytes} MB of memory, and a board takes 8 to 256; give --memory`,
    );
  return {
    kind: 'linux',
    chip: family === 'ixp42x' ? 'ixp425' : 'ixp465',
    sdramMegabytes,
    uart: firstUart,
    paths,
    load: (core) => blamingFiles(options, () => loadLinux(core, images)),
  };
}

function read(option: string, path: string): Uint8Array {
  try {
    const stats = statSync(path);
    if (stats.isCharacterDevice()) throw new Error('it is a device; name a file');
    if (stats.size > MOST_MEGABYTES * 2 ** 20) throw new Error(`it is over ${MOST_MEGABYTES} MB; check the path`);
    return readFileSync(path);
  } catch (error) {
    throw systemError(`--${option}: cannot read ${path}`, error);
  }
}

function blamingFiles<T>(options: BootOptions, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof ImageError)) throw error;
    const option = OPTION_OF[error.image];
    throw new InputError(`--${option} ${options[option] ?? ''}: ${error.message}`, { cause: error });
  }
}
