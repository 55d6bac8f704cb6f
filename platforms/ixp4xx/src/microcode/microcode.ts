import type { Queue } from '../blocks/queue-manager/queue.js';
import { BusError } from '../bus/bus-error.js';
import { QUEUE_MANAGER_BASE } from '../bus/memory-map.js';
import type { Sdram } from '../bus/sdram.js';
import type { Alarm, Task } from '../time/clock.js';
import type { Npe, NpeProgram } from '../blocks/npe/npe.js';
import type { NpeHardware } from './hardware.js';

/** How far apart the queues' access registers are. */
const QUEUE_BYTES = 16;

/** What one service of an NPE's microcode does: Ethernet, ATM, HSS, crypto, WEP or DMA. */
export interface Personality {
  /** Acts on a message from the core. It gives false if the message is another service's. */
  message(first: number, second: number): boolean;
  /** Lets go of the coprocessors, because the NPE is being reset or reloaded. */
  unload?(): void;
}

/** Makes a personality, when an NPE starts on an image that has it. */
export type PersonalityFactory = (microcode: Microcode) => Personality;

/**
 * One downloaded image, from its start until the NPE is reset or reloaded. Personalities get their alarms and tasks
 * here, so that these wait while the NPE is stopped, end with the image, and halt the NPE on a bad address.
 */
export class Microcode implements NpeProgram {
  /** The clock, SDRAM, queues and coprocessors. */
  readonly hardware: NpeHardware;
  /** The engine that runs it. */
  readonly npe: Pick<Npe, 'index' | 'send' | 'halt'>;
  /** The id that the image carries. */
  readonly imageId: number;
  /** Whether it is executing. Entry points that a coprocessor calls must look at this themselves. */
  running = false;
  readonly #sdram: Sdram;
  #personalities: readonly Personality[] = [];
  readonly #cleanUps: (() => void)[] = [];
  readonly #overdue = new Set<() => void>();
  #unloaded = false;

  constructor(hardware: NpeHardware, npe: Npe, imageId: number) {
    this.hardware = hardware;
    this.#sdram = hardware.sdram;
    this.npe = npe;
    this.imageId = imageId;
  }

  /** Bits 23:16 of the image's id. */
  get functionality(): number {
    return (this.imageId >> 16) & 0xff;
  }

  /** Sends a message to the core. */
  send(first: number, second: number): void {
    this.npe.send(first, second);
  }

  /** Reports something that a driver did wrong, and carries on. */
  fault(message: string): void {
    this.hardware.fault(message);
  }

  /** Locks the NPE up, as a bus error does. Any other error is the emulator's own, and is thrown on. */
  crash(error: unknown): void {
    if (!(error instanceof BusError)) throw error;
    this.fault(`halted by a bus error: ${error.message}`);
    this.hardware.accessFailed(error.address);
    this.npe.halt();
  }

  /** Makes an alarm. If it falls due while the NPE is stopped, it fires when the NPE starts again. */
  createAlarm(callback: () => void, background = false): Alarm {
    const alarm = this.hardware.clock.createAlarm(this.#guard(callback), background);
    this.#cleanUps.push(() => alarm.cancel());
    return alarm;
  }

  /** Makes a task. If it is posted while the NPE is stopped, it runs when the NPE starts again. */
  createTask(callback: () => void): Task {
    return this.hardware.clock.createTask(this.#guard(callback));
  }

  /** Returns a queue that this NPE reads, and posts the task now and whenever the queue stops being empty. */
  readQueue(id: number, task: Task): Queue {
    const queue = this.hardware.queues[id];
    this.#subscribe(queue.readers, task);
    task.post();
    return queue;
  }

  /** Returns a queue that this NPE writes, and posts the task whenever the queue stops being full. */
  writeQueue(id: number, task: Task): Queue {
    const queue = this.hardware.queues[id];
    this.#subscribe(queue.writers, task);
    return queue;
  }

  /** Takes a queue's oldest entry, which is a read across the bridge. */
  take(queue: Queue): number {
    if (this.#sdram.probe !== undefined) this.#crossBridge(queue, false);
    return queue.take();
  }

  /** Adds an entry to a queue, which is a write across the bridge. */
  put(queue: Queue, entry: number): void {
    if (this.#sdram.probe !== undefined) this.#crossBridge(queue, true);
    queue.put(entry);
  }

  /** Keeps work that has come while the NPE is stopped until it starts again. */
  defer(callback: () => void): void {
    if (!this.#unloaded) this.#overdue.add(callback);
  }

  load(factories: readonly PersonalityFactory[]): void {
    this.#personalities = factories.map((create) => create(this));
  }

  start(): void {
    this.running = true;
    for (const callback of this.#overdue) this.createTask(callback).post();
    this.#overdue.clear();
  }

  message(first: number, second: number): boolean {
    try {
      return this.#personalities.some((personality) => personality.message(first, second));
    } catch (error) {
      this.crash(error);
      return true;
    }
  }

  unload(): void {
    this.running = false;
    this.#unloaded = true;
    for (const cleanUp of this.#cleanUps) cleanUp();
    for (const personality of this.#personalities) personality.unload?.();
  }

  #crossBridge(queue: Queue, writing: boolean): void {
    this.#sdram.probe?.('npe', writing, QUEUE_MANAGER_BASE + QUEUE_BYTES * queue.id, 4, this.npe.index);
  }

  #subscribe(tasks: Pick<Task, 'post'>[], task: Task): void {
    if (tasks.includes(task)) return;
    tasks.push(task);
    this.#cleanUps.push(() => tasks.splice(tasks.indexOf(task), 1));
  }

  #guard(callback: () => void): () => void {
    return () => {
      try {
        if (this.running) callback();
        else this.defer(callback);
      } catch (error) {
        this.crash(error);
      }
    };
  }
}
