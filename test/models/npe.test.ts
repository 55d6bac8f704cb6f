// From IxFeatureCtrl.h, IxNpeDl.h and IxNpeMh.h, and pages 225 to 231 of the guide.
import { NpeImage, type NpeId } from '@ixp400/sdk';
import { expect } from 'vitest';
import { ignore, model, within } from '../support/model.js';

const NPES = ['A', 'B', 'C'] as const;

model('FeatureCtrl', {}, ({ sdk, judge, pick }) => {
  const features = judge(sdk.featureCtrl);
  const bits = { usb: 1, hash: 2, aes: 3, des: 4, hss: 7 };
  const fuses = sdk.featureCtrl.read();
  const switches = { ethLearning: true, origB0Dispatcher: true };
  let disabled = 0;
  return {
    moves: [
      (value = pick(0, 0x02, 0x9c, -1, 0.5)) =>
        features.write(value).when(within(value, 0, 0xff), () => (disabled = value)),
      () => features.hwCapabilityRead().gives(true, () => fuses),
      (block = pick('usb', 'hash', 'aes', 'des', 'hss')) =>
        features.componentCheck(block).gives(true, () => !(disabled & (1 << bits[block]))),
      () => features.componentCheck('rsa').gives(true, () => false),
      () => features.componentCheck('floppy' as 'usb').when(false),
      () => features.deviceRead().gives(true, () => 'ixp42x'),
      (name = pick('ethLearning', 'origB0Dispatcher'), on = pick(true, false)) =>
        features.swConfigurationWrite(name, on).when(true, () => (switches[name] = on)),
      (name = pick('ethLearning', 'origB0Dispatcher')) =>
        features.swConfigurationCheck(name).gives(true, () => switches[name]),
    ],
    always: () => features.read().gives(true, () => (fuses | disabled) >>> 0),
  };
});

model('NpeDl', { checks: false, faults: true }, ({ board, sdk, judge, pick, seldom }) => {
  const npeDl = judge(sdk.npeDl);
  // An id holds the device, the NPE, the functionality and the release. The first digit 1 needs an IXP46x.
  const good: number[] = [NpeImage.NPEA_DMA, NpeImage.NPEB_DMA, NpeImage.NPEC_DMA, NpeImage.NPEA_HSS0];
  const loaded = new Map<NpeId, number>();
  const running = new Set<NpeId>();
  const anyNpe = () => pick(...NPES, 'D' as NpeId);
  return {
    moves: [
      seldom((id = pick(...good, 0x10800200, 0x017f0000)) =>
        npeDl[pick('npeInitAndStart', 'imageDownload')](id).when(good.includes(id), () => {
          loaded.set(NPES[id >> 24], id);
          running.add(NPES[id >> 24]);
        }),
      ),
      (npe = anyNpe()) => npeDl.npeExecutionStart(npe).when(NPES.includes(npe), () => running.add(npe)),
      (npe = anyNpe()) => npeDl.npeExecutionStop(npe).when(NPES.includes(npe), () => running.delete(npe)),
      seldom((npe = anyNpe()) => npeDl.npeStopAndReset(npe).when(NPES.includes(npe), () => running.delete(npe))),
      seldom(() => npeDl.unload().when(true, () => loaded.clear())),
      (npe = anyNpe(), id = loaded.get(npe)) =>
        npeDl.loadedImageFunctionalityGet(npe).gives(NPES.includes(npe), () => id && (id >> 16) & 0xff),
      () => npeDl[pick('statsShow', 'statsReset')]().when(true),
    ],
    always() {
      expect(NPES.map((npe) => sdk.npeDl.loadedImageGet(npe)?.id)).toEqual(NPES.map((npe) => loaded.get(npe)));
      expect(board.chip.npes.map((npe) => npe.running)).toEqual(NPES.map((npe) => running.has(npe)));
    },
  };
});

model('NpeMh', {}, ({ board, sdk, judge, pick, seldom }) => {
  const npeMh = judge(sdk.npeMh);
  // Ethernet microcode echoes the message that sets its address.
  const ECHO = 0x01;
  sdk.loadImage(NpeImage.NPEB_ETH_LEARN_FILTER_SPAN_FIREWALL);
  sdk.npeMh.request('B', [ECHO << 24, 0]);
  sdk.npeMh.unload();
  let state: { listening: boolean; dropped: number } | undefined;
  let serial = 0;
  const heard: [string, number][] = [];
  const hear = (how: string) => (message: readonly number[]) => heard.push([how, message[1]]);
  const settle = async (expected: typeof heard) => {
    await board.run();
    npeMh.messagesReceive('B').when(state);
    expect(heard.splice(0)).toEqual(expected);
  };
  return {
    moves: [
      () =>
        npeMh
          .initialize({ interrupts: pick(true, false) })
          .when(!state, () => (state = { listening: false, dropped: 0 })),
      seldom(() => npeMh.unload().when(state, () => (state = undefined))),
      (id = pick(ECHO, 0x100), on = pick(true, false)) =>
        npeMh
          .unsolicitedCallbackRegister('B', id, on ? hear('unasked') : undefined)
          .when(id === ECHO && state, (now) => (now.listening = on)),
      () => {
        npeMh.messageSend('B', [ECHO << 24, ++serial]).gives(state, () => 'sent');
        if (state && !state.listening) state.dropped++;
        return settle(state?.listening ? [['unasked', serial]] : []);
      },
      (allowed = state?.listening === false) => {
        npeMh.messageWithResponseSend('B', [ECHO << 24, ++serial], ECHO, hear('reply')).gives(allowed, () => 'sent');
        return settle(allowed ? [['reply', serial]] : []);
      },
      () => npeMh.request('B', [ECHO << 24, ++serial]).gives(state?.listening === false, () => [ECHO << 24, serial]),
      // NPE C has no microcode, which must not hold up NPE B.
      seldom(() => npeMh.request('C', [ECHO << 24, 0]).when(false)),
      () => npeMh.messageWithResponseSend('D' as NpeId, [0, 0], 0, ignore).when(false),
      () => npeMh.show('B').when(state),
      seldom(() => npeMh.showReset('B').when(state, (now) => (now.dropped = 0))),
    ],
    always: () => npeMh.stats('B').when(state, ({ dropped }, stats) => expect(stats.dropped).toBe(dropped)),
  };
});
