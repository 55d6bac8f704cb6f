// A user's program that takes each way on which a browser differs from Node.js. It imports only published modules.
import { Ixdp425 } from '@ixp400/boards';
import { CaptureReader, CaptureWriter, InputStream, LinkType, MemoryOutput } from '@ixp400/host';
import { Report } from '@ixp400/host/report';
import { Machine } from '@ixp400/machine';
import { createSdk } from '@ixp400/sdk';

export interface Files {
  captures: number[][];
  flash: number[];
}

const messageOf = (error: unknown) => (error as Error).message;

function bridge() {
  const board = new Ixdp425();
  const report = new Report(board);
  const sdk = createSdk(board.osal);
  sdk.startEthernet([0, 1]);
  sdk.ethAcc.portRxCallbackRegister(0, (frame) => sdk.ethAcc.portTxFrameSubmit(1, frame));
  return { board, report };
}

async function waits() {
  const { board } = bridge();
  const { clock, osal, ethernet } = board;
  const seen: unknown[] = [];
  const note = (outcome: unknown) => seen.push([outcome, clock.now, ethernet[1].counters.received]);
  ethernet[0].generate({ bytes: 64, count: 3000 });
  const frame = (number: number) =>
    new Promise((resolve) => ethernet[1].onFrame(() => --number === 0 && resolve(clock.now)));
  const deep = async (depth: number): Promise<unknown> => (depth === 0 ? frame(700) : await deep(depth - 1));
  note(await board.run(deep(500)));
  note(await board.run(Promise.reject(new Error('mine'))).catch(messageOf));

  // What follows an await acts at the very instant, though it is not what the run waits for.
  const follower = async () => {
    for (let round = 0; round < 3; round++) note(await frame(10));
    await osal.sleep(1);
  };
  note(await board.run(follower().then(() => 'followed')));
  note(await board.run(frame(Infinity), { milliseconds: 3 }).catch(messageOf));
  await board.run();
  const host = new Promise((resolve) => setTimeout(resolve, 300)).then(() => osal.sleep(2));
  note(await board.run(host.then(() => 'after the host')));
  const ticked = new Promise<string>((resolve) =>
    osal.repeatingTimerSchedule(7, () => resolve('ticked'), { background: true }),
  );
  note(await board.run(ticked, { seconds: 1 }));
  return seen;
}

async function crypto() {
  const board = new Ixdp425();
  const sdk = createSdk(board.osal);
  const { cryptoAcc } = sdk;
  sdk.startCrypto();
  const pool = board.osal.poolInit({ name: 'packets', count: 16, size: 128 });
  const counting = (length: number) => Uint8Array.from({ length }, (_, index) => 7 * index + 1);
  const packet = () => {
    const buffer = pool.fromBytes(counting(96));
    if (!buffer) throw new Error('the pool is empty');
    return buffer;
  };
  const results: string[] = [];
  for (const [algorithm, mode, keyBytes, ivBytes] of [
    ['aes', 'cbc', 32, 16],
    ['aes', 'ctr', 16, 16],
    ['3des', 'cbc', 24, 8],
    ['des', 'cbc', 8, 8],
  ] as const) {
    for (const operation of ['encrypt', 'decrypt'] as const) {
      const cipher = { algorithm, mode, key: counting(keyBytes) };
      const id = await board.run(cryptoAcc.ctxRegisterAsync({ operation, cipher }));
      const source = packet();
      for (const cryptLength of [48, 96])
        await board.run(cryptoAcc.authCryptPerformAsync(id, { source, cryptLength, iv: counting(ivBytes) }));
      results.push(source.toBytes().join());
    }
  }
  for (const algorithm of ['sha1', 'md5'] as const) {
    const source = packet();
    await board.run(cryptoAcc.hashPerformAsync({ algorithm, source, length: 70, digestOffset: 70 }));
    results.push(source.toBytes().join());
  }
  return results;
}

async function bridgeCapture(bytes: number[]) {
  const { board, report } = bridge();
  const output = new MemoryOutput();
  const writer = new CaptureWriter(output, { format: 'pcapng', linkType: LinkType.Ethernet });
  board.ethernet[1].onFrame((frame) => writer.write(frame, Math.floor(board.clock.now / 1e9), board.clock.now % 1e9));
  board.ethernet[0].play(new CaptureReader(InputStream.of('given', Uint8Array.from(bytes))));
  await board.run();
  return { frames: board.ethernet[1].counters.received, capture: output.toBytes().join(), report: report.finish() };
}

async function firmware(flash: number[]) {
  const machine = new Machine({ board: 'nslu2', flash: Uint8Array.from(flash) });
  await machine.waitFor('status.');
  await machine.press('reset');
  return [machine.output, machine.led('disk-2').lit, machine.core.instructions, machine.board.clock.now];
}

export async function runProgram({ captures, flash }: Files) {
  const bridged = [];
  for (const capture of captures) bridged.push(await bridgeCapture(capture));
  return { waits: await waits(), crypto: await crypto(), bridged, firmware: await firmware(flash) };
}
