import type {
  CoreProfiling,
  DataAbort,
  DmaWatcher,
  EndianMode,
  OsalPort,
  PortAlarm,
  PortClient,
  PortRegister,
  PortRegisters,
} from '@ixp400/osal';
import { Interrupt, type InterruptController } from '../blocks/interrupt-controller/interrupt-controller.js';
import { QUEUE_MANAGER_BASE } from '../bus/memory-map.js';
import { CoreBus } from '../bus/core-bus.js';
import { Aborts } from './aborts.js';
import { decodeRegister } from './decoded-registers.js';
import { QueueWindow } from './queue-window.js';
import type { Ixp4xx } from '../chip.js';
import { BusPmu } from '../blocks/bus-pmu/bus-pmu.js';
import { CorePmu } from './core-pmu.js';
import type { Alarm, Clock, Task } from '../time/clock.js';

const EXPANSION_CONFIG_1 = 0xc4000024;
const BYTE_SWAP_ENABLE = 1 << 8;
const ENDIAN_MODES: readonly EndianMode[] = ['be', 'le-address', 'le-data'];

/**
 * Stands in for the XScale core when the software is TypeScript: it gives OSAL its port. Software takes no time unless
 * it spends some, so interrupts are taken only between events, and never in the middle of a call.
 */
export class HostedCore extends CoreBus implements OsalPort {
  readonly productId: number;
  readonly endianMode: EndianMode;
  readonly profiling: CoreProfiling;
  readonly #pmu: CorePmu;
  readonly #aborts: Aborts;
  readonly #chip: Ixp4xx;
  readonly #clock: Clock;
  readonly #interrupts: InterruptController;
  readonly #attention: Task;
  readonly #dueAlarms: CoreAlarm[] = [];
  readonly #resume = (): void => this.#client?.resume();
  #client: PortClient | undefined;
  #spending = 0;
  #masked = false;
  #inHandler = false;
  #occupied = false;
  #wantsPause = false;

  constructor(chip: Ixp4xx, endianMode: EndianMode = 'be') {
    super(chip.bus, chip.expansionBus);
    if (!ENDIAN_MODES.includes(endianMode)) {
      throw new RangeError(`endian must be one of ${ENDIAN_MODES.join(', ')}; got ${endianMode}`);
    }
    this.productId = chip.part.productId;
    this.endianMode = endianMode;
    this.#chip = chip;
    this.#aborts = new Aborts(chip.bus, chip.clock, () => chip.errors?.abortLatency ?? 0);
    this.#clock = chip.clock;
    this.#interrupts = chip.interrupts;
    this.#attention = chip.clock.createTask(() => this.#attend());
    const pmu = new CorePmu(chip.clock, chip.interrupts.line(Interrupt.CorePmu), chip.part.megahertz);
    this.#pmu = pmu;
    this.profiling = {
      get busyNanoseconds(): number {
        return pmu.busyNanoseconds;
      },
      seesOnlyBusyWaits: true,
      readPmu: (register) => pmu.read(register),
      writePmu: (register, value) => pmu.write(register, value),
      modelsCoreEvent: (event) => CorePmu.models(event),
      modelsBusEvent: (select, counter) => BusPmu.models(select, counter),
    };

    // What a boot loader and the page tables would have set up.
    if (endianMode !== 'be') chip.bus.write32(EXPANSION_CONFIG_1, BYTE_SWAP_ENABLE);
    this.littleEndian = endianMode !== 'be';
    this.pageBit = endianMode === 'le-data';
  }

  get memory(): Uint8Array {
    return this.#chip.sdram.bytes;
  }

  get now(): number {
    return this.#clock.now;
  }

  attach(client: PortClient): void {
    if (this.#client) throw new Error('this core already runs an OSAL');
    this.#chip.fitCore('an OSAL');
    this.#chip.sdram.expectNoCore();
    this.#client = client;
    this.#interrupts.onAssert = () => this.#attention.post();
    this.#clock.onIdle(() => client.idle());
    this.#clock.watch({ describe: () => client.describe?.() ?? [], awaitsHost: () => client.awaitsHost?.() ?? false });
    this.#clock.keepAliveWhile(() => !this.#masked && client.workWaits());
  }

  mapRegisters(address: number): PortRegisters | undefined {
    const { bus, queueManager } = this.#chip;
    return address === QUEUE_MANAGER_BASE && !this.littleEndian
      ? new QueueWindow(bus, queueManager, this.#aborts)
      : undefined;
  }

  mapRegister(address: number): PortRegister | undefined {
    const { bus, queueManager, interrupts } = this.#chip;
    // A core that must see every access offers no quicker way to a block either.
    return (
      this.mapRegisters(QUEUE_MANAGER_BASE) && decodeRegister({ core: this, bus, address }, queueManager, interrupts)
    );
  }

  catchAborts(handler: ((abort: DataAbort) => void) | undefined): void {
    this.#aborts.handler = handler;
    this.route(handler ? this.#aborts : this.#chip.bus);
  }

  maskInterrupts(masked: boolean): void {
    this.#masked = masked;
    this.#askForAttentionIfNeeded();
  }

  spend(nanoseconds: number): void {
    this.#countBusy(true);
    try {
      this.#clock.spend(nanoseconds);
    } finally {
      this.#countBusy(false);
    }
  }

  createAlarm(callback: () => void, background: boolean): PortAlarm {
    return new CoreAlarm(this.#clock, this.#dueAlarms, this.#attention, callback, background);
  }

  pause(urgent: boolean): void {
    if (urgent) {
      this.#clock.pause(this.#resume);
    } else {
      this.#wantsPause = true;
      this.#attention.post();
    }
  }

  expectRun(waitsFor: () => string | undefined): void {
    this.#clock.expectRun(waitsFor);
  }

  log(line: string): void {
    this.#chip.log(line);
  }

  watchDma(watcher: DmaWatcher): void {
    this.#chip.sdram.watcher = watcher;
  }

  /** @internal Keeps the core busy, and from all but fast interrupts, while the clock goes on by itself. */
  protected occupy(occupied: boolean): void {
    this.#occupied = occupied;
    this.#countBusy(occupied);
    if (!occupied) this.#askForAttentionIfNeeded();
  }

  /** @internal Whether anything that keeps a run alive is waiting for the core. */
  protected get isWanted(): boolean {
    return (
      this.#wantsPause ||
      (!this.#masked && (this.#interrupts.irq || this.#dueAlarms.some(({ background }) => !background)))
    );
  }

  #countBusy(busy: boolean): void {
    if (busy ? this.#spending++ === 0 : --this.#spending === 0) this.#pmu.setBusy(busy);
  }

  /** Does one thing, the most urgent, so that a run can end on time even while interrupts never let up. */
  #attend(): void {
    const interrupts = this.#interrupts;
    if (interrupts.fiq) this.#takeFastInterrupt();
    if (this.#inHandler || this.#occupied) return;
    const { irq } = interrupts;
    if (this.#masked || (!irq && this.#dueAlarms.length === 0)) {
      this.#pauseIfWanted();
      return;
    }
    this.#inHandler = true;
    try {
      if (irq) this.#client?.interrupt();
      else this.#takeAlarm();
    } finally {
      this.#inHandler = false;
      this.#askForAttentionIfNeeded();
    }
  }

  #takeFastInterrupt(): void {
    this.#client?.fastInterrupt(this.#spending > 0);
  }

  #pauseIfWanted(): void {
    if (!this.#wantsPause) return;
    this.#wantsPause = false;
    this.#clock.pause(this.#resume);
  }

  /** Kept apart, so that a timer that fires for the first time does not have the engine compile the data path anew. */
  #takeAlarm(): void {
    this.#dueAlarms.shift()?.callback();
  }

  #askForAttentionIfNeeded(): void {
    if (this.#interrupts.irq || this.#dueAlarms.length > 0 || this.#wantsPause) this.#attention.post();
  }
}

/** An alarm that, when it falls due, queues for the core as an interrupt would. */
class CoreAlarm implements PortAlarm {
  readonly callback: () => void;
  readonly background: boolean;
  readonly #alarm: Alarm;
  readonly #due: CoreAlarm[];
  readonly #fallDue: () => void;

  constructor(clock: Clock, due: CoreAlarm[], attention: Task, callback: () => void, background: boolean) {
    this.callback = callback;
    this.background = background;
    this.#due = due;
    this.#fallDue = () => {
      due.push(this);
      attention.post();
    };
    this.#alarm = clock.createAlarm(this.#fallDue, background);
  }

  after(nanoseconds: number): void {
    this.cancel();
    // With no delay it is pending at once, so that no thread runs between a handler and the work that it has put off.
    if (nanoseconds === 0) this.#fallDue();
    else this.#alarm.after(nanoseconds);
  }

  cancel(): void {
    this.#alarm.cancel();
    const place = this.#due.indexOf(this);
    if (place >= 0) this.#due.splice(place, 1);
  }
}
