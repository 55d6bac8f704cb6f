// The registers that every frame needs, each decoded once and for all, as a driver in C keeps a pointer to one. An access
// that is watched, or that may fail, still goes the long way through the bus, which reports it.
import type { PortRegister } from '@ixp400/osal';
import type { InterruptController } from '../blocks/interrupt-controller/interrupt-controller.js';
import type { Notifications } from '../blocks/queue-manager/notifications.js';
import type { QueueManager } from '../blocks/queue-manager/queue-manager.js';
import { Queue, type FlagRegister } from '../blocks/queue-manager/queue.js';
import type { Bus } from '../bus/bus.js';
import type { BusAccess } from '../bus/core-bus.js';
import { QUEUE_MANAGER_BASE } from '../bus/memory-map.js';

const PENDING_IRQS = 0xc800300c;

/** What the long way needs. */
interface Route {
  readonly core: BusAccess;
  readonly bus: Bus;
  readonly address: number;
}

class BusRegister implements PortRegister {
  protected readonly bus: Bus;
  readonly #core: BusAccess;
  readonly #address: number;

  constructor({ core, bus, address }: Route) {
    this.bus = bus;
    this.#core = core;
    this.#address = address;
  }

  read(): number {
    return this.load();
  }

  write(value: number): void {
    this.store(value);
  }

  protected load(): number {
    return this.#core.read32(this.#address);
  }

  protected store(value: number): void {
    this.#core.write32(this.#address, value | 0);
  }
}

class QueueAccess extends BusRegister {
  readonly #queue: Queue;

  constructor(route: Route, queue: Queue) {
    super(route);
    this.#queue = queue;
  }

  override read(): number {
    const queue = this.#queue;
    return this.bus.probe === undefined && queue.check === undefined ? queue.take() : this.load();
  }

  override write(value: number): void {
    const queue = this.#queue;
    if (this.bus.probe === undefined && queue.check === undefined) queue.put(value);
    else this.store(value);
  }
}

class QueueFlags extends BusRegister {
  readonly #flags: FlagRegister;

  constructor(route: Route, flags: FlagRegister) {
    super(route);
    this.#flags = flags;
  }

  override read(): number {
    return this.bus.probe === undefined ? this.#flags.bits : this.load();
  }
}

class QueueInterruptStatus extends BusRegister {
  readonly #queues: QueueManager;
  readonly #notifications: Notifications;

  constructor(route: Route, queues: QueueManager, notifications: Notifications) {
    super(route);
    this.#queues = queues;
    this.#notifications = notifications;
  }

  override read(): number {
    return this.bus.probe === undefined ? this.#notifications.status : this.load();
  }

  override write(value: number): void {
    if (this.bus.probe === undefined && !this.#queues.sticky) this.#notifications.clear(value);
    else this.store(value);
  }
}

class PendingIrqs extends BusRegister {
  readonly #interrupts: InterruptController;

  constructor(route: Route, interrupts: InterruptController) {
    super(route);
    this.#interrupts = interrupts;
  }

  override read(): number {
    return this.bus.probe === undefined ? this.#interrupts.lowIrqs : this.load();
  }
}

/** The register at the route's address, if it is one of these. */
export function decodeRegister(
  route: Route,
  queues: QueueManager,
  interrupts: InterruptController,
): PortRegister | undefined {
  const address = route.address >>> 0;
  if (address === PENDING_IRQS) return new PendingIrqs(route, interrupts);
  const part = queues.partAt(address - QUEUE_MANAGER_BASE);
  if (part === undefined) return undefined;
  if (part instanceof Queue) return new QueueAccess(route, part);
  return 'bits' in part ? new QueueFlags(route, part) : new QueueInterruptStatus(route, queues, part);
}
