import { EventEmitter } from 'node:events';

type Stream = 'stdout' | 'stderr';

/** What the worker does for the program. */
export const surroundings: { write(stream: Stream, text: string): unknown; exit(): void } = {
  write: () => undefined,
  exit: () => undefined,
};

class StandardStream extends EventEmitter {
  readonly isTTY = false;
  readonly writableLength = 0;
  readonly fd: number;
  readonly #name: Stream;
  readonly #decoder = new TextDecoder();

  constructor(name: Stream, fd: number) {
    super();
    this.#name = name;
    this.fd = fd;
  }

  write(data: string | Uint8Array, ...rest: unknown[]): boolean {
    surroundings.write(this.#name, typeof data === 'string' ? data : this.#decoder.decode(data, { stream: true }));
    const done = rest.at(-1);
    if (typeof done === 'function') queueMicrotask(done as () => void);
    return true;
  }
}

const NANOSECONDS_PER_SECOND = 1e9;
const nanoseconds = (): number => Math.round(performance.now() * 1e6);

function hrtime([seconds, rest] = [0, 0]): number[] {
  const passed = nanoseconds() - seconds * NANOSECONDS_PER_SECOND - rest;
  return [Math.floor(passed / NANOSECONDS_PER_SECOND), passed % NANOSECONDS_PER_SECOND];
}

class Process extends EventEmitter {
  readonly argv = ['node', 'program.ts'];
  readonly execArgv = [];
  readonly env = {};
  readonly versions = {};
  readonly platform = 'browser';
  readonly pid = 1;
  readonly stdout = new StandardStream('stdout', 1);
  readonly stderr = new StandardStream('stderr', 2);
  exitCode: number | undefined;
  readonly cwd = (): string => '/work';
  readonly hrtime = Object.assign(hrtime, { bigint: (): bigint => BigInt(nanoseconds()) });
  readonly nextTick = (callback: (...values: unknown[]) => void, ...values: unknown[]): void =>
    queueMicrotask(() => callback(...values));
  readonly emitWarning = (warning: string): void => void this.stderr.write(`Warning: ${warning}\n`);
  readonly exit = (code = this.exitCode): never => {
    this.exitCode = code;
    surroundings.exit();
    throw new Error('the program has exited');
  };
}

export default new Process();
