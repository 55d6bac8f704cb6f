// The framing of GDB's remote protocol: `$text#checksum`, and a lone Ctrl-C.
import { Buffer } from '#xscale/bytes';

export const PACKET_BYTES = 0x4000;
const CTRL_C = '\x03';

export interface PacketEvents {
  packet(text: string): void;
  damaged(): void;
  interrupt(): void;
}

function checksumOf(text: string): string {
  const sum = Buffer.from(text, 'latin1').reduce((total, byte) => total + byte, 0);
  return (sum & 0xff).toString(16).padStart(2, '0');
}

export function frame(text: string): Uint8Array {
  return Buffer.from(`$${text}#${checksumOf(text)}`, 'latin1');
}

export class PacketReader {
  readonly #events: PacketEvents;
  /** The packet so far, if one has begun, and then its checksum so far. */
  #text: string | undefined = undefined;
  #checksum: string | undefined = undefined;

  constructor(events: PacketEvents) {
    this.#events = events;
  }

  take(byte: number): void {
    const character = String.fromCharCode(byte);
    if (character === '$') {
      this.#text = '';
      this.#checksum = undefined;
    } else if (this.#text === undefined) {
      if (character === CTRL_C) this.#events.interrupt();
    } else if (this.#checksum !== undefined) {
      this.#checksum += character.toLowerCase();
      if (this.#checksum.length === 2) this.#finish(this.#text, this.#checksum === checksumOf(this.#text));
    } else if (character === '#') {
      this.#checksum = '';
    } else if ((this.#text += character).length > PACKET_BYTES) {
      this.#finish('', false);
    }
  }

  #finish(text: string, whole: boolean): void {
    this.#text = this.#checksum = undefined;
    if (whole) this.#events.packet(text);
    else this.#events.damaged();
  }
}
