// Libraries look for these as they load, so the worker imports this first.
import { Buffer } from 'node:buffer';
import console from './console.js';
import process from './process.js';
import timers from './timers.js';

Object.assign(globalThis, timers, { global: globalThis, process, Buffer });
Object.assign(globalThis.console, console);
