import type { Machine } from '@ixp400/machine';
import type { Progress } from './messages.js';

/** The flash is sent in pieces of this size. */
const PIECE_BYTES = 1 << 16;

/** Gathers what a machine does, so that the page is told in batches. */
export class ProgressLog {
  readonly #machine: Machine;
  readonly #shown: number[] = [];
  readonly #changedPieces = new Set<number>();
  #flashIsSent = false;

  /** @param onNews - Called whenever there is something to show. */
  constructor(machine: Machine, onNews: () => void) {
    const { board, serial } = machine;
    this.#machine = machine;
    serial.onByte((byte) => {
      this.#shown.push(byte);
      onNews();
    });
    for (const led of board.leds.values()) led.onChange(onNews);
    if (!board.description.chipSelects?.[0]) return;
    machine.flash.onChange = (offset, length) => {
      for (let piece = Math.floor(offset / PIECE_BYTES); piece * PIECE_BYTES < offset + length; piece++)
        this.#changedPieces.add(piece);
      onNews();
    };
  }

  take(): Progress {
    const { leds, clock } = this.#machine.board;
    return {
      shown: Uint8Array.from(this.#shown.splice(0)),
      lit: [...leds].filter(([, { lit }]) => lit).map(([name]) => name),
      virtualSeconds: clock.now / 1e9,
      flashed: this.#takeFlashed(),
    };
  }

  #takeFlashed(): Progress['flashed'] {
    const offsets = [...this.#changedPieces].map((piece) => piece * PIECE_BYTES);
    this.#changedPieces.clear();
    if (offsets.length === 0) return [];
    const { flash } = this.#machine;
    if (this.#flashIsSent)
      return offsets.map((offset) => ({ offset, bytes: new Uint8Array(flash.save(offset, PIECE_BYTES)) }));
    this.#flashIsSent = true;
    return [{ offset: 0, bytes: new Uint8Array(flash.save()) }];
  }
}
