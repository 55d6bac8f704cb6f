import type { AtmdAcc, AtmdAccOptions, UtopiaConfig } from '@ixp400/atmdacc';
import type { AtmSch } from '@ixp400/atmsch';
import { IxError, type Osal } from '@ixp400/osal';
import { checkFunction, checkInteger, checkOneOf, describeValue } from '@ixp400/osal/driver';
import { ATM_BITS_PER_CELL, type AtmTrafficDescriptor } from '@ixp400/osal/shared';
import { QueueService } from './queue-service.js';
import { TxControl } from './tx-control.js';

/** The components that Atmm uses. It initialises and unloads the driver and the scheduler itself. */
export interface AtmmDependencies {
  /** The operating system. */
  osal: Osal;
  /** The driver. */
  atmdAcc: AtmdAcc;
  /** The scheduler. */
  atmSch: AtmSch;
}

/** A port's rates, in bits of whole cells a second. */
export interface AtmmPortRates {
  /** From the chip. */
  tx: number;
  /** To the chip. */
  rx: number;
}

/** One direction of a VC. A port's OAM cells leave by VC 0/0. @cName IxAtmmVc */
export interface AtmmVc {
  /** The virtual path. */
  vpi: number;
  /** The virtual channel. */
  vci: number;
  /** Which way its cells go. */
  direction: 'tx' | 'rx';
  /** What it may send. The default is UBR. */
  traffic?: AtmTrafficDescriptor;
}

/** Told that a VC has come or gone. */
export type AtmmVcChangeCallback = (event: 'register' | 'deregister', port: number, vc: AtmmVc) => void;

interface Port {
  rates: AtmmPortRates;
  readonly control: TxControl;
  /** `schedulerId` is 0 for an Rx VC. */
  readonly vcs: Map<number, { vc: AtmmVc; schedulerId: number; connId?: number }>;
}

const FASTEST_RATE = 4_000_000_000;
const DISABLE_TIMEOUT_MICROSECONDS = 1000;

/** The ATM manager. The order is {@link init}, {@link utopiaInit}, {@link portInitialize}, {@link portEnable}, and VCs. */
export class Atmm {
  readonly #osal: Osal;
  readonly #atmdAcc: AtmdAcc;
  readonly #atmSch: AtmSch;
  readonly #ports = new Map<number, Port>();
  readonly #callbacks = new Set<AtmmVcChangeCallback>();
  #service: QueueService | undefined;
  #utopia: UtopiaConfig | undefined;
  #lastVcId = 0;

  constructor({ osal, atmdAcc, atmSch }: AtmmDependencies) {
    this.#osal = osal;
    this.#atmdAcc = atmdAcc;
    this.#atmSch = atmSch;
  }

  /** Whether {@link init} has been called, and {@link unload} not since. */
  get initialized(): boolean {
    return this.#service !== undefined;
  }

  /** Initialises the driver and the scheduler, unless that has been done, and starts serving the queues. @cName ixAtmmInit */
  init(options: AtmdAccOptions = {}): void {
    if (this.#service) throw new IxError('IX_ATMM_RET_ALREADY_INITIALIZED', 'init: Atmm has already been initialised');
    if (!this.#atmdAcc.initialized) this.#atmdAcc.init(options);
    if (!this.#atmSch.initialized) this.#atmSch.init();
    this.#service = new QueueService(this.#osal, this.#atmdAcc);
  }

  /** Unloads the driver, which gives every buffer back, and the scheduler, and forgets everything. */
  unload(): void {
    this.#active('unload').stop();
    this.#service = this.#utopia = undefined;
    this.#ports.clear();
    this.#callbacks.clear();
    if (this.#atmSch.initialized) this.#atmSch.unload();
    if (this.#atmdAcc.initialized) this.#atmdAcc.unload();
  }

  /** Sets up the bus, once for all ports. @cName ixAtmmUtopiaInit */
  utopiaInit(config: UtopiaConfig = {}): void {
    this.#active('utopiaInit');
    if (this.#utopia)
      throw new IxError('IX_ATMM_RET_ALREADY_INITIALIZED', 'utopiaInit: the bus has been set up already');
    this.#atmdAcc.utopiaConfigSet(config);
    this.#utopia = { phyMode: 'multi-phy', loopback: false, hec: true, coset: true, ...config };
  }

  /** Gives a port its rates and its scheduler. @cName ixAtmmPortInitialize */
  portInitialize(port: number, rates: AtmmPortRates): void {
    if (!this.#utopia) throw new IxError('IX_FAIL', 'portInitialize: call utopiaInit first');
    checkInteger('portInitialize: port', port, 0, this.#atmdAcc.ports - 1, 'IX_ATMM_RET_INVALID_PORT');
    if (this.#ports.has(port)) {
      throw new IxError('IX_ATMM_RET_ALREADY_INITIALIZED', `portInitialize: port ${port} has been initialised already`);
    }
    const cellRate = cellRateOf('portInitialize', rates);
    const control = new TxControl(this.#atmdAcc, this.#atmSch, port);
    const state: Port = { rates, control, vcs: new Map() };
    const registered = (schedulerId: number): { connId?: number } | undefined =>
      [...state.vcs.values()].find((each) => each.schedulerId === schedulerId);
    this.#atmdAcc.portTxScheduledModeEnable(port, {
      vcIdGet: ({ vpi, vci }, connId) => {
        const found = state.vcs.get(this.vcQuery(port, { vpi, vci, direction: 'tx' }) ?? 0);
        if (!found) throw new IxError('IX_ATMM_RET_NO_SUCH_VC', `VC ${vpi}/${vci} is not registered on port ${port}`);
        this.#atmSch.vcConnIdSet(port, found.schedulerId, connId);
        found.connId = connId;
        return found.schedulerId;
      },
      demandUpdate: (vcId, cells) => control.addDemand(vcId, cells),
      demandClear: (vcId) => {
        if (this.#atmSch.initialized && registered(vcId)) this.#atmSch.vcQueueClear(port, vcId);
      },
    });
    this.#atmSch.portModelInitialize(port, cellRate);
    this.#ports.set(port, state);
    this.portModify(port, rates);
  }

  /**
   * Changes a port's rates, as when an ADSL line has retrained.
   *
   * @throws {@link osal!IxError} `IX_ATMSCH_RET_NOT_ADMITTED` if its VCs have been promised more.
   * @cName ixAtmmPortModify
   */
  portModify(port: number, rates: AtmmPortRates): void {
    const state = this.#port('portModify', port);
    const cellRate = cellRateOf('portModify', rates);
    this.#atmSch.portRateModify(port, cellRate);
    state.rates = { tx: rates.tx, rx: rates.rx };
    state.control.setRate(cellRate);
    const rxRate = [...this.#ports.values()].reduce((sum, each) => sum + each.rates.rx, 0);
    this.#active('portModify').setRxRate(rxRate / ATM_BITS_PER_CELL);
  }

  /** A port's rates. @cName ixAtmmPortQuery */
  portQuery(port: number): AtmmPortRates {
    return { ...this.#port('portQuery', port).rates };
  }

  /** Lets a disabled port send. @cName ixAtmmPortEnable */
  portEnable(port: number): void {
    const { control } = this.#port('portEnable', port);
    if (control.enabled) throw new IxError('IX_FAIL', `portEnable: port ${port} is enabled already`);
    this.#atmdAcc.portEnable(port);
    control.enabled = true;
    control.feed();
  }

  /** Stops an enabled port sending, and busy-waits until its PDUs have come back. @cName ixAtmmPortDisable */
  portDisable(port: number): void {
    const { control } = this.#port('portDisable', port);
    if (!control.enabled) throw new IxError('IX_FAIL', `portDisable: port ${port} is disabled already`);
    const atmdAcc = this.#atmdAcc;
    atmdAcc.portDisable(port);
    control.enabled = false;
    const complete = (): boolean => {
      atmdAcc.txDoneDispatch();
      return atmdAcc.portDisableComplete(port);
    };
    if (this.#osal.busyWaitUntil(complete, DISABLE_TIMEOUT_MICROSECONDS)) return;
    throw new IxError('IX_FAIL', `portDisable: NPE A has not let go of port ${port}; is its microcode running?`);
  }

  /**
   * Registers one direction of a VC, and returns its id. A Tx VC must be registered before it is connected.
   *
   * @throws {@link osal!IxError} `IX_ATMM_RET_PORT_CAPACITY_IS_FULL` if the scheduler does not admit it.
   * @cName ixAtmmVcRegister
   */
  vcRegister(port: number, { vpi, vci, direction, traffic = { service: 'ubr' } }: AtmmVc): number {
    const { vcs } = this.#port('vcRegister', port);
    const invalid = 'IX_ATMM_RET_INVALID_VC_DESCRIPTOR';
    checkInteger('vcRegister: vpi', vpi, 0, 0xff, invalid);
    checkInteger('vcRegister: vci', vci, 0, 0xffff, invalid);
    checkOneOf('vcRegister: direction', direction, ['tx', 'rx'], invalid);
    const vc = { vpi, vci, direction, traffic: { ...traffic } };
    if (this.vcQuery(port, vc) !== undefined) {
      throw new IxError(
        'IX_ATMM_RET_VC_CONFLICT',
        `vcRegister: port ${port} has ${direction} VC ${vpi}/${vci} already`,
      );
    }
    let schedulerId: number;
    try {
      schedulerId = direction === 'tx' ? this.#atmSch.vcModelSetup(port, traffic) : 0;
    } catch (error) {
      if (!(error instanceof IxError)) throw error;
      const status = error.status === 'IX_ATMSCH_RET_NOT_ADMITTED' ? 'IX_ATMM_RET_PORT_CAPACITY_IS_FULL' : invalid;
      throw new IxError(status, error.message.replace('vcModelSetup', 'vcRegister'));
    }
    const vcId = ++this.#lastVcId;
    vcs.set(vcId, { vc, schedulerId });
    this.#announce('register', port, vc);
    return vcId;
  }

  /** Removes a VC, which must have been disconnected, and frees its share of the port. @cName ixAtmmVcDeregister */
  vcDeregister(port: number, vcId: number): void {
    const { vc, schedulerId, connId } = this.#vc('vcDeregister', port, vcId);
    if (connId !== undefined && this.#atmdAcc.txVcIsConnected(connId)) {
      throw new IxError('IX_FAIL', `vcDeregister: VC ${vc.vpi}/${vc.vci} is still connected; disconnect it first`);
    }
    if (vc.direction === 'tx') this.#atmSch.vcModelRemove(port, schedulerId);
    this.#port('vcDeregister', port).vcs.delete(vcId);
    this.#announce('deregister', port, vc);
  }

  /** The id of a VC, or `undefined` if it is not registered. @cName ixAtmmVcQuery */
  vcQuery(port: number, { vpi, vci, direction }: AtmmVc): number | undefined {
    const { vcs } = this.#port('vcQuery', port);
    return [...vcs].find(([, { vc }]) => vc.vpi === vpi && vc.vci === vci && vc.direction === direction)?.[0];
  }

  /** The VC that has an id. @cName ixAtmmVcIdQuery */
  vcIdQuery(port: number, vcId: number): AtmmVc {
    return { ...this.#vc('vcIdQuery', port, vcId).vc };
  }

  /** Adds a callback for VCs that come and go. @cName ixAtmmVcChangeCallbackRegister */
  vcChangeCallbackRegister(callback: AtmmVcChangeCallback): void {
    this.#active('vcChangeCallbackRegister');
    checkFunction('vcChangeCallbackRegister: callback', callback);
    this.#callbacks.add(callback);
  }

  /** Removes one. @cName ixAtmmVcChangeCallbackDeregister */
  vcChangeCallbackDeregister(callback: AtmmVcChangeCallback): void {
    if (!this.#callbacks.delete(callback))
      throw new IxError('IX_FAIL', 'vcChangeCallbackDeregister: it is not registered');
  }

  /** Writes the bus's counters to the log. @cName ixAtmmUtopiaStatusShow */
  utopiaStatusShow(): void {
    this.#osal.logFigures('UTOPIA status', this.#atmdAcc.utopiaStatusGet());
  }

  /** Writes the bus's set-up to the log. @cName ixAtmmUtopiaCfgShow */
  utopiaCfgShow(): void {
    if (!this.#utopia) throw new IxError('IX_FAIL', 'utopiaCfgShow: call utopiaInit first');
    this.#osal.logFigures('UTOPIA configuration', { ports: this.#atmdAcc.ports, ...this.#utopia });
  }

  #announce(event: 'register' | 'deregister', port: number, vc: AtmmVc): void {
    for (const callback of [...this.#callbacks]) {
      try {
        callback(event, port, { ...vc });
      } catch (error) {
        this.#osal.fail(error);
      }
    }
  }

  #active(call: string): QueueService {
    if (!this.#service) throw new IxError('IX_FAIL', `${call}: Atmm has not been initialised`);
    return this.#service;
  }

  #port(call: string, port: number): Port {
    const state = this.#ports.get(port);
    if (state) return state;
    throw new IxError('IX_ATMM_RET_INVALID_PORT', `${call}: port ${describeValue(port)} has not been initialised`);
  }

  #vc(call: string, port: number, vcId: number): { vc: AtmmVc; schedulerId: number; connId?: number } {
    const found = this.#port(call, port).vcs.get(vcId);
    if (!found)
      throw new IxError('IX_ATMM_RET_INVALID_VC_ID', `${call}: port ${port} has no VC ${describeValue(vcId)}`);
    return found;
  }
}

function cellRateOf(call: string, { tx, rx }: AtmmPortRates): number {
  checkInteger(`${call}: the Tx rate in bit/s`, tx, ATM_BITS_PER_CELL, FASTEST_RATE);
  checkInteger(`${call}: the Rx rate in bit/s`, rx, ATM_BITS_PER_CELL, FASTEST_RATE);
  return Math.floor(tx / ATM_BITS_PER_CELL);
}
