/**
 * How the core sees the big-endian bus.
 *
 * - `be`: a big-endian core.
 * - `le-address`: a little-endian core; words keep their value, and narrower accesses change their address.
 * - `le-data`: a little-endian core; bytes keep their address, and wider accesses are reversed.
 */
export type EndianMode = 'be' | 'le-address' | 'le-data';

/** A reusable one-shot timer of the machine. */
export interface PortAlarm {
  /**
   * Fires once. It replaces any earlier request.
   *
   * @param nanoseconds - The delay from now: a whole number, from 0.
   */
  after(nanoseconds: number): void;
  /** Withdraws the request, if there is one. */
  cancel(): void;
}

/** The words of one block of registers, whose address the machine has decoded once and for all. */
export interface PortRegisters {
  /**
   * Loads a word, as {@link OsalPort.read32} would.
   *
   * @param offset - Bytes from the start of the block. OSAL has checked that it is within it.
   * @returns The word, signed.
   */
  read32(offset: number): number;
  /**
   * Stores a word, as {@link OsalPort.write32} would.
   *
   * @param offset - Bytes from the start of the block. OSAL has checked that it is within it.
   * @param value - The word, signed.
   */
  write32(offset: number, value: number): void;
}

/** One word register, whose address the machine has decoded once and for all. */
export interface PortRegister {
  /**
   * Loads it, as {@link OsalPort.read32} would.
   *
   * @returns The word, signed.
   */
  read(): number;
  /**
   * Stores it, as {@link OsalPort.write32} would.
   *
   * @param value - The word, signed.
   */
  write(value: number): void;
}

/** A load or store of the core that the bus has answered with an error. */
export interface DataAbort {
  /** The physical address. A real core does not keep it for an imprecise abort, so a port may leave this out. */
  readonly address?: number;
  /** Whether it was a load or a store, if the port knows. */
  readonly access?: 'read' | 'write';
  /** What went wrong, in words for a log. */
  readonly cause: string;
}

/** The entry points through which a machine runs OSAL. */
export interface PortClient {
  /** The interrupt vector. It is called with interrupts masked, for as long as the controller asks. */
  interrupt(): void;
  /**
   * The fast interrupt's vector, which also breaks into handlers.
   *
   * @param busy - False if the core was idle.
   * @param activity - What it was busy with, if that was work which had been charged for.
   */
  fastInterrupt(busy: boolean, activity?: string): void;
  /**
   * Names what is executing, for a machine that charges for it.
   *
   * @returns Text such as `thread worker` or `interrupt 3`.
   */
  activity?(): string;
  /** Called after {@link OsalPort.pause}. What it throws ends the run. */
  resume(): void;
  /**
   * Asked when only background alarms are left.
   *
   * @returns True if one of them is going to find work, so that the run should go on.
   */
  workWaits(): boolean;
  /**
   * Says who waits for what, and which timers keep a run going.
   *
   * @returns A line for each, for the error of a run that reaches its limit.
   */
  describe?(): string[];
  /**
   * Asked when nothing is left to happen.
   *
   * @returns True if a thread awaits a promise that is not OSAL's, so that the run should wait for the host.
   */
  awaitsHost?(): boolean;
  /** Called when nothing more can happen. What it throws ends the run. */
  idle(): void;
}

/** Sees what bus masters other than the core do to SDRAM. Only an emulator can offer this. */
export interface DmaWatcher {
  /**
   * A master is about to read these bytes.
   *
   * @param address - The physical address of the first byte.
   * @param length - How many bytes.
   */
  read(address: number, length: number): void;
  /**
   * A master is about to write these bytes.
   *
   * @param address - The physical address of the first byte.
   * @param length - How many bytes.
   */
  willWrite(address: number, length: number): void;
  /**
   * A master has written these bytes.
   *
   * @param address - The physical address of the first byte.
   * @param length - How many bytes.
   */
  didWrite(address: number, length: number): void;
}

/** Work of software that no access to the machine shows: entering a handler, calling a client back, or copying bytes. */
export type CoreWork = 'interrupt' | 'callback' | 'copy';

/** What profiling needs of the core, beyond the bus. */
export interface CoreProfiling {
  /** How long the core has not been idle since power-on. */
  readonly busyNanoseconds: number;
  /** True if software takes no time but where it busy-waits, so that a profile shows nothing else. */
  readonly seesOnlyBusyWaits?: boolean;
  /**
   * Reads a register of coprocessor 14.
   *
   * @param register - CRm × 16 + CRn.
   * @returns Its 32 bits.
   */
  readPmu(register: number): number;
  /**
   * Writes a register of coprocessor 14.
   *
   * @param register - CRm × 16 + CRn.
   * @param value - Its 32 bits.
   */
  writePmu(register: number, value: number): void;
  /**
   * Tells whether a count of the core's PMU would mean anything.
   *
   * @param event - The code in the event select register.
   * @returns False if the counter would stand still. A real chip counts every event.
   */
  modelsCoreEvent(event: number): boolean;
  /**
   * Tells whether a count of the bus PMU would mean anything.
   *
   * @param select - The value of its select register.
   * @param counter - Which one, from 0.
   * @returns False if it does not count what that value asks for.
   */
  modelsBusEvent(select: number, counter: number): boolean;
}

/**
 * All that the SDK needs of a machine. The emulator implements it, and so could a runtime on a real board.
 *
 * Addresses and register values are 32-bit patterns, which may arrive signed or unsigned.
 */
export interface OsalPort {
  /** The ID register of coprocessor 15. */
  readonly productId: number;
  /** How the `read` and `write` methods see the bus. */
  readonly endianMode: EndianMode;
  /** All of SDRAM from physical address 0, mapped data-coherent. OSAL asks for it when it first needs memory. */
  readonly memory: Uint8Array;
  /** Nanoseconds since power-on. */
  readonly now: number;
  /** Without it, PerfProfAcc does not work. */
  readonly profiling?: CoreProfiling;

  /**
   * Loads a byte, as the core would.
   *
   * @param address - Physical, and already adjusted for {@link endianMode}.
   * @returns The 8 bits as they reach the core.
   * @category The bus
   */
  read8(address: number): number;
  /**
   * Loads a half-word, as the core would.
   *
   * @param address - Physical, and already adjusted for {@link endianMode}.
   * @returns The 16 bits as they reach the core.
   * @category The bus
   */
  read16(address: number): number;
  /**
   * Loads a word, as the core would.
   *
   * @param address - Physical, and already adjusted for {@link endianMode}.
   * @returns The 32 bits as they reach the core.
   * @category The bus
   */
  read32(address: number): number;
  /**
   * Stores a byte, as the core would.
   *
   * @param address - Physical, and already adjusted for {@link endianMode}.
   * @param value - The 8 bits as they leave the core.
   * @category The bus
   */
  write8(address: number, value: number): void;
  /**
   * Stores a half-word, as the core would.
   *
   * @param address - Physical, and already adjusted for {@link endianMode}.
   * @param value - The 16 bits as they leave the core.
   * @category The bus
   */
  write16(address: number, value: number): void;
  /**
   * Stores a word, as the core would.
   *
   * @param address - Physical, and already adjusted for {@link endianMode}.
   * @param value - The 32 bits as they leave the core.
   * @category The bus
   */
  write32(address: number, value: number): void;
  /**
   * Offers a quicker way to make the same word accesses to a block.
   *
   * @param address - Where the block starts.
   * @param size - Its length in bytes.
   * @returns `undefined` if there is no such way, or bytes would have to be swapped.
   * @category The bus
   */
  mapRegisters?(address: number, size: number): PortRegisters | undefined;
  /**
   * Offers a quicker way still to one word. It is asked for those that every frame needs: the queues' access, status and
   * interrupt registers, and the pending interrupts.
   *
   * @param address - Physical, and signed.
   * @returns `undefined` if there is no such way, or bytes would have to be swapped.
   * @category The bus
   */
  mapRegister?(address: number): PortRegister | undefined;
  /**
   * Writes cached lines back to SDRAM. A machine whose `memory` is coherent leaves it out.
   *
   * @param address - The physical address of the first byte.
   * @param length - How many bytes.
   * @category The bus
   */
  cacheFlush?(address: number, length: number): void;
  /**
   * Discards cached lines. A machine whose `memory` is coherent leaves it out.
   *
   * @param address - The physical address of the first byte.
   * @param length - How many bytes.
   * @category The bus
   */
  cacheInvalidate?(address: number, length: number): void;

  /**
   * Gives the machine OSAL's entry points. It is called once.
   *
   * @param client - The machine keeps it, and calls it from then on.
   * @category Interrupts and time
   */
  attach(client: PortClient): void;
  /**
   * Sets the data abort vector. Without this method, `abortBind` is refused.
   *
   * @param handler - Called for each access that the bus fails. `undefined` restores the machine's own.
   * @category Interrupts and time
   */
  catchAborts?(handler: ((abort: DataAbort) => void) | undefined): void;
  /**
   * Masks or unmasks interrupts and alarms at the core.
   *
   * @param masked - While it is true they wait, and none is lost.
   * @category Interrupts and time
   */
  maskInterrupts(masked: boolean): void;
  /**
   * Keeps the core busy while the hardware runs on. Interrupts are taken unless they are masked.
   *
   * @param nanoseconds - A whole number, from 0.
   * @category Interrupts and time
   */
  spend(nanoseconds: number): void;
  /**
   * Told of work that software has done. A machine on which work takes time by itself leaves it out.
   *
   * @param work - Which kind it was.
   * @param bytes - How many were copied, or 0 for the other kinds.
   * @category Interrupts and time
   */
  charge?(work: CoreWork, bytes: number): void;
  /**
   * Makes the machine's part of a timer.
   *
   * @param callback - Must run as an interrupt handler does, and so not while interrupts are masked.
   * @param background - If true, it keeps no run alive.
   * @returns The alarm, not yet set.
   * @category Interrupts and time
   */
  createAlarm(callback: () => void, background: boolean): PortAlarm;
  /**
   * Asks the machine to hold time still, let pending promises continue, and then call {@link PortClient.resume}.
   *
   * @param urgent - If false, pending interrupts come first.
   * @category Interrupts and time
   */
  pause(urgent: boolean): void;
  /**
   * Told that the main program has begun to wait, so that the machine can speak up if it is never run.
   *
   * @param waitsFor - Names what the program still awaits, or gives `undefined` once that is over.
   * @category Reports
   */
  expectRun?(waitsFor: () => string | undefined): void;

  /**
   * Prints one line of the log.
   *
   * @param line - Without a line feed.
   * @category Reports
   */
  log(line: string): void;
  /**
   * Reports other masters' accesses to SDRAM, for the buffer checks.
   *
   * @param watcher - Told of each from now on.
   * @category Reports
   */
  watchDma?(watcher: DmaWatcher): void;
}
