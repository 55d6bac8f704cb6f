import { execFileSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { builtKernel, CROSS_GCC, LINUX_TESTS } from './kernel.js';

export interface LinuxSystem {
  /** The zImage, the device trees and the rest of what the kernel's build gave. */
  folder: string;
  kernel: string;
  initrd: string;
}

/** Makes an initramfs in that folder, with our init, our NPE firmware and the two modules. */
export function buildSystem(output: string): LinuxSystem {
  const folder = builtKernel();
  const [init, firmware, initrd] = ['init', 'firmware', 'initramfs.cpio'].map((name) => join(output, name));
  mkdirSync(output, { recursive: true });
  const compilersOwn = execFileSync(CROSS_GCC, ['-print-file-name=include'], { encoding: 'utf8' }).trim();
  const includes = [compilersOwn, join(LINUX_TESTS, 'include'), join(folder, 'include')];
  execFileSync(CROSS_GCC, [
    ...'-mbig-endian -mcpu=xscale -Os -Wall -Werror -static -nostdlib -nostdinc -ffreestanding'.split(' '),
    ...includes.flatMap((path) => ['-isystem', path]),
    ...['-include', join(folder, 'nolibc', 'nolibc.h'), join(LINUX_TESTS, 'init.c'), '-o', init],
  ]);
  execFileSync(process.execPath, [join('dist', 'ixp400.js'), 'firmware', firmware]);

  // The list has no quoting, so it names the files from their folders, through the environment.
  const list = [
    ...['proc', 'sys', 'lib', 'lib/firmware'].map((name) => `dir /${name} 755 0 0`),
    'file /init init 755 0 0',
    'file /crypto.ko ${KERNEL}/ixp4xx_crypto.ko 644 0 0',
    'file /dma_masks.ko ${KERNEL}/dma_masks.ko 644 0 0',
    ...['NPE-A', 'NPE-B', 'NPE-C'].map((name) => `file /lib/firmware/${name} firmware/${name} 644 0 0`),
  ];
  const options = { cwd: output, env: { KERNEL: folder }, input: `${list.join('\n')}\n`, maxBuffer: 1 << 26 };
  writeFileSync(initrd, execFileSync(join(folder, 'gen_init_cpio'), ['-t', '0', '-'], options));
  return { folder, kernel: join(folder, 'zImage'), initrd };
}
