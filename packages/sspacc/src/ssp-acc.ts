import type { FeatureCtrl } from '@ixp400/featurectrl';
import { IxError, type IoRegion, type Osal } from '@ixp400/osal';
import { checkFunction, checkInteger } from '@ixp400/osal/driver';
import { encode, type SspFrameFormat, type SspOptions } from './options.js';

/** What the driver has counted. */
export interface SspStats {
  /** Words taken from the Rx FIFO. */
  received: number;
  /** Words put into the Tx FIFO. */
  sent: number;
  /** Overruns of the Rx FIFO. */
  overruns: number;
}

const BASE = 0xc8012000;
const INTERRUPT = 34;
const Register = { Control0: 0x00, Control1: 0x04, Status: 0x08, Data: 0x10 } as const;
const Status = { TxNotFull: 4, RxNotEmpty: 8, Busy: 0x10, TxService: 0x20, RxService: 0x40, Overrun: 0x80 } as const;
const ENABLE = 0x80;
const DEPTH = 16;
/** Longer than the slowest word: 33 bits at 7.2 kbit/s. */
const WORD_TIMEOUT_MICROSECONDS = 10_000;

/** The synchronous serial port. Every word that is sent brings one back. */
export class SspAcc {
  readonly #osal: Osal;
  readonly #featureCtrl: FeatureCtrl;
  readonly #registers: IoRegion;
  #options: SspOptions | undefined;
  #stats: SspStats = { received: 0, sent: 0, overruns: 0 };
  #overrunUnreported = false;

  constructor({ osal, featureCtrl }: { osal: Osal; featureCtrl: FeatureCtrl }) {
    this.#osal = osal;
    this.#featureCtrl = featureCtrl;
    this.#registers = osal.ioMemMap(BASE, 0x14);
  }

  /** Sets the port up, and enables it. Without handlers it is polled. @cName ixSspAccInit */
  init(options: SspOptions = {}): void {
    if (this.#featureCtrl.deviceRead() !== 'ixp46x') {
      throw new IxError('IX_SSP_NOT_SUPORTED', 'init: an IXP42x has no synchronous serial port; use an ixp465');
    }
    if (this.#options) throw new IxError('IX_SSP_FAIL', 'init: SspAcc is already initialised');
    const [control0, control1] = encode('init', options);
    this.#osal.irqBind(INTERRUPT, () => this.#serve());
    this.#options = { ...options };
    this.#overrunUnreported = false;
    this.statsReset();
    this.#registers.write32(Register.Control1, control1);
    this.#registers.write32(Register.Control0, control0 | ENABLE);
  }

  /** Disables the port, and empties its FIFOs. @cName ixSspAccUninit */
  uninit(): void {
    this.sspPortStatusSet(false);
    this.#osal.irqUnbind(INTERRUPT);
    this.#options = undefined;
  }

  /** Puts all of the words into the Tx FIFO, or none and gives false if they do not fit. @cName ixSspAccFIFODataSubmit */
  fifoDataSubmit(words: ArrayLike<number>): boolean {
    const all = this.#checkWords('fifoDataSubmit', words);
    if (all.length > DEPTH - this.txFIFOLevelGet()) return false;
    for (const word of all) this.#registers.write32(Register.Data, word);
    this.#stats.sent += all.length;
    return true;
  }

  /** Takes that many words from the Rx FIFO, by default all. If it has fewer, it takes none. @cName ixSspAccFIFODataReceive */
  fifoDataReceive(count = this.rxFIFOLevelGet()): Uint16Array | undefined {
    checkInteger('fifoDataReceive: count', count, 0, DEPTH, 'IX_SSP_FAIL');
    if (count > this.rxFIFOLevelGet()) return undefined;
    this.#stats.received += count;
    return Uint16Array.from({ length: count }, () => this.#registers.read32(Register.Data));
  }

  /**
   * Sends any number of words with no gap between them, so as one SPI frame, and returns those that came back. It
   * busy-waits, and is for a polled port whose FIFOs are empty.
   *
   * @throws `IxError` `IX_SSP_FAIL` if the port's clock does not run.
   */
  transfer(words: ArrayLike<number>): Uint16Array {
    const all = this.#checkWords('transfer', words);
    if (this.#options?.onRxThreshold)
      throw new IxError('IX_SSP_FAIL', 'transfer: the Rx interrupt would take the answers');
    if (this.sspBusyCheck() || this.rxFIFOLevelGet() + this.txFIFOLevelGet() > 0) {
      throw new IxError('IX_SSP_RX_FIFO_NOT_EMPTY', 'transfer: earlier words are still in the FIFOs');
    }
    let sent = 0;
    return Uint16Array.from(all, (_, index) => {
      while (sent < Math.min(all.length, index + DEPTH)) this.fifoDataSubmit([all[sent++]]);
      if (this.#osal.busyWaitUntil(() => this.rxFIFOLevelGet() > 0, WORD_TIMEOUT_MICROSECONDS, 0.25)) {
        return this.fifoDataReceive(1)?.[0] ?? 0;
      }
      throw new IxError('IX_SSP_FAIL', 'transfer: no word came back in 10 ms; is the clock running?');
    });
  }

  /** Whether the Tx FIFO wants service. @cName ixSspAccTxFIFOHitOrBelowThresholdCheck */
  txFIFOHitOrBelowThresholdCheck(): boolean {
    return (this.#status('txFIFOHitOrBelowThresholdCheck') & Status.TxService) !== 0;
  }

  /** Whether the Rx FIFO wants service. @cName ixSspAccRxFIFOHitOrAboveThresholdCheck */
  rxFIFOHitOrAboveThresholdCheck(): boolean {
    return (this.#status('rxFIFOHitOrAboveThresholdCheck') & Status.RxService) !== 0;
  }

  /** Whether a word is being shifted. @cName ixSspAccSSPBusyCheck */
  sspBusyCheck(): boolean {
    return (this.#status('sspBusyCheck') & Status.Busy) !== 0;
  }

  /** The words in the Tx FIFO. @cName ixSspAccTxFIFOLevelGet */
  txFIFOLevelGet(): number {
    const status = this.#status('txFIFOLevelGet');
    return status & Status.TxNotFull ? (status >> 8) & 0xf : DEPTH;
  }

  /** The words in the Rx FIFO. @cName ixSspAccRxFIFOLevelGet */
  rxFIFOLevelGet(): number {
    const status = this.#status('rxFIFOLevelGet');
    return status & Status.RxNotEmpty ? ((status >> 12) & 0xf) + 1 : 0;
  }

  /** Whether a word has been lost since the last call. @cName ixSspAccRxFIFOOverrunCheck */
  rxFIFOOverrunCheck(): boolean {
    this.#takeOverrun(this.#status('rxFIFOOverrunCheck'));
    const occurred = this.#overrunUnreported;
    this.#overrunUnreported = false;
    return occurred;
  }

  /** Enables the port, or disables it and so empties its FIFOs. @cName ixSspAccSSPPortStatusSet */
  sspPortStatusSet(enabled: boolean): void {
    this.#status('sspPortStatusSet');
    this.#registers.update32(Register.Control0, ENABLE, enabled ? ENABLE : 0);
  }

  /** Changes the frame format. @cName ixSspAccFrameFormatSelect */
  frameFormatSelect(frameFormat: SspFrameFormat): void {
    this.#change('frameFormatSelect', { frameFormat });
  }

  /** Changes the bits in a word. Both FIFOs must be empty. @cName ixSspAccDataSizeSelect */
  dataSizeSelect(dataSize: number): void {
    this.#status('dataSizeSelect');
    for (const [fifo, level] of [
      ['Rx', this.rxFIFOLevelGet()],
      ['Tx', this.txFIFOLevelGet()],
    ] as const) {
      if (level === 0) continue;
      const problem = `words of the old size are still in the ${fifo} FIFO`;
      throw new IxError(`IX_SSP_${fifo.toUpperCase()}_FIFO_NOT_EMPTY`, `dataSizeSelect: ${problem}`);
    }
    this.#change('dataSizeSelect', { dataSize });
  }

  /** Changes the clock. @cName ixSspAccClockSourceSelect */
  clockSourceSelect(clockSource: 'on-chip' | 'external'): void {
    this.#change('clockSourceSelect', { clockSource });
  }

  /** Changes the clock's divider. @cName ixSspAccSerialClockRateConfigure */
  serialClockRateConfigure(serialClockRate: number): void {
    this.#change('serialClockRateConfigure', { serialClockRate });
  }

  /** Has the Rx threshold interrupt. @cName ixSspAccRxFIFOIntEnable */
  rxFIFOIntEnable(onRxThreshold: () => void): void {
    checkFunction('rxFIFOIntEnable: handler', onRxThreshold, 'IX_SSP_RX_FIFO_HANDLER_MISSING');
    this.#change('rxFIFOIntEnable', { onRxThreshold });
  }

  /** Leaves the Rx threshold to be polled. @cName ixSspAccRxFIFOIntDisable */
  rxFIFOIntDisable(): void {
    this.#change('rxFIFOIntDisable', { onRxThreshold: undefined });
  }

  /** Has the Tx threshold interrupt. @cName ixSspAccTxFIFOIntEnable */
  txFIFOIntEnable(onTxThreshold: () => void): void {
    checkFunction('txFIFOIntEnable: handler', onTxThreshold, 'IX_SSP_TX_FIFO_HANDLER_MISSING');
    this.#change('txFIFOIntEnable', { onTxThreshold });
  }

  /** Leaves the Tx threshold to be polled. @cName ixSspAccTxFIFOIntDisable */
  txFIFOIntDisable(): void {
    this.#change('txFIFOIntDisable', { onTxThreshold: undefined });
  }

  /** Joins the output to the input, or parts them. @cName ixSspAccLoopbackEnable */
  loopbackEnable(loopback: boolean): void {
    this.#change('loopbackEnable', { loopback });
  }

  /** Changes SPI's clock polarity. @cName ixSspAccSpiSclkPolaritySet */
  spiSclkPolaritySet(polarity: 0 | 1): void {
    this.#change('spiSclkPolaritySet', { polarity });
  }

  /** Changes SPI's clock phase. @cName ixSspAccSpiSclkPhaseSet */
  spiSclkPhaseSet(phase: 0 | 1): void {
    this.#change('spiSclkPhaseSet', { phase });
  }

  /** Changes the bits in a Microwire command. The Tx FIFO must be empty. @cName ixSspAccMicrowireControlWordSet */
  microwireControlWordSet(microwireControlWord: 8 | 16): void {
    if (this.txFIFOLevelGet() > 0) {
      throw new IxError('IX_SSP_TX_FIFO_NOT_EMPTY', 'microwireControlWordSet: commands are still in the Tx FIFO');
    }
    this.#change('microwireControlWordSet', { microwireControlWord });
  }

  /** Changes the Tx threshold. @cName ixSspAccTxFIFOThresholdSet */
  txFIFOThresholdSet(txThreshold: number): void {
    this.#change('txFIFOThresholdSet', { txThreshold });
  }

  /** Changes the Rx threshold. @cName ixSspAccRxFIFOThresholdSet */
  rxFIFOThresholdSet(rxThreshold: number): void {
    this.#change('rxFIFOThresholdSet', { rxThreshold });
  }

  /** The counters. @cName ixSspAccStatsGet */
  statsGet(): SspStats {
    return { ...this.#stats };
  }

  /** Zeroes the counters. @cName ixSspAccStatsReset */
  statsReset(): void {
    this.#stats = { received: 0, sent: 0, overruns: 0 };
  }

  /** Writes the FIFOs' levels and the counters to the log. @cName ixSspAccShow */
  show(): void {
    this.#osal.logFigures('SSP', { txLevel: this.txFIFOLevelGet(), rxLevel: this.rxFIFOLevelGet(), ...this.#stats });
  }

  #status(call: string): number {
    if (!this.#options) throw new IxError('IX_SSP_NOT_INIT', `${call}: SspAcc has not been initialised`);
    return this.#registers.read32(Register.Status);
  }

  #checkWords(call: string, words: ArrayLike<number>): number[] {
    this.#status(call);
    if (!(this.#registers.read32(Register.Control0) & ENABLE))
      throw new IxError('IX_SSP_FAIL', `${call}: the port is disabled`);
    const all = Array.from(words);
    for (const word of all) checkInteger(`${call}: a word`, word, 0, 0xffff, 'IX_SSP_FAIL');
    return all;
  }

  #change(call: string, change: SspOptions): void {
    this.#status(call);
    const options = { ...this.#options, ...change };
    const [control0, control1] = encode(call, options);
    this.#options = options;
    this.#registers.update32(Register.Control0, ~ENABLE, control0);
    this.#registers.write32(Register.Control1, control1);
  }

  #takeOverrun(status: number): boolean {
    if (!(status & Status.Overrun)) return false;
    this.#registers.write32(Register.Status, Status.Overrun);
    this.#stats.overruns++;
    return (this.#overrunUnreported = true);
  }

  #serve(): void {
    const status = this.#registers.read32(Register.Status);
    if (this.#takeOverrun(status)) this.#options?.onOverrun?.();
    else if (status & Status.RxService && this.#options?.onRxThreshold) this.#options.onRxThreshold();
    else if (status & Status.TxService) this.#options?.onTxThreshold?.();
  }
}
