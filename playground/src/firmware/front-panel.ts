import { element } from '../shared/elements.js';
import type { BoardFace } from './messages.js';

/** A button that is down for as long as a pointer or a key holds it. */
function pushButton(name: string, onChange: (down: boolean) => void): HTMLButtonElement {
  const made = element('button', { type: 'button', class: 'push' }, name);
  const hold = (down: boolean): void => {
    if (down === made.classList.contains('down')) return;
    made.classList.toggle('down', down);
    onChange(down);
  };
  const onKey = (event: KeyboardEvent): void => {
    if (event.key !== ' ' && event.key !== 'Enter') return;
    event.preventDefault();
    hold(event.type === 'keydown');
  };
  made.addEventListener('keydown', onKey);
  made.addEventListener('keyup', onKey);
  made.addEventListener('pointerdown', ({ button, pointerId }) => {
    if (button !== 0) return;
    made.setPointerCapture(pointerId);
    hold(true);
  });
  for (const type of ['lostpointercapture', 'blur']) made.addEventListener(type, () => hold(false));
  // A screen reader clicks with no pointer and no key.
  made.addEventListener('click', ({ detail }) => {
    if (detail === 0) [true, false].forEach(hold);
  });
  return made;
}

/** A board's LEDs and buttons. */
export class FrontPanel {
  readonly #parent: HTMLElement;
  readonly #onButton: (name: string, down: boolean) => void;
  #leds = new Map<string, HTMLElement>();

  constructor(parent: HTMLElement, onButton: (name: string, down: boolean) => void) {
    this.#parent = parent;
    this.#onButton = onButton;
  }

  fit({ leds, buttons }: BoardFace): void {
    this.#leds = new Map(leds.map((name) => [name, element('span', { class: 'led', role: 'img' }, name)]));
    const group = (label: string, parts: HTMLElement[]): HTMLElement =>
      parts.length === 0
        ? element('span', { class: 'faint' }, `This board has no ${label}.`)
        : element('div', { class: 'toolbar', role: 'group', 'aria-label': label }, ...parts);
    const pushButtons = buttons.map((name) => pushButton(name, (down) => this.#onButton(name, down)));
    this.#parent.replaceChildren(group('LEDs', [...this.#leds.values()]), group('buttons', pushButtons));
    this.light([]);
  }

  light(lit: readonly string[]): void {
    for (const [name, led] of this.#leds) {
      led.classList.toggle('lit', lit.includes(name));
      led.ariaLabel = `${name}: ${lit.includes(name) ? 'on' : 'off'}`;
    }
  }

  /** Leaves the LEDs as the guest left them. */
  freeze(): void {
    for (const button of this.#parent.querySelectorAll('button')) button.disabled = true;
  }

  clear(): void {
    this.#leds.clear();
    this.#parent.replaceChildren();
  }
}
