// All that the clock knows of Node.js. None of it moves virtual time.
import { readdirSync, readFileSync } from 'node:fs';
import { setImmediate, setTimeout } from 'node:timers/promises';
import { promiseHooks } from 'node:v8';

/** A process has these open whether or not it waits for anything. */
const ALWAYS_OPEN = new Set(['Immediate', 'PipeWrap', 'TTYWrap', 'MessagePort', 'FSEventWrap']);
const LOOK_MILLISECONDS = 2;
const QUIET_MILLISECONDS = 150;
/** Looking costs less than this share of a core, and a job in the thread pool more. */
const WORKING_SHARE = 0.25;

/** What belongs to the process, and so to all of its clocks. */
const shared = { ownTimers: 0, reminders: new Set<WeakRef<() => void>>() };

/** Lets promises continue, and the host serve its signals and sockets. */
export const nextTurn: () => Promise<void> = setImmediate;

/** Calls back, at once, whenever any promise is resolved. It gives the function that ends this. */
export const onAnyPromiseSettled: ((listener: () => void) => () => void) | undefined = (listener) =>
  promiseHooks.onSettled(listener) as () => void;

export function warn(message: string): void {
  process.emitWarning(message);
}

/** Where a log goes by default. */
export function logLine(line: string): void {
  process.stderr.write(`${line}\n`);
}

/** Calls back when the process is about to end for lack of work, if the function has been kept until then. */
export const beforeExit: ((reminder: () => void) => void) | undefined = (reminder) => {
  const { reminders } = shared;
  if (reminders.size === 0) process.once('beforeExit', () => reminders.forEach((each) => each.deref()?.()));
  for (const each of reminders) if (!each.deref() && reminders.size > 1) reminders.delete(each);
  reminders.add(new WeakRef(reminder));
};

function awaitsSomething(): boolean {
  const resources = process.getActiveResourcesInfo().filter((name) => !ALWAYS_OPEN.has(name));
  return resources.length > shared.ownTimers;
}

function cpuMilliseconds(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

/** On a busy machine a job may get too little of a core to show. Linux still tells that its thread wants to run. */
function anotherThreadRuns(): boolean {
  try {
    const others = readdirSync('/proc/self/task').filter((thread) => Number(thread) !== process.pid);
    return others.some((thread) => readFileSync(`/proc/self/task/${thread}/stat`, 'latin1').includes(') R '));
  } catch {
    return false;
  }
}

/**
 * Waits until something holds, for as long as the host has a request, a timer or a socket open, reads its input, or computes.
 *
 * @returns Whether it holds.
 */
export async function waitForHost(holds: () => boolean, mostMilliseconds: number): Promise<boolean> {
  const start = performance.now();
  let quiet = { since: start, cpu: cpuMilliseconds() };
  for (let now = start; now - start < mostMilliseconds; now = performance.now()) {
    await nextTurn();
    if (holds()) return true;
    const lasted = now - quiet.since;
    if (awaitsSomething() || lasted >= QUIET_MILLISECONDS) {
      const works =
        awaitsSomething() ||
        cpuMilliseconds() - quiet.cpu > WORKING_SHARE * lasted ||
        anotherThreadRuns() ||
        process.stdin.readableFlowing === true;
      if (!works) return false;
      quiet = { since: now, cpu: cpuMilliseconds() };
    }
    shared.ownTimers++;
    await setTimeout(Math.min(LOOK_MILLISECONDS + (now - start) / 10, 50));
    shared.ownTimers--;
  }
  return holds();
}
