// Two boards on one E1 line, with HDLC in four of its time slots. The far one
// answers in capitals.
import { Clock, Ixdp425 } from '@ixp400/boards';
import { createSdk, type HssPacketPipe } from '@ixp400/sdk';

const clock = new Clock();
const [near, far] = [new Ixdp425({ clock }), new Ixdp425({ clock })];
near.hss[0].connect(far.hss[0]);

function openPipe(board: Ixdp425): HssPacketPipe {
  const sdk = createSdk(board.osal);
  sdk.startHss([0], { slots: { hdlc: [1, 2, 3, 4] } });
  return sdk.openHssPipe();
}
const [caller, answerer] = [openPipe(near), openPipe(far)];
const [encoder, decoder] = [new TextEncoder(), new TextDecoder()];

answerer.onPayload((payload) =>
  answerer.send(encoder.encode(decoder.decode(payload).toUpperCase())),
);
caller.onPayload((payload) => console.log(decoder.decode(payload)));
for (const words of ['hello', 'over four', 'time slots'])
  caller.send(encoder.encode(words));
await clock.run();
