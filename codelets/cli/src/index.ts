/**
 * The `ixp400` command.
 *
 * @module cli
 */
import {
  addExamples,
  addModes,
  addOptions,
  createProgram,
  execute,
  parseName,
  integerFrom,
  runProgram,
  withDefaultMode,
} from '@ixp400/host/command';
import manifest from '../package.json' with { type: 'json' };
import { BOOT_COMMAND } from './boot/command.js';
import type { BootOptions } from './boot/options.js';
import { CODELETS } from './codelets.js';
import type { FirmwareOptions } from './firmware.js';
import { addFlashCommand } from './flash/command.js';

/** Runs the `ixp400` command with those arguments, and sets the process's exit status. */
export async function main(args: readonly string[]): Promise<void> {
  const program = createProgram(
    'ixp400',
    'Runs the codelets of the IXP400 SDK, or Linux, on an emulated IXP42x or IXP46x.',
    manifest.version,
  );
  for (const codelet of CODELETS) addModes(program.command(codelet.name).description(codelet.description), codelet);
  addOptions(program.command('boot').description(BOOT_COMMAND.description), BOOT_COMMAND).action(
    async (options: BootOptions) => {
      const { prepareBoot } = await import('./boot/run.js');
      await execute(options, prepareBoot(options));
    },
  );
  addFlashCommand(program);
  const info = program
    .command('info')
    .description("a chip's features and memory map")
    .option('--chip <part>', 'the part, such as ixp425, ixp465 or ixp425-a0', parseName, 'ixp425')
    .option(
      '--megahertz <n>',
      "the core's speed: 266, 400, 533 or 667, if the part was sold in it",
      integerFrom(1, 9999),
    )
    .option('--boards', 'list the boards that boot --board takes, in place of a chip')
    .option('--json', 'print them as one JSON object')
    .action(
      async ({
        chip,
        megahertz,
        boards,
        json,
      }: {
        chip: string;
        megahertz?: number;
        boards?: boolean;
        json?: boolean;
      }) => {
        if (boards) {
          const { formatBoards, listBoards } = await import('./boards.js');
          process.stdout.write(json ? `${JSON.stringify({ boards: listBoards() })}\n` : formatBoards(listBoards()));
          return;
        }
        const { describeChip, formatChip } = await import('./info.js');
        const description = describeChip(chip, megahertz);
        process.stdout.write(json ? `${JSON.stringify(description)}\n` : formatChip(description));
      },
    );
  addExamples(info, ['', '--chip ixp465 --megahertz 667 --json']);
  const firmware = program
    .command('firmware')
    .description("writes the project's own NPE-A, NPE-B and NPE-C, for Linux's /lib/firmware")
    .argument('<dir>', 'the folder, which is made if need be')
    .option('--chip <part>', 'the part that is to run them', parseName, 'ixp425')
    .option('--npe-a <id>', "NPE A's image, by id or name (default: HSS on both ports, or Ethernet on an IXP43x)")
    .option('--npe-b <id>', "NPE B's image (default: Ethernet)")
    .option('--npe-c <id>', "NPE C's image (default: Ethernet, with as much crypto as the part has)")
    .option('--json', 'report what was written as one JSON object')
    .action(async (folder: string, options: FirmwareOptions & { json?: boolean }) => {
      const { formatFirmware, formatKept, writeFirmware } = await import('./firmware.js');
      const report = writeFirmware(folder, options);
      process.stderr.write(formatKept(report));
      process.stdout.write(options.json ? `${JSON.stringify(report)}\n` : formatFirmware(report));
    });
  addExamples(firmware, ['rootfs/lib/firmware', 'rootfs/lib/firmware --chip ixp465 --npe-a 0x10800200']);
  addExamples(program, [
    'eth bridge',
    'eth bridge --in 0=lan.pcap --out 1=out.pcapng',
    'eth bridge --generate 64 --report run.html',
    'eth bridge --help',
  ]);

  const named = CODELETS.find(({ name }) => name === args[0]);
  await runProgram(
    program,
    named ? [named.name, ...withDefaultMode(named, args.slice(1))] : args.length > 0 ? args : ['--help'],
  );
}
