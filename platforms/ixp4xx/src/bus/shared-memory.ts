/** @internal A `WebAssembly.Memory`. TypeScript declares that only along with the DOM. */
export interface SharedMemory {
  readonly buffer: ArrayBuffer;
}

declare const WebAssembly: { Memory: new (size: { initial: number; maximum: number }) => SharedMemory } | undefined;

const PAGE_BYTES = 1 << 16;

/** Gives nothing where the host has no WebAssembly, or will not reserve the gigabytes of addresses that guard a memory. */
export function sharedMemory(bytes: number): SharedMemory | undefined {
  if (typeof WebAssembly === 'undefined') return undefined;
  const pages = Math.ceil(bytes / PAGE_BYTES);
  try {
    return new WebAssembly.Memory({ initial: pages, maximum: pages });
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}
