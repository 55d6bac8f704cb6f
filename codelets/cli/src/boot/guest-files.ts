// The firmware page of the reference shares this, so it takes nothing from Node.js.
import type { BootFlash } from '@ixp400/boards';
import { InputError } from '@ixp400/host';
import { hex } from '@ixp400/ixp4xx';
import type { Firmware, Machine } from '@ixp400/machine';
import { deviceTreeIn, ImageError, machineNeeds } from '@ixp400/xscale';
import { swappedAdvice } from '../flash/swapped-advice.js';
import { flashFileOf, type BootOptions } from './options.js';

const OPTION_OF = { elf: 'elf', kernel: 'kernel', deviceTree: 'dtb', initrd: 'initrd' } as const;
const VECTOR_BYTES = 32;

/** The software to run, and the machine that it wants unless the user says otherwise. */
export interface Guest {
  readonly kind: 'linux' | 'elf' | 'flash';
  readonly firmware: Firmware;
  readonly sdramMegabytes?: number;
  readonly paths: readonly string[];
  /** The file that it powers on from. */
  readonly flashName?: string;
}

/** Gives the bytes of the file that an option names. */
export type ReadFile = (path: string, option: 'elf' | 'kernel' | 'dtb' | 'initrd') => Uint8Array;

/** Reads the files that the options name. */
export function readGuest(options: BootOptions, read: ReadFile): Guest {
  const { kernel, dtb, initrd, append, elf, machineNumber } = options;
  const paths = [kernel, dtb, initrd, elf].filter((path) => path !== undefined);
  const forLinux = [kernel, dtb, initrd, append, machineNumber].some((option) => option !== undefined);
  if (options.endian) throw new InputError('--endian: a program sets its own byte order; leave it out');
  if (options.checks) throw new InputError("--checks looks at the SDK's buffers, and a guest has none; leave it out");
  if (elf !== undefined) {
    if (forLinux)
      throw new InputError(
        '--elf runs in place of Linux; leave out --kernel, --dtb, --initrd, --append and --machine-number',
      );
    const file = read(elf, 'elf');
    return { kind: 'elf', paths, firmware: { elf: file } };
  }
  if (kernel !== undefined) return blamingFiles(options, () => readLinux(options, kernel, paths, read));
  const flash = flashFileOf(options);
  if (forLinux) throw new InputError('--dtb, --initrd, --append and --machine-number are for Linux; give --kernel too');
  if (flash === undefined)
    throw new InputError('give --kernel for Linux, --flash for a boot loader, or --elf for a program');
  return { kind: 'flash', paths, firmware: {}, flashName: flash };
}

function readLinux(options: BootOptions, path: string, paths: string[], read: ReadFile): Guest {
  const { dtb, append, machineNumber } = options;
  const kernel = read(path, 'kernel');
  const initrd = options.initrd === undefined ? undefined : read(options.initrd, 'initrd');
  if (machineNumber !== undefined) {
    if (dtb !== undefined)
      throw new InputError('--machine-number is for a kernel with no device tree; leave out --dtb');
    if (options.board === undefined)
      throw new InputError('--machine-number needs --board; ixp400 info --boards lists them');
    return { kind: 'linux', paths, firmware: { kernel, initrd, append, machineNumber } };
  }
  const deviceTree = dtb === undefined ? deviceTreeIn(kernel) : read(dtb, 'dtb');
  if (!deviceTree) {
    const ways = 'such as intel-ixp42x-ixdp425.dtb, or else --board and --machine-number';
    throw new InputError(`--kernel needs --dtb, ${ways}, since ${path} has no device tree appended`);
  }
  const tree = machineNeeds(deviceTree);
  const { sdramMegabytes = 64 } = tree;
  if (
    options.memory === undefined &&
    !(Number.isInteger(sdramMegabytes) && sdramMegabytes >= 8 && sdramMegabytes <= 256)
  )
    throw new ImageError(
      'deviceTree',
      `it has ${sdramMegabytes} MB of memory, and a board takes 8 to 256; give --memory`,
    );
  return {
    kind: 'linux',
    paths,
    firmware: { kernel, deviceTree, initrd, append },
    sdramMegabytes: tree.sdramMegabytes,
  };
}

/** Whatever starts a chip begins with unconditional instructions, whose first hex digit is E. */
export function checkResetVector(path: string, flash: BootFlash): void {
  const vectors = flash.save(0, VECTOR_BYTES);
  const unconditional = (lane: number): number =>
    vectors.filter((byte, at) => at % 4 === lane && byte >> 4 === 0xe).length;
  const [straight, ofHalfWords, , ofWords] = [0, 1, 2, 3].map(unconditional);
  if (vectors[0] >> 4 === 0xe && straight >= Math.max(ofHalfWords, ofWords)) return;
  const advice = 'put a boot loader there with ixp400 flash create, or give --kernel';
  if (vectors.every((byte) => byte === 0xff)) throw new InputError(`${path}: it is erased at address 0; ${advice}`);
  if (vectors[1] >> 4 === 0xe || vectors[3] >> 4 === 0xe)
    throw new InputError(`${path}: ${swappedAdvice(vectors[3] >> 4 === 0xe && ofWords >= ofHalfWords ? 4 : 2)}`);
  throw new InputError(`${path}: it does not begin with ARM code; ${advice}`);
}

/** A kernel that halts before it has switched its MMU on has not unpacked, or does not know the processor. */
export function checkLinuxBegan(options: BootOptions, { core, board }: Machine): void {
  const { pc } = core.registers;
  if (pc >= board.chip.sdram.size) return;
  const cause = 'it is damaged, or was not built for IXP4xx';
  throw new InputError(`--kernel ${options.kernel ?? ''}: it gave up at ${hex(pc)}, before Linux began; ${cause}`);
}

/** Does some loading, and names the option whose file is at fault. */
export function blamingFiles<T>(options: BootOptions, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof ImageError)) throw error;
    const option = OPTION_OF[error.image];
    const inKernel = `--kernel ${options.kernel ?? ''}, its ${option === 'dtb' ? 'device tree' : 'RAM disk'}`;
    const file = options[option] === undefined ? inKernel : `--${option} ${options[option]}`;
    throw new InputError(`${file}: ${error.message}`, { cause: error });
  }
}
