// With the cost model, software takes time. How idle is the core while it bridges at
// wire speed?
import { Ixdp425 } from '@ixp400/boards';
import { createSdk } from '@ixp400/sdk';

const bytes = 256; // try 64, and 1518

const board = new Ixdp425({ costModel: true });
const sdk = createSdk(board.osal);
const { ethAcc, perfProfAcc } = sdk;
const [left, right] = sdk.startEthernet([0, 1]);
ethAcc.portRxCallbackRegister(left, (frame) => ethAcc.portTxFrameSubmit(right, frame));

perfProfAcc.xcycleBaselineRun(10);
perfProfAcc.xcycleStart(2);
board.ethernet[left].generate({ bytes });
await board.run({ milliseconds: 21 });
console.log(`${Math.round(perfProfAcc.xcycleResultsGet().averageIdle)}% idle`);
