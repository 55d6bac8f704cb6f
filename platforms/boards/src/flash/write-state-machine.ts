import type { Clock } from '@ixp400/ixp4xx';

/** The bits of the status register. */
export const Status = {
  Locked: 1 << 1,
  ProgramSuspended: 1 << 2,
  ProgramError: 1 << 4,
  EraseError: 1 << 5,
  EraseSuspended: 1 << 6,
  Ready: 1 << 7,
} as const;

/** How long an operation takes and, if it can be suspended, how long that takes and the status bit that shows it. */
export interface Operation {
  readonly nanoseconds: number;
  readonly suspension?: { readonly nanoseconds: number; readonly status: number };
}

interface Job {
  readonly operation: Operation;
  /** Is given the share of the work that was done. */
  readonly finish: (share: number) => void;
  /** The time that it still needs, counted from when it last started. */
  remaining: number;
}

/** The part of a flash that takes time. It needs no event: {@link catchUp} works out what has happened meanwhile. */
export class WriteStateMachine {
  readonly #clock: Clock;
  /** A program can be suspended within a suspended erase. */
  readonly #suspended: Job[] = [];
  #running: Job | undefined;
  #startedAt = 0;
  #suspendsAt = Infinity;

  constructor(clock: Clock) {
    this.#clock = clock;
  }

  get busy(): boolean {
    return this.#running !== undefined;
  }

  /** When the running job ends or is suspended. */
  get nextChange(): number {
    return this.#running ? Math.min(this.#startedAt + this.#running.remaining, this.#suspendsAt) : Infinity;
  }

  /** The status bits of what is suspended. */
  get suspensions(): number {
    return this.#suspended.reduce((bits, { operation }) => bits | (operation.suspension?.status ?? 0), 0);
  }

  start(operation: Operation, finish: Job['finish']): void {
    this.#run({ operation, finish, remaining: operation.nanoseconds });
  }

  suspend(): void {
    const latency = this.#running?.operation.suspension?.nanoseconds ?? Infinity;
    this.#suspendsAt = Math.min(this.#suspendsAt, this.#clock.now + latency);
  }

  resume(): void {
    this.#run(this.#suspended.pop());
  }

  /** Leaves each job done as far as it has come. */
  cutShort(): void {
    if (this.#running) this.#running.remaining -= this.#clock.now - this.#startedAt;
    for (const { operation, finish, remaining } of [...this.#suspended, ...(this.#running ? [this.#running] : [])])
      if (operation.suspension) finish(1 - remaining / operation.nanoseconds);
    this.abandon();
  }

  abandon(): void {
    this.#running = undefined;
    this.#suspended.length = 0;
  }

  catchUp(): void {
    const job = this.#running;
    if (!job || this.#clock.now < this.nextChange) return;
    const endsAt = this.#startedAt + job.remaining;
    this.#running = undefined;
    if (endsAt <= this.#suspendsAt) {
      job.finish(1);
    } else {
      job.remaining = endsAt - this.#suspendsAt;
      this.#suspended.push(job);
    }
  }

  #run(job: Job | undefined): void {
    this.#running = job;
    this.#startedAt = this.#clock.now;
    this.#suspendsAt = Infinity;
  }
}
