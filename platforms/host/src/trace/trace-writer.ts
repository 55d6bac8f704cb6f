import type { Board } from '@ixp400/boards';
import { hex, Interrupt, npeMessageName } from '@ixp400/ixp4xx';
import type { Summary } from '../codelet/summary.js';
import type { OutputStream } from '../files/output-stream.js';
import type { BoardListener, RunWriter } from '../observation/events.js';

const INTERRUPT_NAMES = new Map<number, string>(Object.entries(Interrupt).map(([name, line]) => [line, name]));
const PENDING_CHARACTERS = 1 << 15;

function microseconds(nanoseconds: number): number {
  return nanoseconds / 1000;
}

/** Writes Chrome's JSON trace events, one to a line, as they happen. Each board is a process. */
export class TraceWriter implements RunWriter {
  readonly #output: OutputStream;
  #pending = '{"displayTimeUnit":"ns","traceEvents":[';
  #separator = '\n';
  #journeys = 0;

  constructor(output: OutputStream) {
    this.#output = output;
  }

  listenTo({ chip, clock }: Board, pid: number): BoardListener {
    const tracks = new Map<string, number>();
    const track = (name: string): number => {
      let tid = tracks.get(name);
      if (tid !== undefined) return tid;
      tracks.set(name, (tid = 100 * pid + tracks.size));
      this.#add({ ph: 'M', name: 'thread_name', pid, tid, args: { name } });
      return tid;
    };
    const instant = (cat: string, trackName: string, name: string, args?: object): void =>
      this.#add({ ph: 'i', s: 't', cat, name, ts: microseconds(clock.now), pid, tid: track(trackName), args });
    this.#add({ ph: 'M', name: 'process_name', pid, args: { name: `${chip.part.name.toUpperCase()} board` } });

    return {
      queueChanged: ({ name }, _added, _entry, entries) =>
        this.#add({ ph: 'C', cat: 'queue', name, ts: microseconds(clock.now), pid, args: { entries } }),
      message: (npe, toNpe, first, second) =>
        instant('message', `messages ${toNpe ? 'to' : 'from'} ${chip.npes[npe].name}`, npeMessageName(first), {
          words: `${hex(first)} ${hex(second)}`,
        }),
      interrupt: (line) =>
        instant('interrupt', 'interrupts', INTERRUPT_NAMES.get(line) ?? `interrupt ${line}`, { line }),
      callback: (name, bytes) => {
        if (bytes === undefined) instant('callback', 'queue callbacks', name);
        else instant('callback', 'client callbacks', name, { bytes });
      },
      frame: (port, direction, bytes, start) => {
        const [ts, dur] = [microseconds(start), microseconds(clock.now - start)];
        const tid = track(`Ethernet ${port} ${direction}`);
        this.#add({ ph: 'X', cat: 'wire', name: 'frame', ts, dur, pid, tid, args: { bytes } });
      },
      // An event for each cell would bury the rest. Their PDUs have journeys.
      cells: () => undefined,
      journeyEnded: ({ from, to, stages, end }) => {
        const [id2, tid] = [{ local: hex(++this.#journeys) }, track('interrupts')];
        const mark = (ph: 'b' | 'e', name: string, time: number): void =>
          this.#add({ ph, cat: 'journey', name, id2, ts: microseconds(time), pid, tid });
        mark('b', `${from} → ${to}`, stages[0].start);
        stages.forEach(({ name, start }, index) => {
          mark('b', name, start);
          mark('e', name, stages.at(index + 1)?.start ?? end);
        });
        mark('e', `${from} → ${to}`, end);
      },
    };
  }

  finish({ codelet, mode, chip }: Summary): void {
    this.#pending += `\n],"otherData":${JSON.stringify({ codelet, mode, chip })}}\n`;
    this.#flush();
  }

  #add(event: object): void {
    this.#pending += this.#separator + JSON.stringify(event);
    this.#separator = ',\n';
    if (this.#pending.length >= PENDING_CHARACTERS) this.#flush();
  }

  #flush(): void {
    this.#output.write(Buffer.from(this.#pending));
    this.#pending = '';
  }
}
