import { FitAddon } from '@xterm/addon-fit';
import { Terminal } from '@xterm/xterm';
import '@xterm/xterm/css/xterm.css';

const SCROLLBACK_LINES = 10_000;

/** Opens a terminal that fills its parent. `onKeys` is given what is typed or pasted. */
export function openTerminal(parent: HTMLElement, onKeys: (bytes: Uint8Array) => void): Terminal {
  const { fontFamily, fontSize, color, backgroundColor } = getComputedStyle(parent);
  const terminal = new Terminal({
    fontFamily,
    fontSize: parseFloat(fontSize),
    // Any closer, and some fonts lose their underscores.
    lineHeight: 1.15,
    theme: { foreground: color, background: backgroundColor },
    scrollback: SCROLLBACK_LINES,
    // A guest's escape sequences may mark text as a link. It stays text.
    linkHandler: { activate: () => undefined },
  });
  const fit = new FitAddon();
  terminal.loadAddon(fit);
  terminal.open(parent);
  new ResizeObserver(() => fit.fit()).observe(parent);
  // Tab is the guest's, so this is the way out.
  terminal.attachCustomKeyEventHandler(({ key, shiftKey }) => !(key === 'Tab' && shiftKey));
  terminal.onData((text) => onKeys(new TextEncoder().encode(text)));
  return terminal;
}
