import { Random, type Clock, type ExpansionDevice } from '@ixp400/ixp4xx';
import { checkBytes } from '@ixp400/osal/driver';
import type { ExpansionPart } from '../part.js';
import { BUFFER_BYTES, cfiQuery } from './cfi-query.js';
import { BLOCK_BYTES, blockOf, FlashCells } from './flash-cells.js';
import { Status, WriteStateMachine, type Operation } from './write-state-machine.js';

const Command = {
  SetLock: 0x01,
  ProgramAlternate: 0x10,
  Erase: 0x20,
  Program: 0x40,
  ClearStatus: 0x50,
  Locking: 0x60,
  ReadStatus: 0x70,
  ReadIdentifier: 0x90,
  ReadQuery: 0x98,
  Suspend: 0xb0,
  ConfigureStatusPin: 0xb8,
  ProgramProtection: 0xc0,
  /** By itself, it resumes. */
  Confirm: 0xd0,
  WriteToBuffer: 0xe8,
} as const;

const PROGRAM_SUSPENSION = { nanoseconds: 25e3, status: Status.ProgramSuspended };
/** The datasheet's typical times. */
const OPERATIONS = {
  word: { nanoseconds: 210e3, suspension: PROGRAM_SUSPENSION },
  buffer: { nanoseconds: 218e3, suspension: PROGRAM_SUSPENSION },
  erase: { nanoseconds: 1e9, suspension: { nanoseconds: 26e3, status: Status.EraseSuspended } },
  protection: { nanoseconds: 210e3 },
  setLock: { nanoseconds: 64e3 },
  clearLocks: { nanoseconds: 0.5e9 },
} as const satisfies Record<string, Operation>;

const INTEL = 0x89;
const DEVICE_CODES = { 4: 0x16, 8: 0x17, 16: 0x18, 32: 0x1d } as const;
const BLOCK_STATUS_WORD = 2;
/** The protection register: a word of locks, four words from the factory, and four that can be programmed once. */
const Protection = { Address: 0x80, FirstUserWord: 5, FactoryOpen: 1 << 0, UserOpen: 1 << 1 } as const;
const SEQUENCE_ERROR = Status.ProgramError | Status.EraseError;

type Cycle = (address: number, word: number) => void;

/** The options of {@link norFlash}. */
export interface NorFlashOptions {
  /** Its size. One of 32 MB also takes the next chip select, where software with 16 MB windows finds its upper half. */
  megabytes: 4 | 8 | 16 | 32;
}

/** A NOR flash: an Intel StrataFlash J3, 16 bits wide, with 128 KB blocks. */
export class BootFlash implements ExpansionDevice {
  /** What reports call it. */
  readonly name = 'boot flash';
  /** How many bytes it holds. */
  readonly size: number;
  /** Called when an erase or a program has finished, before software can see that, with the range that has changed. */
  onChange: (offset: number, length: number) => void = () => undefined;
  readonly #deviceCode: number;
  readonly #cells = new FlashCells();
  readonly #machine: WriteStateMachine;
  readonly #lockedBlocks = new Set<number>();
  readonly #protection: number[];
  #query: readonly number[] | undefined;
  #reads: 'array' | 'status' | 'buffer status' | 'identifier' | 'query' = 'array';
  /** What takes the next write, in the middle of a command. */
  #nextCycle: Cycle | undefined;
  #errors = 0;

  /** @internal The seed gives it its serial number. */
  constructor(clock: Clock, megabytes: NorFlashOptions['megabytes'], seed: number) {
    this.size = megabytes << 20;
    this.#deviceCode = DEVICE_CODES[megabytes];
    this.#machine = new WriteStateMachine(clock);
    const random = new Random(seed);
    const serialNumber = Array.from({ length: 4 }, () => random.below(0x10000));
    this.#protection = [0xffff & ~Protection.FactoryOpen, ...serialNumber, 0xffff, 0xffff, 0xffff, 0xffff];
  }

  /**
   * Replaces part of its contents at once, as a programmer does.
   *
   * @param image - In the order that a big-endian core reads. It is copied.
   * @param offset - Where it goes, in bytes. The default is 0.
   * @throws `RangeError` if it does not fit.
   * @throws {@link IxError} `IX_FAIL` if it is not bytes, as a file's name is not.
   */
  load(image: Uint8Array, offset = 0): void {
    checkBytes('load: image', image);
    this.#checkRange('load', offset, image.length);
    this.#machine.catchUp();
    this.#cells.load(image, offset);
  }

  /**
   * Reads its contents. At first it is erased.
   *
   * @param offset - Where to start, in bytes. The default is 0.
   * @param length - How many bytes. By default, all the rest.
   * @returns A copy.
   * @throws `RangeError` if the range is not within it.
   */
  save(offset = 0, length: number = this.size - offset): Uint8Array {
    this.#checkRange('save', offset, length);
    this.#machine.catchUp();
    return this.#cells.save(offset, length);
  }

  /** Abandons any command. The contents and the lock bits stay. */
  reset(): void {
    this.#machine.catchUp();
    this.#machine.abandon();
    this.#reads = 'array';
    this.#nextCycle = undefined;
    this.#errors = 0;
  }

  /** As {@link reset}, but an erase or a program that is under way is left done only as far as its time had run. */
  losePower(): void {
    this.#machine.catchUp();
    this.#machine.cutShort();
    this.reset();
  }

  /** A read cycle of the expansion bus. */
  read(busAddress: number): number {
    const address = busAddress & (this.size - 2);
    this.#machine.catchUp();
    switch (this.#reads) {
      case 'array':
        return this.#cells.word(address);
      case 'status':
        return this.#machine.busy ? 0 : Status.Ready | this.#machine.suspensions | this.#errors;
      case 'buffer status':
        return this.#nextCycle ? Status.Ready : 0;
      default:
        return this.#describe(address);
    }
  }

  /** The time before which only a write changes what is read, so that the core can skip a loop that polls the status. */
  steadyUntil(): number {
    return this.#machine.nextChange;
  }

  /** A write cycle of the expansion bus. */
  write(busAddress: number, value: number): boolean {
    const address = busAddress & (this.size - 2);
    const cycle = this.#nextCycle;
    this.#nextCycle = undefined;
    this.#machine.catchUp();
    if (cycle) cycle(address, value & 0xffff);
    else if (!this.#machine.busy) this.#obey(address, value & 0xff);
    else if ((value & 0xff) === Command.Suspend) this.#machine.suspend();
    return true;
  }

  #describe(address: number): number {
    const word = address / 2;
    if (word < BLOCK_STATUS_WORD) return word === 0 ? INTEL : this.#deviceCode;
    if (address % BLOCK_BYTES === 2 * BLOCK_STATUS_WORD) return Number(this.#lockedBlocks.has(blockOf(address)));
    if (this.#reads === 'query') return (this.#query ??= cfiQuery(this.size)).at(word) ?? 0;
    return word < Protection.Address ? 0 : (this.#protection.at(word - Protection.Address) ?? 0);
  }

  #obey(address: number, command: number): void {
    if (command === Command.ClearStatus) {
      this.#errors = 0;
      return;
    }
    this.#reads = 'status';
    switch (command) {
      case Command.ReadStatus:
      case Command.Suspend:
        break;
      case Command.ReadIdentifier:
        this.#reads = 'identifier';
        break;
      case Command.ReadQuery:
        this.#reads = 'query';
        break;
      case Command.Confirm:
        this.#machine.resume();
        break;
      case Command.Program:
      case Command.ProgramAlternate:
        this.#nextCycle = (at, word) => this.#program(OPERATIONS.word, at, new Map([[at, word]]));
        break;
      case Command.WriteToBuffer:
        this.#reads = 'buffer status';
        if (!(this.#errors & SEQUENCE_ERROR)) this.#nextCycle = (_, count) => this.#fillBuffer(address, count + 1);
        break;
      case Command.Erase:
        this.#nextCycle = (at, word) => this.#erase(blockOf(at), word & 0xff);
        break;
      case Command.Locking:
        this.#nextCycle = (at, word) => this.#changeLocks(blockOf(at), word & 0xff);
        break;
      case Command.ProgramProtection:
        this.#nextCycle = (at, word) => this.#programProtection(at / 2 - Protection.Address, word);
        break;
      case Command.ConfigureStatusPin:
        this.#nextCycle = (_, code) => this.#accepts((code & 0xff) <= 3);
        break;
      // Besides 0xFF, probes leave a mode with other makers' commands.
      default:
        this.#reads = 'array';
    }
  }

  #fillBuffer(blockAddress: number, count: number): void {
    this.#reads = 'status';
    if (!this.#accepts(count <= BUFFER_BYTES / 2)) return;
    const words = new Map<number, number>();
    let missing = count;
    const confirm: Cycle = (_, word) => {
      const [start] = words.keys();
      const fits = (at: number): boolean =>
        blockOf(at) === blockOf(blockAddress) && at >= start && at < start + 2 * count;
      if (this.#accepts((word & 0xff) === Command.Confirm && [...words.keys()].every(fits)))
        this.#program(OPERATIONS.buffer, blockAddress, words);
    };
    const take: Cycle = (at, word) => {
      words.set(at, word);
      this.#nextCycle = --missing > 0 ? take : confirm;
    };
    this.#nextCycle = take;
  }

  #program(operation: Operation, address: number, words: ReadonlyMap<number, number>): void {
    if (!this.#accepts(!(this.#machine.suspensions & Status.ProgramSuspended))) return;
    if (this.#lockedBlocks.has(blockOf(address))) this.#errors |= Status.Locked | Status.ProgramError;
    else this.#machine.start(operation, (share) => this.#finishProgram(words, share));
  }

  #finishProgram(words: ReadonlyMap<number, number>, share: number): void {
    for (const [at, word] of [...words].slice(0, Math.floor(share * words.size))) this.#cells.program(at, word);
    const first = Math.min(...words.keys());
    this.onChange(first, Math.max(...words.keys()) + 2 - first);
  }

  #finishErase(block: number, share: number): void {
    if (share === 1) this.#cells.erase(block);
    else this.#cells.load(new Uint8Array(Math.floor(share * BLOCK_BYTES)).fill(0xff), block * BLOCK_BYTES);
    this.onChange(block * BLOCK_BYTES, BLOCK_BYTES);
  }

  #erase(block: number, command: number): void {
    if (!this.#accepts(command === Command.Confirm && !this.#machine.suspensions)) return;
    if (this.#lockedBlocks.has(block)) this.#errors |= Status.Locked | Status.EraseError;
    else this.#machine.start(OPERATIONS.erase, (share) => this.#finishErase(block, share));
  }

  /** Blocks are locked one by one, and unlocked all at once. */
  #changeLocks(block: number, command: number): void {
    if (!this.#accepts((command === Command.SetLock || command === Command.Confirm) && !this.#machine.suspensions))
      return;
    if (command === Command.SetLock) this.#machine.start(OPERATIONS.setLock, () => this.#lockedBlocks.add(block));
    else this.#machine.start(OPERATIONS.clearLocks, () => this.#lockedBlocks.clear());
  }

  #programProtection(index: number, word: number): void {
    if (!this.#accepts(!this.#machine.suspensions)) return;
    const open = index < Protection.FirstUserWord ? Protection.FactoryOpen : Protection.UserOpen;
    if (index < 0 || index >= this.#protection.length) this.#errors |= Status.ProgramError;
    else if (index > 0 && !(this.#protection[0] & open)) this.#errors |= Status.Locked | Status.ProgramError;
    else this.#machine.start(OPERATIONS.protection, () => (this.#protection[index] &= word));
  }

  /** Notes a command that is not in order. */
  #accepts(inOrder: boolean): boolean {
    if (!inOrder) this.#errors |= SEQUENCE_ERROR;
    return inOrder;
  }

  #checkRange(call: string, offset: number, length: number): void {
    if ([offset, length].every((each) => Number.isInteger(each) && each >= 0) && offset + length <= this.size) return;
    throw new RangeError(`${call}: ${length} bytes at offset ${offset} do not fit the boot flash's ${this.size}`);
  }
}

/**
 * A NOR flash, for a chip select.
 *
 * @throws `RangeError` for a size in which the part was not made.
 */
export function norFlash(options: NorFlashOptions): ExpansionPart<BootFlash> & NorFlashOptions {
  const { megabytes } = Object(options) as NorFlashOptions;
  if (!Object.hasOwn(DEVICE_CODES, megabytes)) {
    throw new RangeError(
      `norFlash: megabytes must be one of ${Object.keys(DEVICE_CODES).join(', ')}; got ${megabytes}`,
    );
  }
  return {
    name: 'NOR flash',
    megabytes,
    span: megabytes > 16 ? 2 : 1,
    create: ({ clock, seed }) => new BootFlash(clock, megabytes, seed),
  };
}
