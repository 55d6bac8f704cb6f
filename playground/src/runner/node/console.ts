import process from './process.js';
import { format, inspect } from './util.js';

const out = (...values: unknown[]): void => void process.stdout.write(`${format(...values)}\n`);
const error = (...values: unknown[]): void => void process.stderr.write(`${format(...values)}\n`);

/** Node.js's own formatter prints the values, so they look as they do there. A table is printed as its data. */
export default {
  log: out,
  info: out,
  debug: out,
  table: (data: unknown) => out(data),
  dir: (value: unknown, options: object = {}) => out(inspect(value, options)),
  warn: error,
  error,
  trace: error,
  assert: (holds: unknown, ...values: unknown[]) => {
    if (!holds) error(values.length > 0 ? `Assertion failed: ${format(...values)}` : 'Assertion failed');
  },
};
