// Runs one machine in step with the wall clock, until it ends or the page terminates the worker.
import { printable } from '@ixp400/host';
import type { Machine } from '@ixp400/machine';
import { checkLinuxBegan } from '../../../codelets/cli/src/boot/guest-files.js';
import { Pacer } from '../../../platforms/host/src/codelet/pacer.js';
import { makeMachine } from './make-machine.js';
import type { BootRequest, FromWorker, ToWorker } from './messages.js';
import { ProgressLog } from './progress-log.js';

const BATCH_MILLISECONDS = 16;
/** The time is told this often when there is nothing else to tell. */
const QUIET_MILLISECONDS = 250;
/** Software that polls a button, or waits out its bouncing, would miss a quick click. */
const SHORTEST_PRESS_NANOSECONDS = 200e6;
/** Once the core has stopped, its UART gets this long to send what it holds. */
const LAST_WORDS = { milliseconds: 100 };

function tell(message: FromWorker): void {
  postMessage(message);
}

/** Returns what presses a button, and lets it go. */
function fingerOn(machine: Machine, name: string): (down: boolean) => void {
  const { clock } = machine.board;
  const button = machine.button(name);
  const release = clock.createAlarm(() => (button.pressed = false));
  let pressedAt = 0;
  return (down) => {
    if (down) {
      release.cancel();
      pressedAt = clock.now;
      button.pressed = true;
    } else {
      release.at(pressedAt + SHORTEST_PRESS_NANOSECONDS);
    }
  };
}

/** Keeps the page up to date, and returns what does so at once. */
function reportProgress(machine: Machine): () => void {
  let due = false;
  const report = (): void => {
    due = false;
    tell({ kind: 'progress', ...log.take() });
  };
  const log = new ProgressLog(machine, () => {
    if (!due) setTimeout(report, BATCH_MILLISECONDS);
    due = true;
  });
  setInterval(report, QUIET_MILLISECONDS);
  return report;
}

async function boot(request: BootRequest): Promise<void> {
  const { machine, options } = await makeMachine(request, (line) => tell({ kind: 'notice', line: printable(line) }));
  const { clock, description, chip, leds, buttons } = machine.board;
  const pacer = new Pacer(clock);
  const fingers = new Map([...buttons.keys()].map((name) => [name, fingerOn(machine, name)]));
  addEventListener('message', ({ data }: MessageEvent<ToWorker>) => {
    if (data.kind === 'keys') pacer.arrive(() => machine.serial.write(data.bytes));
    if (data.kind === 'button') pacer.arrive(() => fingers.get(data.name)?.(data.down));
  });
  const report = reportProgress(machine);
  tell({
    kind: 'started',
    name: description.name,
    chip: chip.part.name,
    leds: [...leds.keys()],
    buttons: [...fingers.keys()],
  });

  try {
    while (!machine.ended) {
      await pacer.sleep(clock.now + QUIET_MILLISECONDS * 1e6);
      await pacer.catchUp(Infinity, () => machine.ended !== undefined);
    }
    await machine.run(LAST_WORDS);
  } finally {
    report();
  }
  if (options.kernel !== undefined && machine.ended === 'halted') checkLinuxBegan(options, machine);
  tell({ kind: 'ended', ending: machine.ended });
}

addEventListener('message', ({ data }: MessageEvent<ToWorker>) => {
  if (data.kind !== 'boot') return;
  boot(data).catch((error: unknown) =>
    tell({ kind: 'failed', message: printable(error instanceof Error ? error.message : String(error)) }),
  );
});
