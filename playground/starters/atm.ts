// Two VCs share an ADSL line. The scheduler keeps the voice VC to its rate, and the
// data gets the rest.
import { Ixdp425 } from '@ixp400/boards';
import { createSdk } from '@ixp400/sdk';

const board = new Ixdp425();
const sdk = createSdk(board.osal);
console.log(await board.run(sdk.startAdsl()));

const voice = sdk.openAtmChannel({
  vpi: 8,
  vci: 35,
  traffic: { service: 'cbr', pcr: 200 },
});
const data = sdk.openAtmChannel({ vpi: 8, vci: 36 });
data.onPayload(({ length }) => console.log(`8/36 received ${length} bytes`));

const start = board.clock.now;
board.atm[0].onPdu(({ vpi, vci, payload }) => {
  const milliseconds = ((board.clock.now - start) / 1e6).toFixed(1);
  console.log(`${vpi}/${vci} sent ${payload.length} bytes by ${milliseconds} ms`);
});
for (let packet = 0; packet < 3; packet++) {
  voice.send(new Uint8Array(160));
  data.send(new Uint8Array(1500));
}
board.atm[0].injectPdu({ vpi: 8, vci: 36, payload: new Uint8Array(500) });
board.atm[0].injectPdu({ vpi: 1, vci: 99, payload: new Uint8Array(100) }); // no such VC
await board.run();
