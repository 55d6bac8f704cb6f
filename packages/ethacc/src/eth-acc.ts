import type { Mbuf, MbufPool } from '@ixp400/osal';
import { checkFunction, checkInteger, checkOneOf } from '@ixp400/osal/driver';
import type { EthPort } from '@ixp400/osal/shared';
import { EthAccMac } from './eth-acc-mac.js';
import { EthFlag, EthHeader } from './header.js';
import { fetchMib, type MibStats } from './mib.js';
import type { EthMultiBufferRxCallback, EthRxCallback } from './port.js';
import type { EthSchedulingDiscipline, EthTxDoneCallback, EthTxPriority } from './transmitter.js';

/** What the driver itself has counted on a port. */
export interface EthAccStats {
  /** Frames that went to the Rx callback. */
  received: number;
  /** Frames that were submitted. */
  submitted: number;
  /** Those of them that came back unsent because the port was disabled. */
  cancelled: number;
  /** Those of them that have not yet come back. */
  sending: number;
  /** Empty buffers that wait for a frame. */
  freeBuffers: number;
}

const DISCIPLINES: readonly EthSchedulingDiscipline[] = ['fifo', 'priority'];

/**
 * The Ethernet driver. With the NPE's image loaded, the order is {@link init}, {@link portInit},
 * {@link portUnicastMacAddressSet}, the callbacks, Rx buffers, and {@link portEnable}.
 */
export class EthAcc extends EthAccMac {
  /** The fields of a frame's header that the NPE shares. */
  readonly header = new EthHeader(this.osal);

  /**
   * Queues a frame for transmission. The buffer belongs to the driver until the TxDone callback returns it. Whatever the
   * core has changed in its data must have been flushed.
   *
   * @throws `IxError` `IX_ETH_ACC_PORT_UNINITIALIZED` before {@link portInit}.
   * @cName ixEthAccPortTxFrameSubmit
   */
  portTxFrameSubmit(port: EthPort, frame: Mbuf, priority: EthTxPriority = 0): void {
    const { transmitter, hasVlan } = this.port('portTxFrameSubmit', port);
    checkInteger('portTxFrameSubmit: priority', priority, 0, 7, 'IX_ETH_ACC_INVALID_ARG');
    const length = transmitter.measure(frame);
    if (hasVlan && !this.dependencies.ethDb.featureIsEnabled(port, 'vlanQos')) {
      this.header.setFlags(frame, this.header.flags(frame) & ~EthFlag.VlanEnable);
    }
    transmitter.submit(frame, length, priority);
  }

  /** Sets who gets back the frames that were submitted. Until then they are freed. @cName ixEthAccPortTxDoneCallbackRegister */
  portTxDoneCallbackRegister(port: EthPort, callback: EthTxDoneCallback): void {
    checkFunction('portTxDoneCallbackRegister: callback', callback, 'IX_ETH_ACC_INVALID_ARG');
    this.port('portTxDoneCallbackRegister', port).transmitter.onDone = callback;
  }

  /** Sets who gets the port's frames, one at a time. @cName ixEthAccPortRxCallbackRegister */
  portRxCallbackRegister(port: EthPort, callback: EthRxCallback): void {
    checkFunction('portRxCallbackRegister: callback', callback, 'IX_ETH_ACC_INVALID_ARG');
    this.#setRxCallbacks('portRxCallbackRegister', port, callback, undefined);
  }

  /**
   * Sets who gets the port's frames, as many at a time as are waiting. It suits a polled dispatcher.
   *
   * @cName ixEthAccPortMultiBufferRxCallbackRegister
   */
  portMultiBufferRxCallbackRegister(port: EthPort, callback: EthMultiBufferRxCallback): void {
    checkFunction('portMultiBufferRxCallbackRegister: callback', callback, 'IX_ETH_ACC_INVALID_ARG');
    this.#setRxCallbacks('portMultiBufferRxCallbackRegister', port, undefined, callback);
  }

  /**
   * Gives a port a buffer, or each buffer of a chain, to receive into. Its whole capacity is used, which must be at
   * least 128 bytes; a longer frame takes several.
   *
   * @cName ixEthAccPortRxFreeReplenish
   */
  portRxFreeReplenish(port: EthPort, buffer: Mbuf): void {
    this.port('portRxFreeReplenish', port).freeBuffers.replenish(buffer);
  }

  /**
   * Has a port, while it is enabled, replenish itself with every buffer that is in a pool or returns to it. Freeing a
   * received frame is then all that it takes to recycle it. `undefined` ends the arrangement.
   */
  portRxPoolAttach(port: EthPort, pool: MbufPool | undefined): void {
    this.port('portRxPoolAttach', port).freeBuffers.attach(pool);
  }

  /** Sets the order in which a port sends, at first `fifo`. @cName ixEthAccTxSchedulingDisciplineSet */
  txSchedulingDisciplineSet(port: EthPort, discipline: EthSchedulingDiscipline): void {
    checkOneOf('txSchedulingDisciplineSet: discipline', discipline, DISCIPLINES, 'IX_ETH_ACC_INVALID_ARG');
    this.port('txSchedulingDisciplineSet', port).transmitter.setDiscipline(discipline);
  }

  /** Sets the order in which the traffic classes' queues are served. @cName ixEthAccRxSchedulingDisciplineSet */
  rxSchedulingDisciplineSet(discipline: EthSchedulingDiscipline): void {
    checkOneOf('rxSchedulingDisciplineSet: discipline', discipline, DISCIPLINES, 'IX_ETH_ACC_INVALID_ARG');
    this.service('rxSchedulingDisciplineSet').queues.byPriority = discipline === 'priority';
  }

  /** The numbers of the Rx queues, which are the ones to make sporadic for livelock prevention. */
  rxQueuesGet(): number[] {
    return [...this.service('rxQueuesGet').queues.rxQueues];
  }

  /** Fetches a port's counters from its NPE. @cName ixEthAccMibIIStatsGet */
  mibIIStatsGet(port: EthPort): MibStats {
    return fetchMib(this.osal, this.dependencies.npeMh, this.port('mibIIStatsGet', port).npe, false);
  }

  /**
   * Fetches a port's counters, and sets them to zero.
   *
   * @cName ixEthAccMibIIStatsGetClear
   * @cName ixEthAccMibIIStatsClear
   */
  mibIIStatsGetClear(port: EthPort): MibStats {
    return fetchMib(this.osal, this.dependencies.npeMh, this.port('mibIIStatsGetClear', port).npe, true);
  }

  /** The figures that {@link statsShow} prints. */
  stats(port: EthPort): EthAccStats {
    const { received, transmitter, freeBuffers } = this.port('stats', port);
    const { submitted, cancelled, waiting, withHardware } = transmitter;
    return { received, submitted, cancelled, sending: waiting + withHardware, freeBuffers: freeBuffers.count };
  }

  /** Writes the driver's figures for a port to the log. @cName ixEthAccStatsShow */
  statsShow(port: EthPort): void {
    this.osal.logFigures(`Ethernet port ${port}`, this.stats(port));
  }

  #setRxCallbacks(
    call: string,
    port: EthPort,
    onFrame: EthRxCallback | undefined,
    onBatch: EthMultiBufferRxCallback | undefined,
  ): void {
    const state = this.port(call, port);
    state.onFrame = onFrame;
    state.onBatch = onBatch;
    this.service(call).queues.callbacksChanged();
  }
}
