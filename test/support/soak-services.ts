import type { Board } from '@ixp400/boards';
import { dropsIn, HssVoiceBuffers, NpeImage, type AtmChannel, type Mbuf, type MbufPool, type Sdk } from '@ixp400/sdk';
import { ethernetFrame } from './frames.js';

const BLOCKS_PER_TRIGGER = 5;

/** What every service of the soak shares. */
export interface SoakRig {
  board: Board;
  sdk: Sdk;
  /** Throws if a callback is to misbehave. */
  mayThrow: () => void;
}

/** Counts what is offered, and what becomes of it. */
export abstract class Service {
  offered = 0;
  delivered = 0;
  readonly lost: Record<string, number> = {};
  protected readonly rig: SoakRig;

  constructor(rig: SoakRig) {
    this.rig = rig;
  }

  get unaccounted(): number {
    return Object.values(this.lost).reduce((rest, count) => rest - count, this.offered - this.delivered);
  }

  abstract start(): void;
  abstract offer(): void;
  /** Collects the counters that a reload would wipe. */
  abstract harvest(): void;
  abstract stop(): void;

  protected lose(causes: object): void {
    for (const [cause, count] of Object.entries(causes) as [string, number][]) {
      if (count > 0) this.lost[cause] = (cause in this.lost ? this.lost[cause] : 0) + count;
    }
  }
}

/** Gives how far each of some counters has moved since it was last called. */
function changes(read: () => object): () => object {
  let before: Record<string, number | undefined> = {};
  return () => {
    const now = { ...read() } as Record<string, number>;
    const moved = Object.entries(now).map(([name, count]) => [name, count - (before[name] ?? 0)]);
    before = now;
    return Object.fromEntries(moved) as object;
  };
}

export class Bridge extends Service {
  /** While this is set, the application keeps the frames that it gets, and so empties the pools. */
  hoard: Mbuf[] | undefined;
  readonly #counters = ([0, 1] as const).map((port) => {
    const { board, sdk } = this.rig;
    board.ethernet[port].onFrame(() => this.delivered++);
    return changes(() => {
      const { linkDown, collided, damaged } = board.ethernet[port].counters;
      const txCancelled = sdk.ethAcc.stats(port).cancelled;
      return {
        linkDown,
        collided,
        damaged,
        txCancelled,
        lostOnLink: board.ethernet[port].cable.lostFrames,
        ...board.chip.macs[port].discards,
      };
    });
  });

  start(): void {
    const { ethAcc } = this.rig.sdk;
    for (const port of this.rig.sdk.startEthernet([0, 1], { buffers: 32 })) {
      ethAcc.portRxCallbackRegister(port, (frame) => {
        const other = port === 0 ? 1 : 0;
        try {
          this.rig.mayThrow();
        } catch (error) {
          this.lose({ callbackThrew: 1 });
          throw error;
        }
        if (this.hoard) this.lose({ hoarded: Math.sign(this.hoard.push(frame)) });
        else if (ethAcc.portEnabledQuery(other)) ethAcc.portTxFrameSubmit(other, frame);
        else {
          this.lose({ otherPortDisabled: 1 });
          frame.chainFree();
        }
      });
    }
  }

  offer(): void {
    for (const port of [0, 1, 0, 1, 0, 1]) {
      this.rig.board.ethernet[port].inject(ethernetFrame({ length: 60 + ((this.offered++ * 131) % 1455) }));
    }
  }

  harvest(): void {
    for (const port of [0, 1] as const) {
      this.lose(dropsIn(this.rig.sdk.ethAcc.mibIIStatsGetClear(port)));
      this.lose(this.#counters[port]());
    }
  }

  stop(): void {
    this.rig.sdk.stopEthernet();
  }
}

/** One-cell PDUs on a line that is looped back. */
export class Atm extends Service {
  portEnabled = true;
  #channel: AtmChannel | undefined;
  #inDriver: () => object = () => ({});
  #inNpe: () => object = () => ({});
  readonly #onLine = changes(() => ({ lostOnLine: this.rig.board.atm[0].counters.lost }));

  start(): void {
    const { board, sdk, mayThrow } = this.rig;
    board.atm[0].connect(board.atm[0]);
    sdk.startAtm();
    this.#channel = sdk.openAtmChannel({
      vpi: 8,
      vci: 35,
      buffers: 32,
      onPdu: (pdu, { status }) => {
        if (status === 'aal5-valid') this.delivered++;
        else this.lose({ [status]: 1 });
        mayThrow();
        pdu.chainFree();
      },
    });
    this.#inNpe = changes(() => ({
      ...sdk.atmdAcc.discardsGet().cells,
      hecErrors: sdk.atmdAcc.utopiaStatusGet().rxHecErrors,
    }));
    this.#inNpe();
    this.#inDriver = changes(() => ({ txCancelled: sdk.atmdAcc.stats().txCancelled }));
  }

  offer(): void {
    for (let count = 0; count < 3; count++, this.offered++) {
      if (!this.portEnabled) this.lose({ portDisabled: 1 });
      else if (this.#channel?.send(new Uint8Array(40).fill(this.offered)) === 'overloaded')
        this.lose({ overloaded: 1 });
    }
  }

  harvest(): void {
    this.lose({ ...this.#inNpe(), ...this.#inDriver(), ...this.#onLine() });
  }

  stop(): void {
    this.rig.sdk.stopAtm();
    this.lose(this.#inDriver());
  }
}

/** Four channels on a line that is looped back. What is counted is the line's blocks of 1 ms, five to a trigger. */
export class Voice extends Service {
  /** Whether the last trigger brought what had been sent. */
  hearsItself = false;
  #buffers: HssVoiceBuffers | undefined;
  readonly #port = this.rig.board.chip.hss[0];
  readonly #onLine = changes(() => ({
    due: Math.floor(this.rig.board.clock.now / this.#port.blockNanoseconds),
    npeStopped: this.#port.missedBlocks,
  }));

  start(): void {
    const { sdk, board, mayThrow } = this.rig;
    const voice = (this.#buffers ??= new HssVoiceBuffers(sdk.osal, { channels: 4, samples: 8 * BLOCKS_PER_TRIGGER }));
    board.hss[0].connect(board.hss[0]);
    sdk.startHss([0], { slots: { voice64k: [1, 2, 3, 4] } });
    sdk.hssAcc.chanConnect(0, {
      ...voice.layout,
      onRx: (rxOffset, txOffset) => {
        this.delivered += BLOCKS_PER_TRIGGER;
        this.hearsItself = voice
          .received(rxOffset)
          .every((samples, channel) => samples.every((sample) => sample === channel));
        voice.outgoing(txOffset).forEach((samples, channel) => samples.fill(channel));
        voice.flush(txOffset);
        mayThrow();
      },
    });
    sdk.hssAcc.chanPortEnable(0);
    this.#onLine();
  }

  override get unaccounted(): number {
    return super.unaccounted - this.#inRings;
  }

  /** The blocks that have come since the last trigger. Any more than a trigger's would be a loss. */
  get #inRings(): number {
    return Math.min(Math.max(super.unaccounted, 0), BLOCKS_PER_TRIGGER);
  }

  offer(): void {
    // The line needs no offering.
  }

  harvest(): void {
    const { due, npeStopped } = this.#onLine() as Record<string, number>;
    this.offered += due;
    this.lose({ npeStopped });
  }

  stop(): void {
    this.harvest();
    this.lose({ leftInRings: this.#inRings });
    this.rig.sdk.stopHss();
  }
}

/** AES of FIPS 197's example, whose result is checked. */
export class Cipher extends Service {
  static readonly image = NpeImage.NPEC_CRYPTO_AES_ETH_LEARN_FILTER_SPAN_FIREWALL;
  readonly #pool: MbufPool = this.rig.sdk.osal.poolInit({ name: 'crypto', count: 8, size: 64 });
  readonly #key = Uint8Array.from({ length: 16 }, (_, index) => index);
  #context = 0;

  start(): void {
    const { sdk, mayThrow } = this.rig;
    sdk.startCrypto({ image: 'aes' });
    const context = sdk.cryptoAcc.ctxRegister(
      {
        operation: 'encrypt',
        cipher: { algorithm: 'aes', mode: 'ecb', key: this.#key },
        onPerformed: (buffer, status) => {
          if (status !== 'success') this.lose({ [status]: 1 });
          else if (Buffer.from(buffer.toBytes()).toString('hex') === '69c4e0d86a7b0430d8cdb78070b4c55a')
            this.delivered++;
          mayThrow();
          buffer.free();
        },
      },
      () => undefined,
    );
    this.#context = Number(context);
  }

  offer(): void {
    const source = this.#pool.fromBytes(this.#key.map((byte) => byte * 0x11));
    this.offered++;
    if (source) this.rig.sdk.cryptoAcc.authCryptPerform(this.#context, { source, cryptLength: 16 });
    else this.lose({ poolEmpty: 1 });
  }

  harvest(): void {
    // Every request ends in its callback.
  }

  stop(): void {
    this.rig.sdk.stopCrypto();
  }
}
