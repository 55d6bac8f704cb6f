import { setImmediate as nextTurn } from 'node:timers/promises';

/** A length of virtual time. The parts are added up, and may be fractions. */
export interface Duration {
  /** Seconds. */
  seconds?: number;
  /** Milliseconds. */
  milliseconds?: number;
  /** Microseconds. */
  microseconds?: number;
  /** Nanoseconds. */
  nanoseconds?: number;
}

/** The last instant that the clock can tell exactly: a little over 104 days. */
export const END_OF_TIME = Number.MAX_SAFE_INTEGER;

/** A run gives the host's event loop a turn this often, so that signals and sockets are served. */
const EVENTS_PER_TURN = 200_000;
const UNITS: Readonly<Record<string, number | undefined>> = {
  seconds: 1e9,
  milliseconds: 1e6,
  microseconds: 1e3,
  nanoseconds: 1,
};

function toNanoseconds(duration: Duration): number {
  const parts: [string, unknown][] = Object.entries(duration);
  if (parts.length === 0) throw new RangeError('run: give a duration such as { milliseconds: 1 }, or a promise');
  let total = 0;
  for (const [unit, amount] of parts) {
    const scale = UNITS[unit];
    if (scale === undefined || typeof amount !== 'number' || !(amount >= 0)) {
      throw new RangeError(`run: a duration is made of ${Object.keys(UNITS).join(', ')}, each 0 or more; got ${unit}`);
    }
    total += amount * scale;
  }
  return Math.round(total);
}

/** A reusable event on the clock. */
export class Alarm {
  /** When it is, or last was, due. */
  time = 0.5;
  /** @internal Breaks ties in the order of scheduling. */
  order = 0.5;
  /** @internal Its place in the heap, or -1. */
  slot = -1;
  /** @internal */
  readonly callback: () => void;
  /** @internal 1 if it keeps a run alive. */
  readonly weight: number;
  readonly #clock: Clock;

  /** @internal */
  constructor(clock: Clock, callback: () => void, background: boolean) {
    this.#clock = clock;
    this.callback = callback;
    this.weight = background ? 0 : 1;
  }

  /** Whether it is going to fire. */
  get pending(): boolean {
    return this.slot >= 0;
  }

  /** Fires once at that time, or now if that has passed. It replaces any earlier request. */
  at(time: number): void {
    const { now } = this.#clock;
    if (this.slot >= 0) this.#clock.remove(this);
    this.time = time > now ? time : now;
    this.#clock.insert(this);
  }

  /** Fires once, that many whole nanoseconds from now. It replaces any earlier request. */
  after(nanoseconds: number): void {
    if (this.slot >= 0) this.#clock.remove(this);
    this.time = this.#clock.now + nanoseconds;
    this.#clock.insert(this);
  }

  /** Withdraws the request, if there is one. */
  cancel(): void {
    if (this.slot >= 0) this.#clock.remove(this);
  }
}

/** Reusable work that takes no time and follows the current event. Tasks run in the order in which they are posted. */
export class Task {
  /** @internal */
  posted = false;
  /** @internal */
  next: Task | undefined = undefined;
  /** @internal */
  readonly callback: () => void;
  readonly #clock: Clock;

  /** @internal */
  constructor(clock: Clock, callback: () => void) {
    this.#clock = clock;
    this.callback = callback;
  }

  /** Makes it run once, however often it is posted before then. */
  post(): void {
    if (!this.posted) this.#clock.enqueue(this);
  }
}

/** Virtual time in whole nanoseconds, and the one event queue of a simulation. Several boards can share it. */
export class Clock {
  /** Nanoseconds since the simulation began. Only the clock sets it. */
  // Times start as fractions so that the engine stores them as doubles from the outset, and never has to relearn.
  now = 0.5;
  #order = 0.5;
  readonly #heap: Alarm[] = [];
  #size = 0;
  /**
   * Whether the root is an alarm that has fired. Most events schedule another, which can then take that place in one
   * pass down the heap.
   */
  #rootSpent = false;
  #foreground = 0;
  #firstTask: Task | undefined = undefined;
  #lastTask: Task | undefined = undefined;
  #running = false;
  #turnOver = false;
  #runEnd = Infinity;
  readonly #paused: (() => void)[] = [];
  readonly #idleChecks: (() => void)[] = [];

  constructor() {
    this.now = 0;
  }

  /** When the next event is due: `now` if work is waiting, `Infinity` if there is none. */
  get nextEventTime(): number {
    if (this.#firstTask || this.#paused.length > 0) return this.now;
    if (this.#rootSpent) this.#dropRoot();
    return this.#size > 0 ? this.#heap[0].time : Infinity;
  }

  /** Until when nothing else can happen: the next event, or the end of the current run if that is sooner. */
  get quietUntil(): number {
    return Math.min(this.nextEventTime, this.#runEnd);
  }

  /** Whether nothing but background alarms is left. */
  get idle(): boolean {
    return this.#foreground === 0 && !this.#firstTask && this.#paused.length === 0;
  }

  /** Makes an alarm. A background alarm fires while a run lasts, but does not keep the run from ending. */
  createAlarm(callback: () => void, background = false): Alarm {
    return new Alarm(this, callback, background);
  }

  /** Makes a task. */
  createTask(callback: () => void): Task {
    return new Task(this, callback);
  }

  /** Runs for that long or, without a duration, until nothing but background alarms is left. Idle time costs nothing. */
  run(duration?: Duration): Promise<undefined>;
  /** Runs until the promise settles, and gives its result. */
  run<T>(promise: Promise<T>): Promise<T>;
  async run<T>(limit?: Duration | Promise<T>): Promise<T | undefined> {
    if (limit instanceof Promise) return this.#runUntilSettled(limit);
    if (limit !== undefined) await this.runUntil(this.now + toNanoseconds(limit));
    else if (await this.#run(END_OF_TIME, true)) for (const check of this.#idleChecks) check();
    return undefined;
  }

  /**
   * Runs until that time or, with `stopWhenIdle`, until nothing but background alarms is left.
   * `done` is asked now and then whether to end sooner.
   */
  async runUntil(time: number, stopWhenIdle = false, done?: () => boolean): Promise<void> {
    if (!(time <= END_OF_TIME)) throw new RangeError('run: a simulation cannot last longer than 104 days');
    await this.#run(time, stopWhenIdle, done);
  }

  /** Lets that much time pass from within an event or a driver's call, without returning to the host. */
  spend(nanoseconds: number): void {
    const deadline = this.now + nanoseconds;
    while (this.now <= deadline && this.#step(deadline));
    if (this.now < deadline) this.now = deadline;
  }

  /** Holds time still until pending promises have continued, and then calls `resume`, which may throw to end the run. */
  pause(resume: () => void): void {
    if (!this.#paused.includes(resume)) this.#paused.push(resume);
    this.#turnOver = true;
  }

  /** Gives the host's event loop a turn after this event. Events that take the host long call it now and then. */
  endTurn(): void {
    this.#turnOver = true;
  }

  /** Adds a check that is made when an unlimited run finds nothing left to do. It may throw. */
  onIdle(check: () => void): void {
    this.#idleChecks.push(check);
  }

  /** @internal */
  enqueue(task: Task): void {
    task.posted = true;
    if (this.#lastTask === undefined) this.#firstTask = task;
    else this.#lastTask.next = task;
    this.#lastTask = task;
  }

  /** @internal */
  insert(alarm: Alarm): void {
    alarm.order = ++this.#order;
    this.#foreground += alarm.weight;
    if (!this.#rootSpent) {
      this.#siftUp(alarm, this.#size++);
      return;
    }
    this.#rootSpent = false;
    this.#siftDown(alarm, 0);
  }

  /** @internal */
  remove(alarm: Alarm): void {
    if (this.#rootSpent) this.#dropRoot();
    const { slot } = alarm;
    const last = this.#heap[--this.#size];
    alarm.slot = -1;
    this.#foreground -= alarm.weight;
    if (last === alarm) return;
    this.#siftDown(last, slot);
    if (slot > 0 && last.slot === slot) this.#siftUp(last, slot);
  }

  async #runUntilSettled<T>(promise: Promise<T>): Promise<T> {
    let settled = false;
    const note = (): boolean => (settled = true);
    promise.then(note, note);
    if (await this.#run(END_OF_TIME, true, () => settled)) {
      for (const check of this.#idleChecks) check();
      throw new Error('run: nothing is left to happen, and the promise has not settled');
    }
    return promise;
  }

  /** Returns false if `done` ended it. */
  async #run(deadline: number, stopWhenIdle: boolean, done?: () => boolean): Promise<boolean> {
    if (this.#running) throw new Error('run: this clock is already running');
    this.#running = true;
    this.#runEnd = deadline;
    try {
      for (let finished = false; ;) {
        await nextTurn();
        const resume = this.#paused.shift();
        if (resume) resume();
        else if (done?.()) return false;
        else if (finished && (!stopWhenIdle || this.idle || this.now >= deadline)) return true;
        finished = this.#advance(deadline, stopWhenIdle);
      }
    } finally {
      this.#running = false;
      this.#runEnd = Infinity;
    }
  }

  /** Returns whether the run's end has been reached. */
  #advance(deadline: number, stopWhenIdle: boolean): boolean {
    this.#turnOver = this.#paused.length > 0;
    for (let budget = EVENTS_PER_TURN; budget > 0 && !this.#turnOver; budget--) {
      if (this.now > deadline || (this.#foreground === 0 && stopWhenIdle && !this.#firstTask)) return true;
      if (this.#step(deadline)) continue;
      this.now = deadline;
      return true;
    }
    return false;
  }

  #step(deadline: number): boolean {
    const task = this.#firstTask;
    if (task !== undefined) {
      this.#firstTask = task.next;
      if (task.next === undefined) this.#lastTask = undefined;
      else task.next = undefined;
      task.posted = false;
      task.callback();
      return true;
    }
    if (this.#rootSpent) this.#dropRoot();
    if (this.#size === 0) return false;
    const alarm = this.#heap[0];
    if (alarm.time > deadline) return false;
    alarm.slot = -1;
    this.#foreground -= alarm.weight;
    this.#rootSpent = true;
    this.now = alarm.time;
    alarm.callback();
    return true;
  }

  #dropRoot(): void {
    this.#rootSpent = false;
    if (--this.#size > 0) this.#siftDown(this.#heap[this.#size], 0);
  }

  #siftUp(alarm: Alarm, from: number): void {
    const heap = this.#heap;
    let slot = from;
    while (slot > 0) {
      const parent = heap[(slot - 1) >> 1];
      if (!precedes(alarm, parent)) break;
      heap[slot] = parent;
      parent.slot = slot;
      slot = (slot - 1) >> 1;
    }
    heap[slot] = alarm;
    alarm.slot = slot;
  }

  #siftDown(alarm: Alarm, from: number): void {
    const heap = this.#heap;
    let slot = from;
    const size = this.#size;
    for (let child = 2 * slot + 1; child < size; child = 2 * slot + 1) {
      let earliest = heap[child];
      if (child + 1 < size && precedes(heap[child + 1], earliest)) earliest = heap[++child];
      if (!precedes(earliest, alarm)) break;
      heap[slot] = earliest;
      earliest.slot = slot;
      slot = child;
    }
    heap[slot] = alarm;
    alarm.slot = slot;
  }
}

function precedes(one: Alarm, other: Alarm): boolean {
  return one.time < other.time || (one.time === other.time && one.order < other.order);
}
