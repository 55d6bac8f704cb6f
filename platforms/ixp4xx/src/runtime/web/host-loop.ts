// All that the clock knows of a browser. None of it moves virtual time.

/** A browser lets all promises continue after each listener of an event, so one message makes this many turns. */
const TURNS_PER_MESSAGE = 128;
/** After this long, the rest of a message's turns are passed over, so that the page's own events are served. */
const MESSAGE_MILLISECONDS = 4;
const LOOK_MILLISECONDS = 2;
/** A browser does not tell whether it has a request or a timer open, so it is taken to be at work for this long. */
const PATIENCE_MILLISECONDS = 2000;

/** What belongs to the page or the worker, and so to all of its clocks. */
const shared = {
  port: undefined as { postMessage(message: null): void } | undefined,
  waiting: [] as (() => void)[],
  messageDue: false,
  messageStart: 0,
};

function postMessage(): void {
  shared.messageDue = true;
  (shared.port ??= openChannel()).postMessage(null);
}

function openChannel(): typeof shared.port & object {
  const { port1, port2 } = new MessageChannel();
  const listen = (listener: () => void): void => port1.addEventListener('message', listener);
  listen(() => {
    shared.messageStart = performance.now();
    endTurn();
  });
  for (let turn = 1; turn < TURNS_PER_MESSAGE; turn++) {
    listen(() => {
      if (shared.waiting.length > 0 && performance.now() - shared.messageStart < MESSAGE_MILLISECONDS) endTurn();
    });
  }
  listen(() => {
    shared.messageDue = false;
    if (shared.waiting.length > 0) postMessage();
  });
  port1.start();
  return port2;
}

function endTurn(): void {
  for (const resolve of shared.waiting.splice(0)) resolve();
}

/** Lets promises continue, and now and then the host serve its events. A timer would take 4 ms, and more in a hidden tab. */
export function nextTurn(): Promise<void> {
  if (!shared.messageDue) postMessage();
  return new Promise((resolve) => shared.waiting.push(resolve));
}

/** A browser does not tell when a promise is resolved. */
export const onAnyPromiseSettled: ((listener: () => void) => () => void) | undefined = undefined;

export function warn(message: string): void {
  console.warn(message);
}

/** Where a log goes by default. */
export function logLine(line: string): void {
  console.error(line);
}

/** A page does not end for lack of work. */
export const beforeExit: ((reminder: () => void) => void) | undefined = undefined;

/**
 * Waits a while for something to hold.
 *
 * @returns Whether it holds.
 */
export async function waitForHost(holds: () => boolean, mostMilliseconds: number): Promise<boolean> {
  const end = performance.now() + Math.min(mostMilliseconds, PATIENCE_MILLISECONDS);
  await nextTurn();
  while (!holds() && performance.now() < end) await new Promise((resolve) => setTimeout(resolve, LOOK_MILLISECONDS));
  return holds();
}
