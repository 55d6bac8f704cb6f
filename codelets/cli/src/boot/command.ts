import { integerFrom, parseName, parseSeconds, refuseValue, repeated, type ModeDefinition } from '@ixp400/host/command';

function parsePin(text: string): { pin: number; high: boolean } {
  const [, pin, level] =
    /^(1[0-5]|\d)=(low|high)$/.exec(text.toLowerCase()) ?? refuseValue('Give a pin from 0 to 15, and =low or =high.');
  return { pin: Number(pin), high: level === 'high' };
}

function parseMegabytes(text: string): number {
  return integerFrom(8, 256)(text.replace(/\s*m(i?b)?\s*$/i, ''));
}

function parseText(text: string): string {
  return text.replaceAll('\r', '') || refuseValue('Give some text.');
}

function parseOnReset(text: string): string {
  return ['stop', 'restart'].includes(parseName(text)) ? parseName(text) : refuseValue('Give stop or restart.');
}

export const BOOT_COMMAND: ModeDefinition = {
  description: 'runs Linux, a boot loader or a bare-metal ARM program, on the emulated XScale core',
  furtherPorts: String.raw`lan\d`,
  options: [
    {
      flags: '--kernel <file>',
      description: 'Linux: a zImage, with or without a tree appended; a uImage, Image or vmlinux',
    },
    { flags: '--dtb <file>', description: 'its compiled device tree, which also chooses the board' },
    { flags: '--initrd <file>', description: 'its initial RAM disk' },
    { flags: '--append <text>', description: "what to add to the device tree's kernel command line" },
    { flags: '--elf <file>', description: 'a bare-metal program, in place of Linux' },
    {
      flags: '--flash <file>',
      description: 'the file that the flash lives in; with no kernel, the board powers on from it',
    },
    { flags: '--disk <file>', description: "a raw image for the board's CompactFlash or USB disk, changed in place" },
    {
      flags: '--board <name>',
      description: "one of ixp400 info --boards; by default the device tree's, or ixdp425",
      parse: parseName,
    },
    {
      flags: '--machine-number <n>',
      description: 'start a kernel that has no device tree, with ATAGs',
      parse: integerFrom(0, 0xffffffff),
    },
    {
      flags: '--on-reset <action>',
      description: 'stop or restart; by default restart after a power-on from flash, and else stop',
      parse: parseOnReset,
    },
    {
      flags: '--expect <text>',
      description: 'end when the console shows this, and fail if it never does; several must come in order',
      parse: repeated(parseText),
    },
    {
      flags: '--fail-on <text>',
      description: 'end and fail when the console shows this; may be repeated',
      parse: repeated(parseText),
    },
    {
      flags: '--monitor',
      description: 'keys as in QEMU: Ctrl-C reaches the guest, Ctrl-A x quits, Ctrl-A c opens the monitor',
    },
    { flags: '--memory <MB>', description: "how much SDRAM; by default the device tree's", parse: parseMegabytes },
    { flags: '--console <where>', description: 'terminal, which is the default, or listen:PORT', parse: parseName },
    {
      flags: '--uart <n>',
      description: 'the UART that is the console: 0 at 0xc8000000, or 1 at 0xc8001000',
      parse: integerFrom(0, 1),
    },
    {
      flags: '--gpio <pin=level>',
      description: 'hold an input pin, as in 6=low; the others are pulled up',
      parse: repeated(parsePin),
    },
    {
      flags: '--gdb <port>',
      description: 'wait for GDB on that port of loopback, before the first instruction',
      parse: integerFrom(0, 0xffff),
    },
    {
      flags: '--start-inputs <time>',
      description: 'when --in and --generate start; by default 2 s after the guest has enabled their ports',
      parse: parseSeconds,
    },
  ],
  examples: [
    '--kernel zImage --dtb intel-ixp42x-ixdp425.dtb --initrd initramfs.cpio --link 0=tap:ixp0',
    '--board nslu2 --flash nslu2.img --disk usb.img',
    '--elf program.elf --gdb 1234',
    '--elf program.elf --out console=log.txt --duration 2s',
  ],
};
