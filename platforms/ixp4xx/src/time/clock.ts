import type { Duration } from '@ixp400/osal';
import { beforeExit, nextTurn, onAnyPromiseSettled, waitForHost, warn } from '#ixp4xx/host-loop';
import { describeAll, type Activity } from './activities.js';
import { AlarmHeap, precedes } from './alarm-heap.js';

export type { Duration };

/** The last instant that the clock can tell exactly: a little over 104 days. */
export const END_OF_TIME = Number.MAX_SAFE_INTEGER;

/** A run gives the host's event loop a turn this often, so that signals and sockets are served. */
const EVENTS_PER_TURN = 200_000;
/** An alarm leaves the line for the heap once this many others have gone ahead of it. */
const MOST_OVERTAKINGS = 6;
/** A run that has an end of its own waits no longer than this for the host, which may have a socket open for ever. */
const HOST_PATIENCE_MILLISECONDS = 10_000;
// An alarm's slot, when it is not a place in the heap.
const NOT_SET = -1;
const IN_LINE = -2;
const UNITS: Readonly<Record<string, number | undefined>> = {
  seconds: 1e9,
  milliseconds: 1e6,
  microseconds: 1e3,
  nanoseconds: 1,
};

/** What to do about two things that are often given in place of a promise. */
function adviceOn(value: unknown): string {
  if (typeof value === 'function') return '; call an async function to get its promise';
  return Array.isArray(value) ? '; Promise.all makes one of several' : '';
}

function toNanoseconds(duration: Duration, call = 'run'): number {
  const hasFields = Object(duration) === duration && !Array.isArray(duration);
  const parts: [string, unknown][] = hasFields ? Object.entries(duration) : [];
  if (parts.length === 0)
    throw new RangeError(
      `${call}: give a duration such as { milliseconds: 1 }${call === 'run' ? ', or a promise' : ''}${adviceOn(duration)}`,
    );
  let total = 0;
  for (const [unit, amount] of parts) {
    const scale = UNITS[unit];
    if (scale === undefined || typeof amount !== 'number' || !(amount >= 0)) {
      throw new RangeError(
        `${call}: a duration is made of ${Object.keys(UNITS).join(', ')}, each 0 or more; got ${unit}`,
      );
    }
    total += amount * scale;
  }
  return Math.round(total);
}

/** @internal What an alarm does. The busiest come as objects of their own, which spares the engine a closure's call. */
export interface Work {
  run(): void;
}

function checked(call: string, callback: () => void): () => void {
  if (typeof callback !== 'function') throw new RangeError(`${call}: callback must be a function`);
  return callback;
}

class Callback implements Work {
  readonly #callback: () => void;

  constructor(callback: () => void, call = 'clock') {
    this.#callback = checked(call, callback);
  }

  run(): void {
    this.#callback();
  }
}

/** A reusable event on the clock. */
export class Alarm {
  /** When it is, or last was, due. */
  time = 0.5;
  /** @internal Breaks ties in the order of scheduling. */
  order = 0.5;
  /** @internal Where it waits. */
  slot = NOT_SET;
  /** @internal Its neighbours in the line. */
  earlier: Alarm = this;
  /** @internal */
  later: Alarm = this;
  /** @internal */
  overtakings = 0;
  /** @internal */
  readonly work: Work;
  /** @internal 1 if it keeps a run alive. */
  readonly weight: number;
  readonly #clock: Clock;

  /** @internal */
  constructor(clock: Clock, work: Work, background: boolean) {
    this.#clock = clock;
    this.work = work;
    this.weight = background ? 0 : 1;
  }

  /** Whether it is going to fire. */
  get pending(): boolean {
    return this.slot !== NOT_SET;
  }

  /** Fires once at that time, or now if that has passed. It replaces any earlier request. */
  at(time: number): void {
    const { now } = this.#clock;
    if (this.slot !== NOT_SET) this.#clock.remove(this);
    this.time = time > now ? time : now;
    this.#clock.insert(this);
  }

  /** Fires once, after a duration or a bare number of whole nanoseconds. It replaces any earlier request. */
  after(delay: number | Duration): void {
    const nanoseconds = typeof delay === 'object' ? toNanoseconds(delay, 'after') : delay;
    if (this.slot !== NOT_SET) this.#clock.remove(this);
    this.time = this.#clock.now + nanoseconds;
    this.#clock.insert(this);
  }

  /** Withdraws the request, if there is one. */
  cancel(): void {
    if (this.slot !== NOT_SET) this.#clock.remove(this);
  }
}

/** Reusable work that takes no time and follows the current event. Tasks run in the order in which they are posted. */
export class Task {
  /** @internal */
  posted = false;
  /** @internal The task after it. */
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
  /** @internal How many events may pass before the host's event loop gets a turn. */
  eventsPerTurn = EVENTS_PER_TURN;
  /**
   * Most alarms are set for later than nearly all that wait, whatever the number of boards. So they join a sorted line
   * from its back, in a step or two. The line is a ring through this alarm, which is earlier than any other.
   */
  readonly #line = new Alarm(this, new Callback(() => undefined), true);
  /** The alarms that kept being overtaken in the line, such as time-outs. */
  readonly #heap = new AlarmHeap<Alarm>();
  #foreground = 0;
  #firstTask: Task | undefined = undefined;
  /** It is set only while several are posted. One is the rule, and each reference that is stored costs the engine time. */
  #lastTask: Task | undefined = undefined;
  #running = false;
  #turnOver = false;
  #spending = false;
  #runEnd = Infinity;
  readonly #paused: (() => void)[] = [];
  readonly #idleChecks: (() => void)[] = [];
  readonly #keepers: (() => boolean)[] = [];
  readonly #activities: Activity[] = [];
  readonly #holds = new Set<Promise<void>>();
  #awaitsPromise = false;
  #reminder: (() => void) | undefined;
  #waitsFor: (() => string | undefined) | undefined;

  constructor() {
    this.now = 0;
    this.#line.time = -Infinity;
  }

  /** When the next event is due: `now` if work is waiting, `Infinity` if there is none. */
  get nextEventTime(): number {
    if (this.#hasTasks || this.#paused.length > 0) return this.now;
    const alarm = this.#earliestAlarm();
    return alarm === this.#line ? Infinity : alarm.time;
  }

  /** Until when nothing else can happen: the next event, or the end of the current run if that is sooner. */
  get quietUntil(): number {
    const next = this.nextEventTime;
    return next < this.#runEnd ? next : this.#runEnd;
  }

  /** @internal Whether an alarm set for now would be fired next and at once, so that its owner may as well go on. */
  get undisturbed(): boolean {
    return this.undisturbedFor > 0;
  }

  /** @internal For how many nanoseconds that holds. */
  get undisturbedFor(): number {
    return this.#turnOver || this.#spending ? 0 : this.quietUntil - this.now;
  }

  /** Whether a run is under way, held or not. */
  get running(): boolean {
    return this.#running;
  }

  /** Whether nothing but background alarms is left, and none of them has work waiting. */
  get idle(): boolean {
    return this.#paused.length === 0 && this.#atRest;
  }

  /**
   * Makes an alarm, which is not set yet.
   *
   * @param callback - Runs each time that the alarm is due.
   * @param background - A background alarm fires while a run lasts, but does not keep the run from ending.
   * @throws `RangeError` if the callback is no function.
   */
  createAlarm(callback: () => void, background = false): Alarm {
    return new Alarm(this, new Callback(callback, 'createAlarm'), background);
  }

  /** Makes a task. */
  createTask(callback: () => void): Task {
    return new Task(this, checked('createTask', callback));
  }

  /** Runs for that long or, without a duration, until nothing but background alarms is left. Idle time costs nothing. */
  run(duration?: Duration): Promise<undefined>;
  /**
   * Runs until the virtual instant at which the promise settles. While nothing is left to happen and the host is at work, as on
   * a file, time stands still and the run waits.
   *
   * @param promise - Any promise: a driver's, one that a listener resolves, or the host's.
   * @param limit - How much virtual time it may take. Background timers run up to it. By default there is none.
   * @returns The promise's result. It rejects as the promise does; at the limit, with what was still going on; and without a
   * limit, when nothing that could settle the promise is left.
   */
  run<T>(promise: Promise<T>, limit?: Duration): Promise<T>;
  async run<T>(until?: Duration | Promise<T>, limit?: unknown): Promise<T | undefined> {
    if (until instanceof Promise) return this.#runUntilSettled(until, this.#deadlineOf(limit));
    if (until !== undefined) await this.runUntil(this.now + toNanoseconds(until));
    else await this.#runUntilIdle();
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

  /** Lets a duration, or a bare number of nanoseconds, pass within an event or a driver's call, without returning to the host. */
  spend(duration: number | Duration): void {
    const deadline = this.now + (typeof duration === 'object' ? toNanoseconds(duration, 'spend') : duration);
    if (this.nextEventTime <= deadline) this.#stepWithinEvent(deadline);
    if (this.now < deadline) this.now = deadline;
  }

  /** Holds time still until pending promises have continued, and then calls `resume`, which may throw to end the run. */
  pause(resume: () => void): void {
    if (!this.#paused.includes(resume)) this.#paused.push(resume);
    this.#turnOver = true;
  }

  /**
   * Keeps runs from going on after this event, as a debugger does. It changes no result. Time that software
   * {@link spend}s within the event still passes.
   *
   * @returns What lets them go on, once every other hold has been released too.
   */
  hold(): () => void {
    let release = (): void => undefined;
    const held = new Promise<void>((resolve) => (release = resolve));
    this.#holds.add(held);
    this.#turnOver = true;
    return () => {
      this.#holds.delete(held);
      release();
    };
  }

  /** Gives the host's event loop a turn after this event. Events that take the host long call it now and then. */
  endTurn(): void {
    this.#turnOver = true;
  }

  /** Adds a check that is made when an unlimited run finds nothing left to do. It may throw. */
  onIdle(check: () => void): void {
    this.#idleChecks.push(check);
  }

  /** Has runs go on while work waits for a background alarm, as it does when software polls. */
  keepAliveWhile(workWaits: () => boolean): void {
    this.#keepers.push(workWaits);
  }

  /** @internal Adds something that a wait for a promise must know of. */
  watch(activity: Activity): void {
    this.#activities.push(activity);
  }

  /**
   * @internal Notes that the program has been given a promise that only a run can settle. If the process ends while `waitsFor`
   * still names it and something is left to happen, a warning says why.
   */
  expectRun(waitsFor: () => string | undefined): void {
    const registered = this.#reminder !== undefined;
    this.#waitsFor = waitsFor;
    this.#reminder ??= (): void => {
      const what = this.idle ? undefined : this.#waitsFor?.();
      if (what)
        warn(
          `The program waits for ${what}, but the board is not running. Use await board.run(promise) in place of await promise.`,
        );
    };
    if (!registered) beforeExit?.(this.#reminder);
  }

  /** @internal */
  enqueue(task: Task): void {
    task.posted = true;
    const first = this.#firstTask;
    if (first === undefined) this.#firstTask = task;
    else this.#append(first, task);
  }

  /** @internal */
  insert(alarm: Alarm): void {
    const { time } = alarm;
    let earlier = this.#line.earlier;
    if (earlier.time > time) earlier = this.#overtake(alarm);
    const { later } = earlier;
    alarm.earlier = earlier;
    alarm.later = later;
    earlier.later = later.earlier = alarm;
    alarm.slot = IN_LINE;
    alarm.overtakings = 0;
    alarm.order = ++this.#order;
    this.#foreground += alarm.weight;
  }

  /** @internal */
  remove(alarm: Alarm): void {
    if (alarm.slot === IN_LINE) leaveLine(alarm);
    else this.#heap.remove(alarm);
    alarm.slot = NOT_SET;
    this.#foreground -= alarm.weight;
  }

  get #atRest(): boolean {
    return this.#foreground === 0 && !this.#hasTasks && !this.#isKeptAlive;
  }

  get #isKeptAlive(): boolean {
    if (this.#keepers.some((workWaits) => workWaits())) return true;
    return (
      this.#awaitsPromise && this.nextEventTime < Infinity && this.#activities.some((activity) => activity.flows?.())
    );
  }

  get #threadAwaitsHost(): boolean {
    return this.#activities.some((activity) => activity.awaitsHost?.());
  }

  get #hasTasks(): boolean {
    return this.#firstTask !== undefined;
  }

  #deadlineOf(limit: unknown): number {
    if (typeof limit === 'object' && limit !== null) return Math.min(this.now + toNanoseconds(limit), END_OF_TIME);
    if (limit !== undefined) warn('run: a limit needs its unit, as in { milliseconds: 100 }; this one is ignored');
    return END_OF_TIME;
  }

  async #runUntilIdle(): Promise<void> {
    const stirred = (): boolean => !this.idle || !this.#threadAwaitsHost;
    do await this.#run(END_OF_TIME, true);
    while (this.#threadAwaitsHost && (await waitForHost(stirred, HOST_PATIENCE_MILLISECONDS)));
    for (const check of this.#idleChecks) check();
  }

  async #runUntilSettled<T>(promise: Promise<T>, deadline: number): Promise<T> {
    if (this.#running) throw new Error('run: this clock is already running');
    const start = this.now;
    let settled = false;
    const note = (): boolean => (settled = true);
    const done = (): boolean => settled;
    const limited = deadline < END_OF_TIME;
    promise.then(note, note);
    // An event cannot tell which promise it has settled, so the turn ends after any. The data path settles none.
    const stopListening = onAnyPromiseSettled?.(() => this.endTurn());
    this.#awaitsPromise = true;
    try {
      while ((await this.#run(deadline, true, done)) && this.now < deadline) {
        if (await waitForHost(() => settled || !this.idle, limited ? HOST_PATIENCE_MILLISECONDS : Infinity)) continue;
        if (limited) await this.#run(deadline, false, done);
        break;
      }
    } finally {
      this.#awaitsPromise = false;
      stopListening?.();
    }
    if (done()) return promise;
    if (limited) {
      const goingOn =
        describeAll(this.#activities) ||
        (this.idle ? '\n  nothing was left to happen' : '\n  the hardware was still at work');
      throw new Error(
        `run: the promise has not settled within ${(deadline - start) / 1e6} ms of virtual time:${goingOn}`,
      );
    }
    for (const check of this.#idleChecks) check();
    const advice = this.nextEventTime < Infinity ? '; if a background timer is to settle it, give run a limit' : '';
    throw new Error(
      `run: nothing is left to happen, and the promise has not settled${advice}${describeAll(this.#activities)}`,
    );
  }

  /** Returns false if `done` ended it. */
  async #run(deadline: number, stopWhenIdle: boolean, done?: () => boolean): Promise<boolean> {
    if (this.#running) throw new Error('run: this clock is already running');
    this.#running = true;
    this.#runEnd = deadline;
    try {
      for (let finished = false; ;) {
        await nextTurn();
        while (this.#holds.size > 0) await Promise.all(this.#holds);
        const resume = this.#paused.shift();
        if (resume) resume();
        else if (done?.()) return false;
        else if (finished && (!stopWhenIdle || this.idle || this.now >= deadline)) return true;
        // What was resumed may have settled the promise, which shows only in the next turn.
        finished = !(resume && this.#awaitsPromise) && this.#advance(deadline, stopWhenIdle);
      }
    } finally {
      this.#running = false;
      this.#runEnd = Infinity;
    }
  }

  /** Returns whether the run's end has been reached. */
  #advance(deadline: number, stopWhenIdle: boolean): boolean {
    const paused = this.#paused.length > 0;
    // Where the host does not tell that a promise has been settled, any event may have done it, and so is a whole turn.
    this.#turnOver = paused || (this.#awaitsPromise && !onAnyPromiseSettled);
    return !paused && this.#runEvents(deadline, stopWhenIdle);
  }

  #stepWithinEvent(deadline: number): void {
    const spending = this.#spending;
    this.#spending = true;
    try {
      this.#runEvents(deadline, false);
    } finally {
      this.#spending = spending;
    }
  }

  /**
   * Returns true at the end, and false when the turn is over. The usual cases are written out, because the engine inlines
   * only so much into one function, and a call costs as much as any of them. It is a closure because, while a process has
   * only one, the engine compiles the clock's address into it.
   */
  readonly #runEvents = (deadline: number, stopWhenIdle: boolean): boolean => {
    const line = this.#line;
    for (let budget = this.eventsPerTurn; this.now <= deadline;) {
      const task = this.#firstTask;
      if (task !== undefined) {
        task.posted = false;
        if (task.next === undefined) this.#firstTask = undefined;
        else this.#promote(task);
        task.callback();
      } else {
        if (this.#foreground === 0 && stopWhenIdle && this.#atRest) return true;
        const { first } = this.#heap;
        let alarm = line.later;
        if (first !== undefined && (alarm === line || first.time <= alarm.time)) alarm = this.#earliestAlarm();
        if (alarm === line || alarm.time > deadline) {
          this.now = deadline;
          return true;
        }
        if (alarm.slot === IN_LINE) (line.later = alarm.later).earlier = line;
        else this.#heap.remove(alarm);
        alarm.slot = NOT_SET;
        this.#foreground -= alarm.weight;
        this.now = alarm.time;
        alarm.work.run();
      }
      if ((--budget <= 0 || this.#turnOver) && !this.#spending) return false;
    }
    return true;
  };

  #append(first: Task, task: Task): void {
    (this.#lastTask ?? first).next = task;
    this.#lastTask = task;
  }

  #promote(first: Task): void {
    this.#firstTask = first.next;
    if (first.next === this.#lastTask) this.#lastTask = undefined;
    first.next = undefined;
  }

  /** Gives the line's own alarm if none is set. */
  #earliestAlarm(): Alarm {
    const line = this.#line;
    const { first } = this.#heap;
    return first !== undefined && (line.later === line || precedes(first, line.later)) ? first : line.later;
  }

  /** Finds the last alarm of the line that is due no later than that one. */
  #overtake({ time }: Alarm): Alarm {
    let earlier = this.#line.earlier;
    while (earlier.time > time) {
      const overtaken = earlier;
      earlier = overtaken.earlier;
      if (++overtaken.overtakings === MOST_OVERTAKINGS) this.#moveToHeap(overtaken);
    }
    return earlier;
  }

  #moveToHeap(alarm: Alarm): void {
    leaveLine(alarm);
    this.#heap.add(alarm);
  }
}

function leaveLine({ earlier, later }: Alarm): void {
  earlier.later = later;
  later.earlier = earlier;
}
