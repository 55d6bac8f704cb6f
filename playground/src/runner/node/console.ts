import process from './process.js';
import { format, inspect } from './util.js';

const GROUP_INDENT = '  ';
const counts = new Map<string, number>();
const startTimes = new Map<string, number>();
let indent = '';

const lines = (values: unknown[]): string => `${indent}${format(...values).replaceAll('\n', `\n${indent}`)}\n`;
const out = (...values: unknown[]): void => void process.stdout.write(lines(values));
const error = (...values: unknown[]): void => void process.stderr.write(lines(values));

function group(...label: unknown[]): void {
  if (label.length > 0) out(...label);
  indent += GROUP_INDENT;
}

function count(label = 'default'): void {
  counts.set(label, (counts.get(label) ?? 0) + 1);
  out('%s: %d', label, counts.get(label));
}

function timeLog(label = 'default', ...values: unknown[]): void {
  const start = startTimes.get(label);
  if (start === undefined) process.emitWarning(`No such label '${label}' for console.time()`);
  else out('%s: %dms', label, Number((performance.now() - start).toFixed(3)), ...values);
}

/** Node.js's own formatter prints the values, so they look as they do there. A table is printed as its data. */
export default {
  log: out,
  info: out,
  debug: out,
  dirxml: out,
  table: (data: unknown) => out(data),
  dir: (value: unknown, options: object = {}) => out(inspect(value, options)),
  warn: error,
  error,
  trace: error,
  assert: (holds: unknown, ...values: unknown[]) => {
    if (!holds) error(values.length > 0 ? `Assertion failed: ${format(...values)}` : 'Assertion failed');
  },
  group,
  groupCollapsed: group,
  groupEnd: () => void (indent = indent.slice(GROUP_INDENT.length)),
  count,
  countReset: (label = 'default') => void counts.delete(label),
  time: (label = 'default') => void startTimes.set(label, performance.now()),
  timeLog,
  timeEnd: (label = 'default') => {
    timeLog(label);
    startTimes.delete(label);
  },
};
