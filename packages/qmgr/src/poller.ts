import type { Osal, Timer } from '@ixp400/osal';
import type { Dispatcher, Loop } from './dispatcher.js';

/** A sticky notification whose cause never goes is not waited for beyond this many polls. */
const MOST_FUTILE_POLLS = 1000;

/** Drives a dispatcher from a background timer, which keeps a run alive only while a notification waits for it. */
export function startPolling(
  osal: Osal,
  dispatcher: Dispatcher,
  loop: Loop,
  microseconds: number,
  name: string,
): Timer {
  let awaited = false;
  let futilePolls = 0;
  const poll = (): void => {
    const wasAwaited = awaited;
    awaited = false;
    dispatcher.poll(loop, 0);
    dispatcher.poll(loop, 1);
    if (wasAwaited) futilePolls = dispatcher.hasWork ? futilePolls + 1 : 0;
  };
  const workWaits = (): boolean => {
    awaited = true;
    return futilePolls < MOST_FUTILE_POLLS && dispatcher.hasWork;
  };
  return osal.repeatingTimerSchedule(microseconds / 1000, poll, { name, background: true, workWaits });
}
