/** A block of registers on the bus. Values are 32-bit patterns, signed or not. */
export interface Peripheral {
  /** The block's name in the hardware manual, for reports. */
  readonly name: string;
  /** Reads the word at an offset that is a multiple of four. `undefined` says that there is no register. */
  read(offset: number): number | undefined;
  /** Writes the word at an offset that is a multiple of four. `false` says that there is no register. */
  write(offset: number, value: number): boolean;
  /** Puts the block into its power-on state. */
  reset(): void;
  /**
   * Reads one or two bytes. Without it, the bus reads the whole word and takes the lanes, as the APB bridge does.
   */
  readNarrow?(offset: number, bytes: 1 | 2): number | undefined;
  /**
   * Writes one or two bytes. Without it, the bus writes a whole word with the value repeated in every lane, as the
   * APB bridge does.
   */
  writeNarrow?(offset: number, bytes: 1 | 2, value: number): boolean;
  /**
   * Lets the core skip a loop that polls a register. It is asked just after a read, and must change nothing.
   *
   * @param offset - What was read, which is not a multiple of four if the read was narrow.
   * @returns The time on the clock before which the same read would give the same value and have no effect, unless an
   * event or a write comes first. So it is `Infinity` for a register that only those change, and 0 promises nothing.
   */
  steadyUntil?(offset: number): number;
}

/** A level-sensitive input of the interrupt controller. */
export interface InterruptLine {
  /** Raises or drops it. */
  set(asserted: boolean): void;
}
