import type { Failure } from './messages.js';
import { inspect } from './node/util.js';

const MOST_CAUSES = 5;

function lineOf(thrown: unknown): number | undefined {
  if (!(thrown instanceof Error)) return undefined;
  const { loc } = thrown as { loc?: { line?: number } };
  return loc?.line ?? (Number(/program\.ts:(\d+):\d+/.exec(thrown.stack ?? '')?.[1]) || undefined);
}

function sentenceOf(thrown: unknown): string {
  if (!(thrown instanceof Error)) return inspect(thrown);
  const { status } = thrown as { status?: unknown };
  return `${thrown.name}${typeof status === 'string' ? ` ${status}` : ''}: ${thrown.message}`;
}

function causesOf(error: Error): unknown[] {
  const causes: unknown[] = [];
  const follow = (thrown: unknown): void => {
    if (!(thrown instanceof Error)) return;
    const errors: unknown[] = thrown instanceof AggregateError ? thrown.errors : [];
    for (const cause of [thrown.cause, ...errors]) {
      if (cause === undefined || cause === error || causes.includes(cause) || causes.length === MOST_CAUSES) continue;
      causes.push(cause);
      follow(cause);
    }
  };
  follow(error);
  return causes;
}

/** What a program has thrown, with the causes that its message does not already give. */
export function describeFailure(thrown: unknown): Failure {
  if (!(thrown instanceof Error)) return { message: `Uncaught ${inspect(thrown)}` };
  const causes = causesOf(thrown);
  const untold = causes.filter((cause) => !(cause instanceof Error && thrown.message.includes(cause.message)));
  return {
    message: [thrown, ...untold].map(sentenceOf).join('\nCaused by '),
    line: [thrown, ...causes].map(lineOf).find((line) => line !== undefined),
  };
}
