import type { BoardPicture, NpePicture, PortPicture, QueuePicture, Step } from '../runner/picture.js';
import { element } from '../shared/elements.js';

/** What is drawn before there is a board. */
const BLANK: BoardPicture = {
  number: 0,
  name: '',
  part: 'IXP4xx',
  nanoseconds: 0,
  ports: [0, 1].map((port) => ({ name: `Ethernet ${port}`, npe: port + 1, note: '', rx: 0, tx: 0 })),
  npes: ['A', 'B', 'C'].map((letter) => ({ name: `NPE ${letter}`, running: false, given: 0, taken: 0 })),
  queues: [],
  core: { interrupts: 0, callbacks: 0 },
  drops: [],
};

const count = (value: number): string => value.toLocaleString('en');
const counted = (value: number, noun: string): string => `${count(value)} ${noun}${value === 1 ? '' : 's'}`;
const span = (name: string, ...children: (Node | string)[]): HTMLElement =>
  element('span', { class: name }, ...children);
const box = (name: string, ...children: (Node | string)[]): HTMLElement => element('div', { class: name }, ...children);

export function formatTime(nanoseconds: number): string {
  const [scale, unit] = nanoseconds < 1e6 ? [1e3, 'µs'] : nanoseconds < 1e9 ? [1e6, 'ms'] : [1e9, 's'];
  return `${(nanoseconds / scale).toFixed(3)} ${unit}`;
}

/** What has gone towards the core, which is drawn lowest, and away from it. */
function flow(inward: number, outward: number): HTMLElement {
  const way = (name: string, arrow: string, value: number): HTMLElement =>
    span(
      `way ${value > 0 ? 'used' : ''}`,
      element('span', { 'aria-hidden': 'true', class: 'arrow' }, arrow),
      count(value),
      span('unseen', ` ${name}`),
    );
  return box('flow', way('in', '↓', inward), way('out', '↑', outward));
}

class BoardDrawing {
  readonly #board: BoardPicture;
  readonly #step: Step | undefined;

  constructor(board: BoardPicture, step: Step | undefined) {
    this.#board = board;
    this.#step = step?.board === board.number ? step : undefined;
  }

  draw(numbered: boolean): HTMLElement {
    const { number, name, part, ports, npes, queues, core } = this.#board;
    const total = (way: 'given' | 'taken'): number => npes.reduce((sum, npe) => sum + npe[way], 0);
    const portsOf = (npe: number): HTMLElement => {
      const own = ports.filter((port) => port.npe === npe).map((port) => this.#port(port));
      const unused = this.#block('', 'port idle', npe === 0 ? 'UTOPIA, HSS' : 'No port', '');
      return box('ports', ...(own.length > 0 ? own : [box('line', unused, flow(0, 0))]));
    };
    const inUse = queues.toSorted((one, other) => one.name.localeCompare(other.name, 'en', { numeric: true }));
    const manager = box(
      `block manager ${inUse.length > 0 ? '' : 'idle'}`,
      element('b', {}, 'Queue manager'),
      inUse.length > 0 ? box('queues', ...inUse.map((queue) => this.#queue(queue))) : span('note', 'no queue in use'),
    );
    const work = `${counted(core.interrupts, 'interrupt')} · ${counted(core.callbacks, 'callback')}`;
    return element(
      'figure',
      { class: 'board' },
      ...(numbered ? [element('figcaption', {}, `Board ${number}: ${name}`)] : []),
      box('row', ...npes.map((_, index) => portsOf(index))),
      box(
        'die',
        box('row', ...npes.map((npe) => this.#npe(npe))),
        manager,
        flow(total('given'), total('taken')),
        this.#block('core', `core ${number > 0 ? '' : 'idle'}`, 'XScale core', number > 0 ? work : 'your program'),
        span('part', part),
      ),
      this.#drops(),
    );
  }

  #marked(place: string, drawn: HTMLElement): HTMLElement {
    if (this.#step?.place !== place) return drawn;
    drawn.setAttribute('aria-current', 'step');
    drawn.classList.toggle('dropped', this.#step.dropped);
    return drawn;
  }

  #block(place: string, kind: string, name: string, note: string): HTMLElement {
    return this.#marked(place, box(`block ${kind}`, element('b', {}, name), span('note', note)));
  }

  #port({ name, note, rx, tx }: PortPicture): HTMLElement {
    const lost = this.#board.drops.reduce((sum, drop) => sum + (drop.place === name ? drop.count : 0), 0);
    const block = this.#block(name, `port ${rx + tx > 0 ? '' : 'idle'}`, name, note);
    if (lost > 0) block.append(span('lost', `${count(lost)} dropped`));
    return box('line', block, flow(rx, tx));
  }

  #npe({ name, running, image, given, taken }: NpePicture): HTMLElement {
    const service = image?.replace(/^NPE._/, '').replaceAll('_', ' ') ?? 'running';
    const block = this.#block(name, `npe ${running ? '' : 'idle'}`, name, running ? service : 'stopped');
    return box('line', block, flow(given, taken));
  }

  #queue({ id, name, role, capacity, depth, deepest, starved }: QueuePicture): HTMLElement {
    // A free queue is at its best when it is full.
    const isFree = role === 'free';
    const strained = isFree ? starved : depth === capacity;
    const bar = box('bar');
    bar.style.setProperty('--depth', `${(100 * depth) / capacity}%`);
    bar.style.setProperty('--deepest', `${isFree ? 0 : (100 * deepest) / capacity}%`);
    const row = box(
      `queue ${isFree ? 'free' : ''} ${strained ? 'strained' : ''} ${deepest > 0 ? '' : 'idle'}`,
      span('name', name),
      span('depth', `${depth}/${capacity}`),
      bar,
    );
    row.title = `Queue ${id}. It has held at most ${deepest}.`;
    return this.#marked(`queue ${id}`, row);
  }

  #drops(): HTMLElement {
    const { drops, number } = this.#board;
    if (number === 0) return box('hint', 'Run shows the chip at work. Step follows one frame through it.');
    if (drops.length === 0) return box('hint', 'The hardware has dropped nothing.');
    const rows = drops.map(({ count: lost, place, cause, meaning }) =>
      element(
        'li',
        {},
        element('b', {}, count(lost)),
        element('div', {}, element('code', {}, cause), ` on ${place}. `, span('faint', meaning)),
      ),
    );
    return element('ul', { class: 'drops', 'aria-label': 'Drops' }, ...rows);
  }
}

/** Draws the boards, and marks the place that a step has reached. */
export function drawBoards(parent: HTMLElement, boards: readonly BoardPicture[], step?: Step): void {
  const numbered = boards.some(({ number }) => number > 1);
  const shown = boards.length > 0 ? boards : [BLANK];
  parent.replaceChildren(...shown.map((board) => new BoardDrawing(board, step).draw(numbered)));
  const marked = parent.querySelector('[aria-current]')?.getBoundingClientRect();
  const { top, bottom } = parent.getBoundingClientRect();
  // Only the panel scrolls, so that the Step button stays where it is.
  if (marked && (marked.top < top || marked.bottom > bottom)) parent.scrollTop += marked.top - (top + bottom) / 2;
}
