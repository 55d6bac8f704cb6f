// Usage: boards idle | chain BOARDS   Prints its figures as JSON.
import { Ixdp425 } from '@ixp400/boards';
import { Clock } from '@ixp400/ixp4xx';
import { createSdk, type Sdk } from '@ixp400/sdk';

const IDLE_BOARDS = 10;
/** Frames times boards, so that every length of chain does the same work. */
const CROSSINGS = 900_000;

function idle(): { megabytes: number; milliseconds: number } {
  const make = (): Sdk => createSdk(new Ixdp425().osal);
  // The first board of a process also pays for compiling the constructors.
  make();
  const before = process.memoryUsage.rss();
  const start = performance.now();
  const sdks = Array.from({ length: IDLE_BOARDS }, make);
  const milliseconds = (performance.now() - start) / sdks.length;
  return { megabytes: (process.memoryUsage.rss() - before) / 2 ** 20 / sdks.length, milliseconds };
}

function bridgeOn(clock: Clock): Ixdp425 {
  const board = new Ixdp425({ clock });
  const sdk = createSdk(board.osal);
  sdk.startEthernet([0, 1]);
  sdk.ethAcc.portRxCallbackRegister(0, (frame) => sdk.ethAcc.portTxFrameSubmit(1, frame));
  sdk.ethAcc.portRxCallbackRegister(1, (frame) => sdk.ethAcc.portTxFrameSubmit(0, frame));
  return board;
}

async function chain(length: number): Promise<{ nanoseconds: number }> {
  const clock = new Clock();
  const boards = Array.from({ length }, () => bridgeOn(clock));
  for (let index = 1; index < length; index++) boards[index - 1].ethernet[1].connect(boards[index].ethernet[0]);
  const exit = boards[length - 1].ethernet[1];
  const send = async (count: number): Promise<void> => {
    const expected = exit.counters.received + count;
    boards[0].ethernet[0].generate({ bytes: 64, count });
    await clock.run();
    if (exit.counters.received !== expected) throw new Error('the chain lost frames');
  };

  await clock.run();
  // The first frames are learned from, and have the engine compile the data path.
  await send(CROSSINGS / length / 3);
  const start = performance.now();
  await send(CROSSINGS / length);
  return { nanoseconds: ((performance.now() - start) * 1e6) / CROSSINGS };
}

console.log(JSON.stringify(process.argv[2] === 'idle' ? idle() : await chain(Number(process.argv[3]))));
