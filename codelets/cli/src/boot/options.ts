import type { CodeletOptions } from '@ixp400/host/codelet';

/** The options of `ixp400 boot`. */
export interface BootOptions extends CodeletOptions {
  kernel?: string;
  dtb?: string;
  initrd?: string;
  append?: string;
  elf?: string;
  board?: string;
  flash?: string;
  disk?: string;
  machineNumber?: number;
  onReset?: 'stop' | 'restart';
  memory?: number;
  uart?: 0 | 1;
  expect?: string[];
  failOn?: string[];
  monitor?: boolean;
  console?: string;
  gpio?: { pin: number; high: boolean }[];
  gdb?: number;
  startInputs?: number;
  json?: boolean;
}

/** The file that fills the flash, by `--flash` or by `--in flash=`. */
export function flashFileOf(options: BootOptions): string | undefined {
  return options.flash ?? Object.entries(options.in ?? {}).find(([port]) => port.toLowerCase() === 'flash')?.[1];
}
