// From IxHssAcc.h, and pages 195 to 214 of the guide.
import { HssVoiceBuffers, NpeImage, type HssPipe, type HssPortId, type Mbuf } from '@ixp400/sdk';
import { expect } from 'vitest';
import { model } from '../support/model.js';

interface Pipe {
  enabled: boolean;
  free: number;
}
interface Port {
  pipes: Map<HssPipe, Pipe>;
  voice?: { enabled: boolean };
  received: number;
}

model('HssAcc', { checks: false }, ({ board, sdk, judge, pick, seldom, lend }) => {
  const hss = judge(sdk.hssAcc);
  const config = { slots: { voice64k: [1, 2], hdlc: [4, 5, 6, 7] }, loopback: true };
  const { layout } = new HssVoiceBuffers(sdk.osal, { channels: 2, samples: 8 });
  const onRx = (packet: Mbuf) => packet.chainFree();
  const ports = new Map<HssPortId, Port>();
  let up = false;
  // This image serves port 0 alone, and the configuration has one pipe.
  sdk.loadImage(NpeImage.NPEA_HSS0);
  const on =
    (move: (id: HssPortId, port: Port | undefined, number: HssPipe, pipe: Pipe | undefined) => unknown) => () => {
      const [id, number] = pick([0, 0], [0, 0], [0, 0], [0, 0], [0, 0], [0, 1], [1, 0]);
      return move(id, ports.get(id), number, ports.get(id)?.pipes.get(number));
    };
  return {
    moves: [
      () => hss.init().when(!up, () => (up = true)),
      seldom(() =>
        hss.unload().when(up, () => {
          up = false;
          ports.clear();
        }),
      ),
      on((id, port) =>
        hss
          .portInit(id, config)
          .when(up && id === 0 && !port?.voice && !port?.pipes.size, () =>
            ports.set(id, { pipes: new Map(), received: 0 }),
          ),
      ),
      on((id, port, number, pipe) =>
        hss
          .pktPortConnect(id, number, { onRx })
          .when(number === 0 && !pipe && port, ({ pipes }) => pipes.set(number, { enabled: false, free: 0 })),
      ),
      on((id, _, number, pipe) => hss.pktPortEnable(id, number).when(pipe, (now) => (now.enabled = true))),
      seldom(on((id, _, number, pipe) => hss.pktPortDisable(id, number).when(pipe, (now) => (now.enabled = false)))),
      seldom(
        on((id, port, number) =>
          hss.pktPortDisconnect(id, number).gives(port?.pipes.delete(number), () => 'disconnected'),
        ),
      ),
      on((id, _, number, pipe) =>
        lend(new Uint8Array(64), (buffer) =>
          hss
            .pktPortRxFreeReplenish(id, number, buffer)
            .gives(pipe, (now) => (now.free < 16 && ++now.free ? 'queued' : 'overflow')),
        ),
      ),
      on((id, port, number, pipe, bytes = pick(20, 20, 0)) => {
        lend(new Uint8Array(bytes), (packet) =>
          hss.pktPortTx(id, number, packet).gives(bytes > 0 && pipe?.enabled && pipe, (now) => {
            if (port && now.free > 0) [port.received, now.free] = [port.received + 1, now.free - 1];
            return 'queued';
          }),
        );
        return board.run({ milliseconds: 4 });
      }),
      on((id, port) =>
        hss.chanConnect(id, layout).when(!port?.voice && port, (now) => (now.voice = { enabled: false })),
      ),
      on((id, port, _, __, enabled = pick(true, false)) =>
        hss[enabled ? 'chanPortEnable' : 'chanPortDisable'](id).when(port?.voice, (voice) => (voice.enabled = enabled)),
      ),
      seldom(on((id, port) => hss.chanDisconnect(id).when(port?.voice && port, (now) => delete now.voice))),
      on((id, port) => hss.chanStatusQuery(id).when(port?.voice?.enabled)),
      () => hss.show().when(up),
    ],
    always(port = ports.get(0)) {
      hss.pktPortIsDisconnectComplete(0, 0).gives(true, () => !port?.pipes.has(0));
      hss.stats(0).when(port, ({ received }, { pipes }) => expect(pipes[0].rx.ok).toBe(received));
    },
    end: () => sdk.stopHss(),
  };
});
