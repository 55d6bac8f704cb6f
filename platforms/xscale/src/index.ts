/**
 * The XScale core of the IXP42x and IXP46x, with loaders for Linux and bare-metal programs, and a stub for GDB.
 *
 * @module xscale
 */
export { XScaleCore, type XScaleOptions } from './core.js';
export { GdbStub, type GdbStubEvents } from './debug/gdb-stub.js';
export { loadElf } from './loaders/elf.js';
export { ImageError } from './loaders/image-error.js';
export { loadLinux, machineNeeds, type LinuxImages, type MachineNeeds } from './loaders/linux.js';
export { Mode, type Registers } from './registers.js';
export type { StopReason } from './runner.js';
