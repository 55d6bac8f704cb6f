// Usage: bridge SECONDS   The README's bridge, both ways, under the traffic of --generate 64. Prints its rate as JSON.
import { Ixdp425 } from '@ixp400/boards';
import { createSdk } from '@ixp400/sdk';

const STATIONS = ['02:00:00:00:00:01', '02:00:00:00:01:01'];
const FRAMES_PER_SECOND = 100e6 / 8 / (64 + 20);
const count = Math.floor(Number(process.argv[2]) * FRAMES_PER_SECOND);

const start = performance.now();
const board = new Ixdp425();
const sdk = createSdk(board.osal);
const [left, right] = sdk.startEthernet([0, 1]);
sdk.ethAcc.portRxCallbackRegister(left, (frame) => sdk.ethAcc.portTxFrameSubmit(right, frame));
sdk.ethAcc.portRxCallbackRegister(right, (frame) => sdk.ethAcc.portTxFrameSubmit(left, frame));

let frames = 0;
for (const port of [left, right]) {
  board.ethernet[port].onFrame(() => frames++);
  board.ethernet[port].generate({ bytes: 64, count, source: STATIONS[port], destination: STATIONS[1 - port] });
}
await board.run();
if (frames !== 2 * count) throw new Error('the bridge lost frames');
console.log((1000 * frames) / (performance.now() - start));
