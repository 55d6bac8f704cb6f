// Libraries look for these as they load, so the worker imports this first.
import { Buffer } from 'node:buffer';
import console from './console.js';
import process from './process.js';
import timers from './timers.js';

Object.assign(globalThis, timers, { global: globalThis, process, Buffer });
Object.assign(globalThis.console, console);

// Node.js takes any Uint8Array in these, and the library only a Buffer.
const methods = Buffer.prototype as Record<string, (this: Buffer, ...values: unknown[]) => unknown>;
for (const name of ['equals', 'copy', 'indexOf', 'lastIndexOf']) {
  const method = methods[name];
  methods[name] = function (other, ...rest): unknown {
    const taken = other instanceof Uint8Array ? Buffer.from(other.buffer, other.byteOffset, other.length) : other;
    return method.call(this, taken, ...rest);
  };
}
