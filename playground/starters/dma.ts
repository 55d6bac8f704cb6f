// NPE A copies memory, and turns the bytes round on the way.
import { Ixdp425 } from '@ixp400/boards';
import { createSdk } from '@ixp400/sdk';

const board = new Ixdp425();
const { osal } = board;
const sdk = createSdk(osal);
sdk.startDma('A');

const length = 8;
const [source, destination] = [osal.memAlloc(length), osal.memAlloc(length)];
osal.memory.view(source, length).set([1, 2, 3, 4, 5, 6, 7, 8]);
osal.cacheFlush(source, length);

for (const mode of ['copy', 'byte-swap', 'byte-reverse'] as const) {
  const status = await board.run(
    sdk.dmaAcc.dmaTransferAsync({ source, destination, length, mode }),
  );
  osal.cacheInvalidate(destination, length);
  console.log(mode.padEnd(13), status, osal.memory.view(destination, length).join(' '));
}
