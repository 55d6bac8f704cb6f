// Frames come in at 100 Mbit/s and leave at 10. Choose Slow, and watch the Tx queue
// fill, the free buffers run out, and the NPE begin to drop.
import { Ixdp425 } from '@ixp400/boards';
import { createSdk, dropsIn } from '@ixp400/sdk';

const board = new Ixdp425();
board.ethernet[1].setPartner({ modes: ['10-full'] });
await board.run({ seconds: 3 }); // the link negotiates

const sdk = createSdk(board.osal);
const { ethAcc } = sdk;
const [fast, slow] = sdk.startEthernet([0, 1]);
ethAcc.portRxCallbackRegister(fast, (frame) => ethAcc.portTxFrameSubmit(slow, frame));

const arrived = board.ethernet[slow].collect();
board.ethernet[fast].generate({ bytes: 256, count: 5000 });
board.ethernet[fast].inject(new Uint8Array(2000).fill(2, 0, 12)); // too long
await board.run();

console.log(`${arrived.length} frames came through`);
console.log(dropsIn(ethAcc.mibIIStatsGet(fast)));
