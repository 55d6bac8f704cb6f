import { Cell, HEADER_VPI_VCI } from './cell.js';
import { HEC_COSET, hecOf } from './checksums.js';

/** A device on the UTOPIA bus. */
export interface UtopiaPhy {
  /** How many cells a second it takes, or 0 while its line is down. */
  readonly txCellRate: number;
  /** Takes a cell whose slot has just ended. */
  transmit(cell: Cell): void;
  /** Takes a run of idle cells whose last slot has just ended. */
  transmitIdle(cell: Cell, count: number): void;
}

/** The microcode's side of the coprocessor. */
export interface UtopiaClient {
  /** A cell has come in on a logical port. */
  cellReceived(port: number, cell: Cell): void;
  /** A PHY may take cells again. */
  phyReady(): void;
}

export const CONFIG_WORDS = 21;
export const STATUS_WORDS = 9;

// The registers, by their places in the configuration table.
const TX_CONFIG = 0;
const TX_DEFINE_IDLE = 2;
const TX_TRANSLATION = 4;
const RX_CONFIG = 10;
const RX_ENABLES = 13;
const RX_TRANSLATION = 14;
const SYSTEM = 20;

const TX_SINGLE_PHY = 1 << 29;
const TX_HEC = 1 << 25;
const TX_COSET = 1 << 24;
const RX_HEC = 1 << 26;
const RX_COSET = 1 << 25;
const DISCARD_HEC_ERRORS = 1 << 23;
const DISCARD_IDLE = 1 << 21;
const TX_ENABLE = 1 << 29;
const RX_ENABLE = 1 << 28;
const DISABLE_PINS = 1 << 27;
const LOOPBACK = 1 << 26;
const RESET = 3 << 24;
const TRANSLATION_SHIFTS = [27, 22, 17, 11, 6, 1];

// The counters, by their places in the status table.
const TX_CELLS = 0;
const TX_IDLE_CELLS = 1;
const RX_CELLS = 3;
const RX_IDLE_CELLS = 4;
const RX_HEC_ERRORS = 5;

const ADDRESSES = 32;
const IDLE_PAYLOAD = 0x6a6a6a6a;
/** With no PHY to pace it, a loopback runs at the pace of an 8-bit bus of 33 MHz. */
const BUS_CELL_RATE = 622_641;

/** The UTOPIA level 2 coprocessor of NPE A. The core reaches it only through that NPE's messages. */
export class Utopia {
  /** The PHYs on the bus, by address. In single-PHY mode, the one at address 0 is used. */
  readonly phys: (UtopiaPhy | undefined)[] = [];
  /** The received cells that NPE A has dropped since the chip was made, by cause. The real chip's own counters can be cleared. */
  readonly droppedCells = { rxFreeUnderflow: 0, rxOverflow: 0, unknownVc: 0, aal5TooLong: 0, oamCrcError: 0 };
  /** @internal */
  client: UtopiaClient | undefined = undefined;
  /** @internal */
  readonly status = new Uint32Array(STATUS_WORDS);
  /** @internal Told of the cells that pass. A run of idle cells has the header 0. */
  observer: ((direction: 'rx' | 'tx', port: number, header: number, count: number) => void) | undefined = undefined;
  readonly #registers = new Int32Array(CONFIG_WORDS);
  readonly #txAddressOfPort = new Int8Array(ADDRESSES).fill(-1);
  readonly #rxPortOfAddress = new Int8Array(ADDRESSES).fill(-1);
  readonly #idleCell = new Cell();

  /** @internal */
  get singlePhy(): boolean {
    return (this.#registers[TX_CONFIG] & TX_SINGLE_PHY) !== 0;
  }

  /** @internal */
  get inReset(): boolean {
    return (this.#registers[SYSTEM] & RESET) !== 0;
  }

  /** For a PHY: passes on a cell from its line. */
  receive(address: number, cell: Cell): void {
    if (!(this.#registers[SYSTEM] & (LOOPBACK | DISABLE_PINS))) this.#accept(this.#rxPortOfAddress[address], cell);
  }

  /** For a PHY: says that its line has come up. */
  phyReady(): void {
    this.client?.phyReady();
  }

  /** @internal */
  configure(table: Int32Array): void {
    this.#registers.set(table);
    if (this.inReset) this.status.fill(0);
    this.#txAddressOfPort.fill(-1);
    this.#rxPortOfAddress.fill(-1);
    this.#addresses(TX_CONFIG, TX_TRANSLATION).forEach((address, port) => (this.#txAddressOfPort[port] = address));
    this.#addresses(RX_CONFIG, RX_TRANSLATION).forEach((address, port) => (this.#rxPortOfAddress[address] = port));
    this.#idleCell.words.fill(IDLE_PAYLOAD)[0] = table[TX_DEFINE_IDLE];
    this.#addHec(this.#idleCell);
  }

  /** @internal How many cells a second a logical port takes now. */
  cellRate(port: number): number {
    const system = this.#registers[SYSTEM];
    if (!(system & TX_ENABLE)) return 0;
    return this.#phyOf(port)?.txCellRate || (system & LOOPBACK ? BUS_CELL_RATE : 0);
  }

  /** @internal */
  transmit(port: number, cell: Cell): void {
    this.#addHec(cell);
    this.status[TX_CELLS]++;
    this.observer?.('tx', port, cell.words[0], 1);
    this.#phyOf(port)?.transmit(cell);
    if (this.#registers[SYSTEM] & LOOPBACK) this.#accept(port, cell);
  }

  /** @internal */
  transmitIdle(port: number, count: number): void {
    this.status[TX_IDLE_CELLS] += count;
    this.observer?.('tx', port, 0, count);
    this.#phyOf(port)?.transmitIdle(this.#idleCell, count);
    if (this.#registers[SYSTEM] & LOOPBACK) this.status[RX_IDLE_CELLS] += count;
  }

  #phyOf(port: number): UtopiaPhy | undefined {
    const address = this.#txAddressOfPort[port];
    return address < 0 || this.#registers[SYSTEM] & DISABLE_PINS ? undefined : this.phys[address];
  }

  #addresses(config: number, translation: number): number[] {
    if (this.singlePhy) return [0];
    const registers = this.#registers;
    return Array.from(
      { length: ((registers[config] >> 8) & 0x1f) + 1 },
      (_, port) => (registers[translation + Math.floor(port / 6)] >> TRANSLATION_SHIFTS[port % 6]) & 0x1f,
    );
  }

  #addHec(cell: Cell): void {
    const config = this.#registers[TX_CONFIG];
    cell.hec = config & TX_HEC ? hecOf(cell.words[0], config & TX_COSET ? HEC_COSET : 0) : 0;
  }

  #accept(port: number, cell: Cell): void {
    const registers = this.#registers;
    const header = cell.words[0];
    if (port < 0 || !(registers[SYSTEM] & RX_ENABLE)) return;
    if (registers[RX_CONFIG] & RX_HEC && cell.hec !== hecOf(header, registers[RX_CONFIG] & RX_COSET ? HEC_COSET : 0)) {
      this.status[RX_HEC_ERRORS]++;
      if (registers[RX_ENABLES] & DISCARD_HEC_ERRORS) return;
    } else if ((header & HEADER_VPI_VCI) === 0) {
      this.status[RX_IDLE_CELLS]++;
      if (registers[RX_ENABLES] & DISCARD_IDLE) return;
    } else {
      this.status[RX_CELLS]++;
      this.observer?.('rx', port, header, 1);
    }
    this.client?.cellReceived(port, cell);
  }
}
