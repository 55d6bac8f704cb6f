/** The browser's own timers, which keep no program alive. */
export const hostTimers: Pick<Window, 'setTimeout' | 'setInterval' | 'clearTimeout'> = {
  setTimeout: self.setTimeout.bind(self),
  setInterval: self.setInterval.bind(self),
  clearTimeout: self.clearTimeout.bind(self),
};
