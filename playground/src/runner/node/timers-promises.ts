import timers from './timers.js';

const setTimeout = <Value>(milliseconds?: number, value?: Value): Promise<Value | undefined> =>
  new Promise((resolve) => timers.setTimeout(() => resolve(value), milliseconds));

export default { setTimeout, setImmediate: <Value>(value?: Value) => setTimeout(0, value) };
