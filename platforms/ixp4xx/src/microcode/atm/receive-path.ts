import type { Microcode } from '../microcode.js';
import { HEADER_END_OF_PDU, HEADER_MANAGEMENT, isOamHeader, type Cell } from '../../blocks/utopia/cell.js';
import { oamRemainder } from '../../blocks/utopia/checksums.js';
import { Aal, bytesPerCell, ENTRY_SHUTDOWN } from './descriptor.js';
import { Discard, Discards } from './discards.js';
import { Outbox } from './outbox.js';
import { Reassembler } from './reassembler.js';

/** 32 VCs, and one for OAM. */
const CHANNELS = 33;
/** No port, VPI and VCI make this key. */
const OAM_KEY = -1;

/** Finds the VC of each cell that comes in. */
export class ReceivePath {
  readonly discards: Discards;
  readonly #microcode: Microcode;
  /** The low-priority stream, and the high. */
  readonly #streams: readonly Outbox[];
  readonly #byId = new Map<number, Reassembler>();
  /** The enabled VCs, by port, VPI and VCI as the enabling message packs them. */
  readonly #byAddress = new Map<number, Reassembler>();

  constructor(microcode: Microcode, highQueue: number) {
    this.#microcode = microcode;
    this.discards = new Discards(microcode.hardware.utopia.droppedCells);
    this.#streams = [new Outbox(microcode, highQueue + 1), new Outbox(microcode, highQueue)];
  }

  receive(port: number, cell: Cell): void {
    const header = cell.words[0];
    const oam = isOamHeader(header);
    const vc = this.#byAddress.get(oam ? OAM_KEY : (port << 24) | ((header >> 4) & 0xffffff));
    const management = oam || (header & HEADER_MANAGEMENT) !== 0;
    if (!vc || (management && vc.channel.aal === Aal.Five)) {
      this.discards.count(Discard.UnknownVc, management || (header & HEADER_END_OF_PDU) !== 0);
    } else if (oam && oamRemainder(cell.words) !== 0) {
      this.discards.count(Discard.OamCrc, true);
    } else {
      vc.receive(port, cell);
    }
  }

  /** Returns false if the message makes no sense. */
  enable(settings: number, address: number): boolean {
    const id = settings & 0xff;
    const aal = (settings >> 16) & 0xf;
    const free = this.#microcode.hardware.queues.at((settings >> 8) & 0xff);
    if (id >= CHANNELS || bytesPerCell(aal) === 0 || !free) return false;
    const channel = { aal, free, stream: this.#streams[(settings >> 20) & 1] };
    const vc = this.#byId.get(id) ?? new Reassembler(this.#microcode, this.discards, channel);
    const key = aal === Aal.Oam ? OAM_KEY : address;
    if (this.#byAddress.get(key) !== vc || vc.channel.aal !== aal) this.#withdraw(vc);
    vc.channel = channel;
    this.#byId.set(id, vc);
    this.#byAddress.set(key, vc);
    return true;
  }

  /** The acknowledgement follows the VC's last PDU through its stream. A VC that is not enabled gives none. */
  disable(id: number): void {
    const vc = this.#byId.get(id);
    if (!vc || ![...this.#byAddress.values()].includes(vc)) return;
    this.#withdraw(vc);
    vc.channel.stream.post((id << 24) | ENTRY_SHUTDOWN);
  }

  reset(): void {
    for (const vc of this.#byId.values()) vc.forget();
    for (const stream of this.#streams) stream.clear();
    this.#byAddress.clear();
    this.discards.words.fill(0);
  }

  #withdraw(vc: Reassembler): void {
    vc.flush();
    for (const [address, other] of this.#byAddress) if (other === vc) this.#byAddress.delete(address);
  }
}
