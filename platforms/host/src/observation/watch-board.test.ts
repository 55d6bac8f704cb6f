import { Board, Ixdp425 } from '@ixp400/boards';
import { createSdk } from '@ixp400/sdk';
import { expect, it } from 'vitest';
import { dropsOn, watchBoard } from './index.js';

function bridgeOn(board: Board) {
  const sdk = createSdk(board.osal);
  sdk.startEthernet([0, 1]);
  sdk.ethAcc.portRxCallbackRegister(0, (frame) => sdk.ethAcc.portTxFrameSubmit(1, frame));
  board.ethernet[0].generate({ bytes: 64, count: 3 });
  return board.ethernet[1].collect();
}

it('tells each of two watchers of a board that they only heard of, without bringing its OSAL up', async () => {
  const seen: string[][] = [[], []];
  const stop = Board.onCreated((board) => {
    for (const names of seen)
      watchBoard(board, { queueChanged: ({ name, role }, added) => added && role === 'tx' && names.push(name) });
  });
  const board = new Ixdp425();
  stop();
  expect(board.hasOsal).toBe(false);
  for (const each of [board, new Ixdp425()]) {
    bridgeOn(each);
    await each.run();
  }
  expect(seen).toEqual(Array(2).fill(Array(3).fill('Eth 1 Tx')));
});

it('lets a watcher hold the clock at a frame, until the last hold is released', async () => {
  const board = new Ixdp425();
  const releases: (() => void)[] = [];
  watchBoard(board, { frame: () => releases.length || releases.push(board.clock.hold(), board.clock.hold()) });
  const bridged = bridgeOn(board);
  const run = board.run();
  await expect.poll(() => releases.length).toBe(2);
  releases[0]();
  for (let turn = 0; turn < 20; turn++) await new Promise(setImmediate);
  expect([board.clock.running, board.ethernet[0].counters.sent, bridged.length]).toEqual([true, 1, 0]);
  releases[1]();
  await run;
  expect([board.clock.running, bridged.length]).toEqual([false, 3]);
});

it('counts the three cells of a PDU of 100 bytes on a VC that is not open', async () => {
  const board = new Ixdp425();
  const sdk = createSdk(board.osal);
  sdk.startAtm();
  board.atm[0].injectPdu({ vpi: 1, vci: 99, payload: new Uint8Array(100) });
  await board.run();
  expect(dropsOn(board)).toEqual([{ place: 'UTOPIA', cause: 'unknownVc', count: 3 }]);
});
