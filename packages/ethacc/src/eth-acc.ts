import { IxError, type Mbuf, type MbufPool, type Osal } from '@ixp400/osal';
import { checkDependencies, checkFunction, checkInteger, checkOneOf } from '@ixp400/osal/driver';
import { formatMacAddress, macAddressBytes, type EthPort, type MacAddress } from '@ixp400/osal/shared';
import { EthFlag, EthHeader } from './header.js';
import type { MacSettings } from './mac.js';
import { fetchMib, type MibStats } from './mib.js';
import { PortControl, type EthAccDependencies } from './port-control.js';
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

/** Whether a port can send and receive at once. It should match the PHY's. */
export type DuplexMode = 'full' | 'half';

const MII_REGISTER_NAMES = ['control', 'status', 'id 1', 'id 2', 'advertised', 'partner', 'expansion', 'next page'];

/**
 * The Ethernet driver. With the NPE's image loaded, the order is {@link init}, {@link portInit},
 * {@link portUnicastMacAddressSet}, the callbacks, Rx buffers, and {@link portEnable}.
 *
 * Every method is synchronous. Sending, replenishing and the settings may be called from a callback; those that ask the
 * NPE or a PHY busy-wait for its answer.
 *
 * @throws {@link IxError} `IX_ETH_ACC_INVALID_PORT` from every method that takes a port, for one that this chip does
 * not have.
 * @throws {@link IxError} `IX_ETH_ACC_PORT_UNINITIALIZED` from the same methods, before that port's {@link portInit}.
 */
export class EthAcc {
  /** The fields of a frame's header that the NPE shares. */
  readonly header: EthHeader;
  readonly #osal: Osal;
  readonly #dependencies: EthAccDependencies;
  readonly #ports: PortControl;

  /**
   * Makes the driver, without touching the chip. {@link createEthAcc} also makes the components under it.
   *
   * @param dependencies - Five components of one board. An `Sdk` can be given as it is.
   * @throws {@link IxError} `IX_FAIL` if one is missing or is something else.
   */
  constructor(dependencies: EthAccDependencies) {
    checkDependencies('new EthAcc', dependencies, {
      osal: 'ioMemMap',
      featureCtrl: 'componentCheck',
      qmgr: 'qConfig',
      npeMh: 'request',
      ethDb: 'sourceLearn',
    });
    this.header = new EthHeader(dependencies.osal);
    this.#osal = dependencies.osal;
    this.#dependencies = dependencies;
    this.#ports = new PortControl(dependencies);
  }

  /** Whether {@link init} has been called, and {@link unload} not since. */
  get initialized(): boolean {
    return this.#ports.initialized;
  }

  /** The ports that this chip has. */
  get availablePorts(): EthPort[] {
    return this.#ports.availablePorts;
  }

  /** The ports on which {@link portInit} has been called. */
  get initializedPorts(): EthPort[] {
    return this.#ports.initializedPorts;
  }

  /**
   * Gets EthDB, the TxDone queue and the PHYs' management bus ready.
   *
   * @throws {@link IxError} `IX_ETH_ACC_FAIL` if it is already initialised.
   * @throws {@link IxError} `IX_FAIL` before `QMgr.init`, and `IX_QMGR_Q_ALREADY_CONFIGURED` if something else has
   * queue 31.
   * @category Setting up
   * @cName ixEthAccInit
   */
  init(): void {
    this.#ports.init();
  }

  /**
   * Frees whatever buffers the ports still have, releases the queues, and unloads EthDB. No port may be enabled.
   *
   * @throws {@link IxError} `IX_ETH_ACC_FAIL` before {@link init}, or while a port is enabled.
   * @throws {@link IxError} `IX_ETH_DB_BUSY` while EthDB's port 3 is enabled.
   * @category Setting up
   * @cName ixEthAccUnload
   */
  unload(): void {
    this.#ports.unload();
  }

  /**
   * Sets up a port whose NPE runs an Ethernet image. It starts disabled, promiscuous and in full duplex. NPE A's image,
   * if it is to have one, must be loaded first, because that decides which queues Ethernet may use.
   *
   * @param port - One of {@link availablePorts}: 0 for NPE B, 1 for NPE C, or 2 for an IXP46x's NPE A.
   * @throws {@link IxError} `IX_ETH_ACC_FAIL` before {@link init}, if the port is already initialised, or if another
   * service has a queue that it needs.
   * @throws {@link IxError} `IX_ETH_DB_FAIL` if its NPE has no Ethernet image, and `IX_FAIL` before `NpeMh.initialize`.
   * @throws {@link IxError} `IX_QMGR_NO_AVAILABLE_SRAM` if the queue manager has no room for its queues.
   * @example
   * ```ts
   * import { Ixdp425 } from '@ixp400/boards';
   * import { NpeImage } from '@ixp400/npedl';
   * import { createSdk } from '@ixp400/sdk';
   *
   * const { ethAcc, npeDl, osal } = createSdk(new Ixdp425().osal);
   * npeDl.npeInitAndStart(NpeImage.NPEB_ETH);
   * ethAcc.init();
   * ethAcc.portInit(0);
   * ethAcc.portUnicastMacAddressSet(0, '02:00:00:00:00:01');
   * ethAcc.portRxCallbackRegister(0, (frame) => frame.chainFree());
   * ethAcc.portRxPoolAttach(0, osal.poolInit({ name: 'Rx', count: 16, size: 2048 }));
   * ethAcc.portEnable(0);
   * console.log(ethAcc.portEnabledQuery(0), ethAcc.stats(0).freeBuffers);
   * ```
   *
   * ```text
   * true 16
   * ```
   * @category Setting up
   * @cName ixEthAccPortInit
   */
  portInit(port: EthPort): void {
    this.#ports.portInit(port);
  }

  /**
   * Lets frames flow. The port needs its MAC address and an Rx callback first. It also restores an NPE that has been
   * reloaded since {@link portDisable}. An enabled port is left as it is.
   *
   * @param port - An initialised port, from 0 to 2.
   * @throws {@link IxError} `IX_ETH_ACC_PORT_UNINITIALIZED` without an Rx callback, and `IX_ETH_ACC_MAC_UNINITIALIZED`
   * without an address.
   * @throws {@link IxError} `IX_FAIL` if the port's NPE does not answer, as when it is stopped.
   * @category Setting up
   * @cName ixEthAccPortEnable
   */
  portEnable(port: EthPort): void {
    this.#ports.portEnable(port);
  }

  /**
   * Stops a port and gets all of its buffers back, even from a stopped NPE. Frames already received are delivered,
   * frames not yet sent go to the TxDone callback, and unused Rx buffers return to their pools. It busy-waits for the
   * frames that the NPE is sending, and throws what a callback threw. The port keeps its settings, and EthDB forgets
   * the stations that it had learned there.
   *
   * @param port - An initialised port, from 0 to 2.
   * @example
   * ```ts
   * import { Ixdp425 } from '@ixp400/boards';
   * import { createSdk } from '@ixp400/sdk';
   *
   * const sdk = createSdk(new Ixdp425().osal);
   * const { ethAcc } = sdk;
   * sdk.startEthernet([0]);
   * const frame = sdk.osal.poolInit({ name: 'Tx', count: 1, size: 64 }).fromBytes(new Uint8Array(60));
   * ethAcc.portTxDoneCallbackRegister(0, (done) => {
   *   console.log('the frame is back');
   *   done.chainFree();
   * });
   * if (frame) ethAcc.portTxFrameSubmit(0, frame);
   * ethAcc.portDisable(0);
   * console.log(ethAcc.stats(0).sending, ethAcc.stats(0).freeBuffers);
   * ```
   *
   * ```text
   * the frame is back
   * 0 0
   * ```
   * @category Setting up
   * @cName ixEthAccPortDisable
   */
  portDisable(port: EthPort): void {
    this.#ports.portDisable(port);
  }

  /**
   * Whether a port is enabled.
   *
   * @param port - An initialised port, from 0 to 2.
   * @returns `true` from {@link portEnable} until {@link portDisable}, whatever the state of the link.
   * @category Setting up
   * @cName ixEthAccPortEnabledQuery
   */
  portEnabledQuery(port: EthPort): boolean {
    return this.#ports.get('portEnabledQuery', port).enabled;
  }

  /**
   * Has the NPE receive what the port sends, and ignore the wire.
   *
   * @param port - An initialised port, from 0 to 2.
   * @throws {@link IxError} `IX_FAIL` if the port's NPE does not answer, as when it is stopped.
   * @example
   * ```ts
   * import { Ixdp425 } from '@ixp400/boards';
   * import { createSdk } from '@ixp400/sdk';
   *
   * const board = new Ixdp425();
   * const sdk = createSdk(board.osal);
   * const { ethAcc } = sdk;
   * sdk.startEthernet([0]);
   * ethAcc.portNpeLoopbackEnable(0);
   * const pool = board.osal.poolInit({ name: 'Tx', count: 1, size: 2048 });
   * const frame = pool.fromBytes(new Uint8Array(100).fill(0xff, 0, 6).fill(2, 6, 12));
   * if (frame) ethAcc.portTxFrameSubmit(0, frame);
   * await board.run();
   * console.log(ethAcc.stats(0).received, 'came back');
   * ```
   *
   * ```text
   * 1 came back
   * ```
   * @category The MAC
   * @cName ixEthAccPortNpeLoopbackEnable
   */
  portNpeLoopbackEnable(port: EthPort): void {
    this.#ports.setLoopback(this.#ports.get('portNpeLoopbackEnable', port), true);
  }

  /**
   * Puts the port back on the wire.
   *
   * @param port - An initialised port, from 0 to 2.
   * @throws {@link IxError} `IX_FAIL` if the port's NPE does not answer, as when it is stopped.
   * @category The MAC
   * @cName ixEthAccPortNpeLoopbackDisable
   */
  portNpeLoopbackDisable(port: EthPort): void {
    this.#ports.setLoopback(this.#ports.get('portNpeLoopbackDisable', port), false);
  }

  /**
   * Queues a frame for transmission, and returns at once. There is always room: what the hardware cannot take yet waits
   * in software.
   *
   * @param port - An initialised port, from 0 to 2.
   * @param frame - One buffer or a chain, of 1 to 16,320 bytes, with any changes to its data flushed. It is the
   * driver's until the TxDone callback returns it. The NPE drops one that is longer than the port's limit, at first
   * 1522 bytes.
   * @param priority - From 0, the default, to 7, which goes first. It matters only under the `priority` discipline.
   * @throws {@link IxError} `IX_ETH_ACC_INVALID_ARG` for a frame that is no `Mbuf`, is empty or too long, or has an
   * empty buffer before its end, and for a bad priority.
   * @throws {@link IxError} `IX_FAIL` if a buffer is not yours, because it has been freed or submitted already.
   * @example
   * ```ts
   * import { Ixdp425 } from '@ixp400/boards';
   * import { createSdk } from '@ixp400/sdk';
   *
   * const board = new Ixdp425();
   * const sdk = createSdk(board.osal);
   * const { ethAcc } = sdk;
   * sdk.startEthernet([0]);
   * board.ethernet[0].onFrame((bytes) => console.log(`${bytes.length} bytes, with the padding`));
   * const pool = board.osal.poolInit({ name: 'Tx', count: 4, size: 2048 });
   * const frame = pool.fromBytes(new Uint8Array(42).fill(0xff, 0, 6).fill(2, 6, 12));
   * if (frame) ethAcc.portTxFrameSubmit(0, frame);
   * await board.run();
   * console.log(pool.freeCount, 'buffers are free again');
   * ```
   *
   * ```text
   * 60 bytes, with the padding
   * 4 buffers are free again
   * ```
   * @category Sending
   * @cName ixEthAccPortTxFrameSubmit
   */
  portTxFrameSubmit(port: EthPort, frame: Mbuf, priority: EthTxPriority = 0): void {
    const { transmitter, hasVlan } = this.#ports.get('portTxFrameSubmit', port);
    if (priority !== 0) checkInteger('portTxFrameSubmit: priority', priority, 0, 7, 'IX_ETH_ACC_INVALID_ARG');
    const length = transmitter.measure(frame);
    if (hasVlan) this.#heedVlanFeature(port, frame);
    transmitter.submit(frame, length, priority);
  }

  #heedVlanFeature(port: EthPort, frame: Mbuf): void {
    if (this.#dependencies.ethDb.featureIsEnabled(port, 'vlanQos')) return;
    this.header.setFlags(frame, this.header.flags(frame) & ~EthFlag.VlanEnable);
  }

  /**
   * Sets who gets back the frames that were submitted. Until then they are freed.
   *
   * @param port - An initialised port, from 0 to 2.
   * @param callback - It replaces any earlier one, and owns each frame that it gets.
   * @throws {@link IxError} `IX_ETH_ACC_INVALID_ARG` if the callback is no function.
   * @category Sending
   * @cName ixEthAccPortTxDoneCallbackRegister
   */
  portTxDoneCallbackRegister(port: EthPort, callback: EthTxDoneCallback): void {
    checkFunction('portTxDoneCallbackRegister: callback', callback, 'IX_ETH_ACC_INVALID_ARG');
    this.#ports.get('portTxDoneCallbackRegister', port).transmitter.onDone = callback;
  }

  /**
   * Sets who gets the port's frames, one at a time.
   *
   * @param port - An initialised port, from 0 to 2.
   * @param callback - It replaces any earlier Rx callback of either kind, and owns each frame that it gets.
   * @throws {@link IxError} `IX_ETH_ACC_INVALID_ARG` if the callback is no function.
   * @example
   * ```ts
   * import { Ixdp425 } from '@ixp400/boards';
   * import { createSdk } from '@ixp400/sdk';
   *
   * const board = new Ixdp425();
   * const sdk = createSdk(board.osal);
   * const { ethAcc } = sdk;
   * sdk.startEthernet([0]);
   * ethAcc.portRxCallbackRegister(0, (frame) => {
   *   console.log(`received ${frame.packetLength} bytes`);
   *   frame.chainFree();
   * });
   * board.ethernet[0].inject(new Uint8Array(100).fill(0xff, 0, 6).fill(2, 6, 12));
   * await board.run();
   * ```
   *
   * ```text
   * received 100 bytes
   * ```
   * @category Receiving
   * @cName ixEthAccPortRxCallbackRegister
   */
  portRxCallbackRegister(port: EthPort, callback: EthRxCallback): void {
    checkFunction('portRxCallbackRegister: callback', callback, 'IX_ETH_ACC_INVALID_ARG');
    this.#setRxCallbacks('portRxCallbackRegister', port, callback, undefined);
  }

  /**
   * Sets who gets the port's frames, as many at a time as are waiting. It suits a polled dispatcher.
   *
   * @param port - An initialised port, from 0 to 2.
   * @param callback - It replaces any earlier Rx callback of either kind, and owns all the frames that it gets.
   * @throws {@link IxError} `IX_ETH_ACC_INVALID_ARG` if the callback is no function.
   * @example
   * ```ts
   * import { Ixdp425 } from '@ixp400/boards';
   * import { createSdk } from '@ixp400/sdk';
   *
   * const board = new Ixdp425();
   * const sdk = createSdk(board.osal);
   * sdk.startEthernet([0]);
   * sdk.ethAcc.portMultiBufferRxCallbackRegister(0, (frames) => {
   *   console.log(frames.length, 'frames at once');
   *   for (const frame of frames) frame.chainFree();
   * });
   * sdk.qmgr.dispatcherStop();
   * board.ethernet[0].generate({ bytes: 64, count: 5 });
   * await board.run();
   * sdk.qmgr.dispatcherLoopGet()('low');
   * ```
   *
   * ```text
   * 5 frames at once
   * ```
   * @category Receiving
   * @cName ixEthAccPortMultiBufferRxCallbackRegister
   */
  portMultiBufferRxCallbackRegister(port: EthPort, callback: EthMultiBufferRxCallback): void {
    checkFunction('portMultiBufferRxCallbackRegister: callback', callback, 'IX_ETH_ACC_INVALID_ARG');
    this.#setRxCallbacks('portMultiBufferRxCallbackRegister', port, undefined, callback);
  }

  /**
   * Gives a port a buffer, or each buffer of a chain, to receive into. Its whole capacity is used, which must be at
   * least 128 bytes; a longer frame takes several. A port that has no buffer drops what arrives.
   *
   * @param port - An initialised port, from 0 to 2.
   * @param buffer - It is the driver's until the Rx callback gets it, or {@link portDisable} frees it.
   * @throws {@link IxError} `IX_ETH_ACC_INVALID_ARG` if it is no `Mbuf`, or if a buffer is too small. None is then
   * taken.
   * @throws {@link IxError} `IX_FAIL` if a buffer is not yours, because it has been freed or lent already.
   * @category Receiving
   * @cName ixEthAccPortRxFreeReplenish
   */
  portRxFreeReplenish(port: EthPort, buffer: Mbuf): void {
    this.#ports.get('portRxFreeReplenish', port).freeBuffers.replenish(buffer);
  }

  /**
   * Has a port, while it is enabled, replenish itself with every buffer that is in a pool or returns to it. Freeing a
   * received frame is then all that it takes to recycle it.
   *
   * @param port - An initialised port, from 0 to 2.
   * @param pool - One that serves only this port, with at least 128 bytes in a buffer after its headroom. It replaces
   * any earlier one, and `undefined` ends the arrangement.
   * @throws {@link IxError} `IX_ETH_ACC_INVALID_ARG` if it is no pool, if its buffers are too small, or if it already
   * feeds something else.
   * @category Receiving
   */
  portRxPoolAttach(port: EthPort, pool: MbufPool | undefined): void {
    this.#ports.get('portRxPoolAttach', port).freeBuffers.attach(pool);
  }

  /**
   * Sets the order in which a port sends, at first `fifo`.
   *
   * @param port - An initialised port, from 0 to 2.
   * @param discipline - Under `priority`, a frame overtakes less urgent ones that still wait in software.
   * @throws {@link IxError} `IX_ETH_ACC_INVALID_ARG` for any other discipline.
   * @example
   * ```ts
   * import { Ixdp425 } from '@ixp400/boards';
   * import { createSdk } from '@ixp400/sdk';
   *
   * const board = new Ixdp425();
   * const sdk = createSdk(board.osal);
   * const { ethAcc } = sdk;
   * sdk.startEthernet([0]);
   * ethAcc.txSchedulingDisciplineSet(0, 'priority');
   * const order: number[] = [];
   * board.ethernet[0].onFrame((bytes) => order.push(bytes[59]));
   * const pool = board.osal.poolInit({ name: 'Tx', count: 40, size: 64 });
   * for (let number = 0; number < 40; number++) {
   *   const frame = pool.fromBytes(new Uint8Array(60).fill(number, 14));
   *   if (frame) ethAcc.portTxFrameSubmit(0, frame, number === 39 ? 7 : 0);
   * }
   * await board.run();
   * console.log('the last to leave was number', order.at(-1));
   * ```
   *
   * ```text
   * the last to leave was number 38
   * ```
   * @category Sending
   * @cName ixEthAccTxSchedulingDisciplineSet
   */
  txSchedulingDisciplineSet(port: EthPort, discipline: EthSchedulingDiscipline): void {
    checkOneOf('txSchedulingDisciplineSet: discipline', discipline, DISCIPLINES, 'IX_ETH_ACC_INVALID_ARG');
    this.#ports.get('txSchedulingDisciplineSet', port).transmitter.setDiscipline(discipline);
  }

  /**
   * Sets the order in which the traffic classes' queues are served. It holds for all ports.
   *
   * @param discipline - Under `fifo`, the default, the queues take turns. Under `priority`, the highest class that has
   * a frame always goes first.
   * @throws {@link IxError} `IX_ETH_ACC_INVALID_ARG` for any other discipline.
   * @throws {@link IxError} `IX_ETH_ACC_FAIL` before {@link init}.
   * @category Receiving
   * @cName ixEthAccRxSchedulingDisciplineSet
   */
  rxSchedulingDisciplineSet(discipline: EthSchedulingDiscipline): void {
    checkOneOf('rxSchedulingDisciplineSet: discipline', discipline, DISCIPLINES, 'IX_ETH_ACC_INVALID_ARG');
    this.#ports.service('rxSchedulingDisciplineSet').queues.byPriority = discipline === 'priority';
  }

  /**
   * The numbers of the Rx queues, which are the ones to make sporadic for livelock prevention.
   *
   * @returns One for each traffic class, from the highest down. There are none before the first {@link portInit}.
   * @throws {@link IxError} `IX_ETH_ACC_FAIL` before {@link init}.
   * @category Receiving
   */
  rxQueuesGet(): number[] {
    return [...this.#ports.service('rxQueuesGet').queues.rxQueues];
  }

  /**
   * Fetches a port's counters from its NPE. They count errors and drops; {@link stats} counts the good frames.
   *
   * @param port - An initialised port, from 0 to 2.
   * @returns Counts since the NPE was started, or since {@link mibIIStatsGetClear}. {@link dropsIn} picks out the
   * losses.
   * @throws {@link IxError} `IX_FAIL` if the port's NPE does not answer, as when it is stopped.
   * @example
   * ```ts
   * import { Ixdp425 } from '@ixp400/boards';
   * import { createSdk, dropsIn } from '@ixp400/sdk';
   *
   * const board = new Ixdp425();
   * const sdk = createSdk(board.osal);
   * const { ethAcc } = sdk;
   * sdk.startEthernet([0]);
   * board.ethernet[0].inject(new Uint8Array(1600).fill(0xff, 0, 6).fill(2, 6, 12));
   * await board.run();
   * console.log(dropsIn(ethAcc.mibIIStatsGet(0)));
   * ```
   *
   * ```text
   * { RxLargeFramesDiscards: 1 }
   * ```
   * @category Statistics
   * @cName ixEthAccMibIIStatsGet
   */
  mibIIStatsGet(port: EthPort): MibStats {
    return fetchMib(this.#osal, this.#dependencies.npeMh, this.#ports.get('mibIIStatsGet', port).npe, false);
  }

  /**
   * Fetches a port's counters, and sets them to zero.
   *
   * @param port - An initialised port, from 0 to 2.
   * @returns The counts as they were just before.
   * @throws {@link IxError} `IX_FAIL` if the port's NPE does not answer, as when it is stopped.
   * @category Statistics
   * @cName ixEthAccMibIIStatsGetClear
   * @cName ixEthAccMibIIStatsClear
   */
  mibIIStatsGetClear(port: EthPort): MibStats {
    return fetchMib(this.#osal, this.#dependencies.npeMh, this.#ports.get('mibIIStatsGetClear', port).npe, true);
  }

  /**
   * The figures that {@link statsShow} prints.
   *
   * @param port - An initialised port, from 0 to 2.
   * @returns A copy of what the driver has counted since {@link portInit}. The NPE is not asked.
   * @category Statistics
   */
  stats(port: EthPort): EthAccStats {
    const { received, transmitter, freeBuffers } = this.#ports.get('stats', port);
    const { submitted, cancelled, waiting, withHardware } = transmitter;
    return { received, submitted, cancelled, sending: waiting + withHardware, freeBuffers: freeBuffers.count };
  }

  /**
   * Writes the driver's figures for a port to the log.
   *
   * @param port - An initialised port, from 0 to 2.
   * @category Statistics
   * @cName ixEthAccStatsShow
   */
  statsShow(port: EthPort): void {
    this.#osal.logFigures(`Ethernet port ${port}`, this.stats(port));
  }

  /**
   * Gives a port's own address to its MAC and its NPE. {@link portEnable} needs it.
   *
   * @param port - An initialised port, from 0 to 2.
   * @param address - Six bytes, which are copied, or text such as `02:00:00:00:00:01`.
   * @throws {@link IxError} `IX_ETH_ACC_INVALID_ARG` if it is malformed, all zeros or a group's.
   * @throws {@link IxError} `IX_FAIL` if the port's NPE does not answer, as when it is stopped.
   * @category Addresses
   * @cName ixEthAccPortUnicastMacAddressSet
   */
  portUnicastMacAddressSet(port: EthPort, address: MacAddress): void {
    const call = 'portUnicastMacAddressSet';
    const { mac } = this.#ports.get(call, port);
    const bytes = toBytes(call, address).slice();
    if (bytes[0] & 1 || bytes.every((byte) => byte === 0)) {
      throw new IxError('IX_ETH_ACC_INVALID_ARG', `${call}: ${formatMacAddress(bytes)} is not a station's address`);
    }
    this.#dependencies.ethDb.portAddressSet(port, bytes);
    mac.address = bytes;
    mac.set({});
  }

  /**
   * Reads a port's own address back from its MAC.
   *
   * @param port - An initialised port, from 0 to 2.
   * @returns Lower-case text with colons.
   * @throws {@link IxError} `IX_ETH_ACC_MAC_UNINITIALIZED` before {@link portUnicastMacAddressSet}.
   * @category Addresses
   * @cName ixEthAccPortUnicastMacAddressGet
   */
  portUnicastMacAddressGet(port: EthPort): string {
    const { mac } = this.#ports.get('portUnicastMacAddressGet', port);
    if (mac.address) return formatMacAddress(mac.readAddress());
    throw new IxError('IX_ETH_ACC_MAC_UNINITIALIZED', `portUnicastMacAddressGet: port ${port} has no MAC address yet`);
  }

  /**
   * Writes a port's own address to the log.
   *
   * @param port - An initialised port, from 0 to 2.
   * @throws {@link IxError} `IX_ETH_ACC_MAC_UNINITIALIZED` before {@link portUnicastMacAddressSet}.
   * @category Addresses
   * @cName ixEthAccPortUnicastAddressShow
   */
  portUnicastAddressShow(port: EthPort): void {
    this.#osal.log('user', `Ethernet port ${port}: ${this.portUnicastMacAddressGet(port)}`);
  }

  /**
   * Lets every good frame in, as at first. Learning needs it.
   *
   * @param port - An initialised port, from 0 to 2.
   * @category Addresses
   * @cName ixEthAccPortPromiscuousModeSet
   */
  portPromiscuousModeSet(port: EthPort): void {
    this.#set('portPromiscuousModeSet', port, { promiscuous: true });
  }

  /**
   * Lets in only frames for the port's address and for its groups, and broadcasts.
   *
   * @param port - An initialised port, from 0 to 2.
   * @example
   * ```ts
   * import { Ixdp425 } from '@ixp400/boards';
   * import { createSdk } from '@ixp400/sdk';
   *
   * const board = new Ixdp425();
   * const sdk = createSdk(board.osal);
   * const { ethAcc } = sdk;
   * sdk.startEthernet([0]);
   * ethAcc.portUnicastMacAddressSet(0, '02:00:00:00:00:01');
   * ethAcc.portPromiscuousModeClear(0);
   * for (const destination of ['02:00:00:00:00:01', '02:00:00:00:00:99']) {
   *   board.ethernet[0].generate({ bytes: 64, count: 1, source: '02:00:00:00:00:02', destination });
   *   await board.run();
   * }
   * console.log(ethAcc.stats(0).received);
   * ```
   *
   * ```text
   * 1
   * ```
   * @category Addresses
   * @cName ixEthAccPortPromiscuousModeClear
   */
  portPromiscuousModeClear(port: EthPort): void {
    this.#set('portPromiscuousModeClear', port, { promiscuous: false });
  }

  /**
   * Lets in a group's frames. The MAC compares only the bits on which all joined groups agree, so others may pass too.
   * It matters only after {@link portPromiscuousModeClear}. Joining twice is the same as joining once.
   *
   * @param port - An initialised port, from 0 to 2.
   * @param group - A multicast address, as six bytes or as text such as `01:00:5e:00:00:01`.
   * @throws {@link IxError} `IX_ETH_ACC_INVALID_ARG` if the address is malformed, a station's or the broadcast address.
   * @throws {@link IxError} `IX_ETH_ACC_FAIL` if the port has already joined 256 groups.
   * @example
   * ```ts
   * import { Ixdp425 } from '@ixp400/boards';
   * import { createSdk } from '@ixp400/sdk';
   *
   * const sdk = createSdk(new Ixdp425().osal);
   * const { ethAcc } = sdk;
   * sdk.startEthernet([0]);
   * ethAcc.portPromiscuousModeClear(0);
   * ethAcc.portMulticastAddressJoin(0, '01:00:5e:00:00:01');
   * ethAcc.portMulticastAddressJoin(0, '01:00:5e:00:00:02');
   * const { address, mask } = ethAcc.portMulticastFilterGet(0);
   * console.log(address, mask);
   * ```
   *
   * ```text
   * 01:00:5e:00:00:00 ff:ff:ff:ff:ff:fc
   * ```
   * @category Addresses
   * @cName ixEthAccPortMulticastAddressJoin
   */
  portMulticastAddressJoin(port: EthPort, group: MacAddress): void {
    this.#ports.get('portMulticastAddressJoin', port).mac.join(toBytes('portMulticastAddressJoin', group));
  }

  /**
   * Undoes {@link portMulticastAddressJoin}.
   *
   * @param port - An initialised port, from 0 to 2.
   * @param group - A multicast address, as six bytes or as text such as `01:00:5e:00:00:01`.
   * @throws {@link IxError} `IX_ETH_ACC_NO_SUCH_ADDR` if it has not been joined, and `IX_ETH_ACC_INVALID_ARG` if it is
   * malformed.
   * @category Addresses
   * @cName ixEthAccPortMulticastAddressLeave
   */
  portMulticastAddressLeave(port: EthPort, group: MacAddress): void {
    this.#ports.get('portMulticastAddressLeave', port).mac.leave(toBytes('portMulticastAddressLeave', group));
  }

  /**
   * Lets in every group's frames.
   *
   * @param port - An initialised port, from 0 to 2.
   * @category Addresses
   * @cName ixEthAccPortMulticastAddressJoinAll
   */
  portMulticastAddressJoinAll(port: EthPort): void {
    this.#set('portMulticastAddressJoinAll', port, { allMulticast: true });
  }

  /**
   * Leaves every group, however it was joined.
   *
   * @param port - An initialised port, from 0 to 2.
   * @category Addresses
   * @cName ixEthAccPortMulticastAddressLeaveAll
   */
  portMulticastAddressLeaveAll(port: EthPort): void {
    this.#ports.get('portMulticastAddressLeaveAll', port).mac.groups.clear();
    this.#set('portMulticastAddressLeaveAll', port, { allMulticast: false });
  }

  /**
   * The groups that a port has joined, and the filter that the MAC has been given for them.
   *
   * @param port - An initialised port, from 0 to 2.
   * @returns Addresses as text. A group's frame passes if it equals `address` in the bits of `mask`, which is all zeros
   * while the port is promiscuous.
   * @category Addresses
   */
  portMulticastFilterGet(port: EthPort): { groups: string[]; address: string; mask: string } {
    const { mac } = this.#ports.get('portMulticastFilterGet', port);
    const { address, mask } = mac.multicastFilter();
    return { groups: [...mac.groups.keys()], address: formatMacAddress(address), mask: formatMacAddress(mask) };
  }

  /**
   * Writes {@link portMulticastFilterGet} to the log.
   *
   * @param port - An initialised port, from 0 to 2.
   * @category Addresses
   * @cName ixEthAccPortMulticastAddressShow
   */
  portMulticastAddressShow(port: EthPort): void {
    this.#osal.logFigures(`Ethernet port ${port}, multicast`, this.portMulticastFilterGet(port));
  }

  /**
   * Sets the duplex. In full duplex the MAC also obeys PAUSE frames.
   *
   * @param port - An initialised port, from 0 to 2.
   * @param mode - At first `full`. The MAC does not follow its PHY, so give it what `EthMii.linkStatus` tells.
   * @throws {@link IxError} `IX_ETH_ACC_INVALID_ARG` for anything but `full` or `half`.
   * @category The MAC
   * @cName ixEthAccPortDuplexModeSet
   */
  portDuplexModeSet(port: EthPort, mode: DuplexMode): void {
    checkOneOf('portDuplexModeSet: mode', mode, ['full', 'half'], 'IX_ETH_ACC_INVALID_ARG');
    this.#set('portDuplexModeSet', port, { fullDuplex: mode === 'full' });
  }

  /**
   * Tells how the MAC is set, which may differ from what its PHY has negotiated.
   *
   * @param port - An initialised port, from 0 to 2.
   * @returns What {@link portDuplexModeSet} gave it, or else `full`.
   * @category The MAC
   * @cName ixEthAccPortDuplexModeGet
   */
  portDuplexModeGet(port: EthPort): DuplexMode {
    return this.#ports.get('portDuplexModeGet', port).mac.settings.fullDuplex ? 'full' : 'half';
  }

  /**
   * Has short frames padded, as at first. It also switches the FCS on.
   *
   * @param port - An initialised port, from 0 to 2.
   * @category The MAC
   * @cName ixEthAccPortTxFrameAppendPaddingEnable
   */
  portTxFrameAppendPaddingEnable(port: EthPort): void {
    this.#set('portTxFrameAppendPaddingEnable', port, { pads: true, appendsFcs: true });
  }

  /**
   * Has short frames sent as they are.
   *
   * @param port - An initialised port, from 0 to 2.
   * @category The MAC
   * @cName ixEthAccPortTxFrameAppendPaddingDisable
   */
  portTxFrameAppendPaddingDisable(port: EthPort): void {
    this.#set('portTxFrameAppendPaddingDisable', port, { pads: false });
  }

  /**
   * Has the MAC add the FCS, as at first.
   *
   * @param port - An initialised port, from 0 to 2.
   * @category The MAC
   * @cName ixEthAccPortTxFrameAppendFCSEnable
   */
  portTxFrameAppendFCSEnable(port: EthPort): void {
    this.#set('portTxFrameAppendFCSEnable', port, { appendsFcs: true });
  }

  /**
   * Has each frame bring its own FCS, and so its own padding.
   *
   * @param port - An initialised port, from 0 to 2.
   * @category The MAC
   * @cName ixEthAccPortTxFrameAppendFCSDisable
   */
  portTxFrameAppendFCSDisable(port: EthPort): void {
    this.#set('portTxFrameAppendFCSDisable', port, { appendsFcs: false });
  }

  /**
   * Has received frames keep their FCS.
   *
   * @param port - An initialised port, from 0 to 2.
   * @category The MAC
   * @cName ixEthAccPortRxFrameAppendFCSEnable
   */
  portRxFrameAppendFCSEnable(port: EthPort): void {
    this.#set('portRxFrameAppendFCSEnable', port, { keepsFcs: true });
  }

  /**
   * Has the MAC strip the FCS, as at first.
   *
   * @param port - An initialised port, from 0 to 2.
   * @category The MAC
   * @cName ixEthAccPortRxFrameAppendFCSDisable
   */
  portRxFrameAppendFCSDisable(port: EthPort): void {
    this.#set('portRxFrameAppendFCSDisable', port, { keepsFcs: false });
  }

  /**
   * For an emergency: stops the MAC sending after the frame in hand. The rest wait.
   *
   * @param port - An initialised port, from 0 to 2.
   * @category The MAC
   * @cName ixEthAccPortTxDisable
   */
  portTxDisable(port: EthPort): void {
    this.#set('portTxDisable', port, { transmits: false });
  }

  /**
   * Undoes {@link portTxDisable}.
   *
   * @param port - An initialised port, from 0 to 2.
   * @category The MAC
   * @cName ixEthAccPortTxEnable
   */
  portTxEnable(port: EthPort): void {
    this.#set('portTxEnable', port, { transmits: true });
  }

  /**
   * For an emergency: has the MAC ignore the wire.
   *
   * @param port - An initialised port, from 0 to 2.
   * @category The MAC
   * @cName ixEthAccPortRxDisable
   */
  portRxDisable(port: EthPort): void {
    this.#set('portRxDisable', port, { receives: false });
  }

  /**
   * Undoes {@link portRxDisable}.
   *
   * @param port - An initialised port, from 0 to 2.
   * @category The MAC
   * @cName ixEthAccPortRxEnable
   */
  portRxEnable(port: EthPort): void {
    this.#set('portRxEnable', port, { receives: true });
  }

  /**
   * Resets the MAC, which drops the frame that it is sending, and gives it its settings again.
   *
   * @param port - An initialised port, from 0 to 2.
   * @category The MAC
   * @cName ixEthAccPortMacReset
   * @cName ixEthAccMacInit
   */
  portMacReset(port: EthPort): void {
    this.#ports.get('portMacReset', port).mac.reset();
  }

  /**
   * Reads a PHY's register, and busy-waits for the bus. No port need be initialised.
   *
   * @param phy - The PHY's address on the management bus, from 0 to 31.
   * @param register - From 0 to 31, as IEEE 802.3 clause 22 numbers them.
   * @returns Its 16 bits, or `undefined` if no PHY answers.
   * @throws {@link IxError} `IX_ETH_ACC_INVALID_ARG` for a number out of range.
   * @throws {@link IxError} `IX_ETH_ACC_FAIL` before {@link init}, or if the bus stays busy for longer than
   * {@link miiAccessTimeoutSet} allows.
   * @example
   * ```ts
   * import { Ixdp425 } from '@ixp400/boards';
   * import { createSdk } from '@ixp400/sdk';
   *
   * const { ethAcc } = createSdk(new Ixdp425().osal);
   * ethAcc.init();
   * const IDENTIFIER_HIGH = 2;
   * console.log(ethAcc.miiReadRtn(0, IDENTIFIER_HIGH)?.toString(16), ethAcc.miiReadRtn(9, IDENTIFIER_HIGH));
   * ```
   *
   * ```text
   * 13 undefined
   * ```
   * @category The PHYs
   * @cName ixEthAccMiiReadRtn
   */
  miiReadRtn(phy: number, register: number): number | undefined {
    return this.#ports.service('miiReadRtn').mii.read('miiReadRtn', phy, register);
  }

  /**
   * Writes a PHY's register. The bus does not tell whether a PHY took it.
   *
   * @param phy - The PHY's address on the management bus, from 0 to 31.
   * @param register - From 0 to 31, as IEEE 802.3 clause 22 numbers them.
   * @param value - From 0 to 0xffff.
   * @throws {@link IxError} `IX_ETH_ACC_INVALID_ARG` for a number out of range.
   * @throws {@link IxError} `IX_ETH_ACC_FAIL` before {@link init}, or if the bus stays busy for longer than
   * {@link miiAccessTimeoutSet} allows.
   * @category The PHYs
   * @cName ixEthAccMiiWriteRtn
   */
  miiWriteRtn(phy: number, register: number, value: number): void {
    this.#ports.service('miiWriteRtn').mii.write('miiWriteRtn', phy, register, value);
  }

  /**
   * Sets how long an access to a PHY waits for the bus: the product of the two numbers.
   *
   * @param milliseconds - A whole number from 1, at first 100.
   * @param retries - A whole number from 1, at first 5.
   * @throws {@link IxError} `IX_ETH_ACC_INVALID_ARG` for a number out of range.
   * @throws {@link IxError} `IX_ETH_ACC_FAIL` before {@link init}.
   * @category The PHYs
   * @cName ixEthAccMiiAccessTimeoutSet
   */
  miiAccessTimeoutSet(milliseconds: number, retries: number): void {
    const { mii } = this.#ports.service('miiAccessTimeoutSet');
    checkInteger('miiAccessTimeoutSet: milliseconds', milliseconds, 1, 0xffffffff, 'IX_ETH_ACC_INVALID_ARG');
    checkInteger('miiAccessTimeoutSet: retries', retries, 1, 0xffffffff, 'IX_ETH_ACC_INVALID_ARG');
    mii.timeoutMilliseconds = milliseconds;
    mii.retries = retries;
  }

  /**
   * Writes a PHY's first eight registers to the log.
   *
   * @param phy - The PHY's address on the management bus, from 0 to 31.
   * @throws {@link IxError} `IX_ETH_ACC_INVALID_ARG` for a number out of range.
   * @throws {@link IxError} `IX_ETH_ACC_FAIL` before {@link init}, or if the bus stays busy for longer than
   * {@link miiAccessTimeoutSet} allows.
   * @category The PHYs
   * @cName ixEthAccMiiStatsShow
   */
  miiStatsShow(phy: number): void {
    const rows = MII_REGISTER_NAMES.map((name, register) => {
      return `  ${name}: ${this.miiReadRtn(phy, register)?.toString(16).padStart(4, '0') ?? 'no answer'}`;
    });
    this.#osal.log('user', [`PHY ${phy}`, ...rows].join('\n'));
  }

  #setRxCallbacks(
    call: string,
    port: EthPort,
    onFrame: EthRxCallback | undefined,
    onBatch: EthMultiBufferRxCallback | undefined,
  ): void {
    const state = this.#ports.get(call, port);
    state.onFrame = onFrame;
    state.onBatch = onBatch;
    this.#ports.service(call).queues.callbacksChanged();
  }

  #set(call: string, port: EthPort, changes: Partial<MacSettings>): void {
    this.#ports.get(call, port).mac.set(changes);
  }
}

function toBytes(call: string, address: MacAddress): Uint8Array {
  return macAddressBytes(address, `${call}: address`, 'IX_ETH_ACC_INVALID_ARG');
}
