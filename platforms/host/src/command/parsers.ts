import type { Impairments } from '@ixp400/boards';
import { InvalidArgumentError } from 'commander';

const SECONDS_PER_UNIT: Readonly<Record<string, number>> = {
  ns: 1e-9,
  us: 1e-6,
  µs: 1e-6,
  ms: 1e-3,
  s: 1,
  m: 60,
  min: 60,
  h: 3600,
};
const LONGEST_RUN_SECONDS = 104 * 86_400;

/** Refuses an option's value. The sentence says what to give instead. */
export function refuseValue(advice: string): never {
  throw new InvalidArgumentError(advice);
}

/** Makes a parser of whole numbers in a range, in decimal or with `0x`. */
export function integerFrom(min: number, max: number): (text: string) => number {
  return (text) => {
    const value = /^(-?\d+|0x[\da-f]+)$/i.test(text.trim()) ? Number(text) : NaN;
    return value >= min && value <= max ? value : refuseValue(`Give a whole number from ${min} to ${max}.`);
  };
}

/** Parses a chance from 0 to 1, or a percentage. */
export function parseChance(text: string): number {
  const value = text.trim() === '' ? NaN : text.endsWith('%') ? Number(text.slice(0, -1)) / 100 : Number(text);
  return value >= 0 && value <= 1 ? value : refuseValue('Give a chance from 0 to 1, or a percentage such as 2%.');
}

/** Parses a length of time such as `2s` or `500ms` into seconds. A bare number is seconds. */
export function parseSeconds(text: string): number {
  const [, amount, unit = 's'] = /^(\d+\.?\d*|\.\d+)\s*(ns|us|µs|ms|s|min|m|h)?$/.exec(text.trim()) ?? [];
  const seconds = Number(amount) * SECONDS_PER_UNIT[unit];
  return seconds > 0 && seconds <= LONGEST_RUN_SECONDS
    ? seconds
    : refuseValue('Give a time such as 2s or 500ms, up to 104 days.');
}

/** Makes a parser for an option that may be repeated, and gathers its values in an array. */
export function repeated<T>(parse: (text: string) => T): (text: string, earlier?: T[]) => T[] {
  return (text, earlier = []) => [...earlier, parse(text)];
}

/** Makes a parser of `PORT=VALUE`, or of a bare `VALUE` for the usual port, that may be repeated. */
export function byPort<T>(
  parse: (text: string) => T,
): (text: string, earlier?: Record<string, T>) => Record<string, T> {
  return (text, earlier = {}) => {
    // Only what looks like a port is taken for one, so that a file may have = in its name.
    const [, port = '', value = text] = /^(\d+|(?:atm|cells|console|flash|line|usb|voice)\d*)=(.*)$/s.exec(text) ?? [];
    if (value === '') refuseValue(`Put something after ${port}=.`);
    if (Object.hasOwn(earlier, port)) refuseValue('Give each port once.');
    return { ...earlier, [port]: parse(value) };
  };
}

/** Parses `loss=1%,corruption=0.001,delay=5ms`. */
export function parseImpairments(text: string): Impairments {
  const impairments: Impairments = {};
  for (const part of text.split(',')) {
    const [name, value = ''] = part.trim().split('=');
    if (name === 'loss' || name === 'corruption') impairments[name] = parseChance(value);
    else if (name === 'delay' && parseSeconds(value) <= 10) impairments.delayMilliseconds = 1000 * parseSeconds(value);
    else refuseValue('Give any of loss=1%,corruption=0.1%,delay=5ms, with a delay of up to 10s.');
  }
  return impairments;
}
