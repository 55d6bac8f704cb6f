// From IxUART.h, IxSspAcc.h and IxI2cDrv.h, and chapter 22 of the guide for USB.
import type { UartDevice } from '@ixp400/sdk';
import { expect } from 'vitest';
import { ignore, model, within } from '../support/model.js';

model('UartAcc', {}, ({ board, sdk, judge, pick, seldom }) => {
  let device: UartDevice = sdk.uartAcc.init('fast');
  let state: { baud: number; echoed: number[] } | undefined;
  device.unload();
  const uart = judge({
    init: (baud: number) => (device = sdk.uartAcc.init('fast', { baud, mode: 'loopback' })),
    baudSet: (baud: number) => device.ioctl('baudSet', baud),
    baudGet: () => device.ioctl('baudGet'),
    dataBitsSet: (dataBits: number) => device.ioctl('optsSet', { dataBits: dataBits as 8 }),
  });
  const anyBaud = () => pick(9600, 115_200, 921_600, 300, 1_000_000);
  const isBaud = (baud: number) => within(baud, 9600, 921_600);
  return {
    moves: [
      (baud = anyBaud()) => uart.init(baud).when(!state && isBaud(baud), () => (state = { baud, echoed: [] })),
      seldom(() =>
        judge(device)
          .unload()
          .when(state, () => (state = undefined)),
      ),
      (baud = anyBaud()) => uart.baudSet(baud).when(isBaud(baud) && state, (now) => (now.baud = baud)),
      (bits = pick(8, 9)) => uart.dataBitsSet(bits).when(state && bits === 8),
      (byte = pick(0, 0x55, 0xff, 0x100)) => {
        judge(device)
          .pollOutput(byte)
          .gives(byte < 0x100 && state, ({ echoed }) => echoed.push(byte) > 0);
        return board.run();
      },
      () =>
        judge(device)
          .pollInput()
          .gives(state, ({ echoed }) => echoed.shift()),
    ],
    always: () => uart.baudGet().gives(state, ({ baud }) => baud),
  };
});

model('SspAcc', { chip: 'ixp465' }, ({ board, sdk, judge, pick, seldom }) => {
  const ssp = judge(sdk.sspAcc);
  const fresh = () => ({ enabled: true, bits: 8, threshold: 1, fifo: [] as number[], overrun: false });
  let state: ReturnType<typeof fresh> | undefined;
  let word = 0;
  const someWords = () => Array.from({ length: pick(1, 3, 9, 17) }, () => (word = (word + 0x1235) & 0xffff));
  const looped = (words: number[], bits: number) => words.map((each) => each % 2 ** bits);
  return {
    moves: [
      () => ssp.init({ loopback: true }).when(!state, () => (state = fresh())),
      seldom(() => ssp.uninit().when(state, () => (state = undefined))),
      (enabled = pick(true, true, true, false)) =>
        ssp.sspPortStatusSet(enabled).when(state, (now) => {
          now.enabled = enabled;
          if (!enabled) now.fifo = [];
        }),
      (words = someWords()) => {
        ssp.fifoDataSubmit(words).gives(state?.enabled && state, (now) => {
          if (words.length > 16) return false;
          now.overrun = now.fifo.push(...looped(words, now.bits)) > 16;
          now.fifo.splice(16);
          return true;
        });
        return board.run().then(() => {
          ssp.rxFIFOOverrunCheck().gives(state, ({ overrun }) => overrun);
          if (state) state.overrun = false;
        });
      },
      (count = pick(1, 3, 9, 17)) =>
        ssp
          .fifoDataReceive(count)
          .gives(count <= 16 && state, ({ fifo }) =>
            count > fifo.length ? undefined : Uint16Array.from(fifo.splice(0, count)),
          ),
      (words = someWords()) => {
        ssp
          .transfer(words)
          .gives(state?.enabled && state.fifo.length === 0 && state, ({ bits }) =>
            Uint16Array.from(looped(words, bits)),
          );
        return board.run();
      },
      (bits = pick(3, 4, 16, 17)) =>
        ssp
          .dataSizeSelect(bits)
          .when(within(bits, 4, 16) && state?.fifo.length === 0 && state, (now) => (now.bits = bits)),
      (level = pick(0, 1, 4, 16, 17)) =>
        ssp.rxFIFOThresholdSet(level).when(within(level, 1, 16) && state, (now) => (now.threshold = level)),
      (bits = pick(8, 16, 12 as 8)) => ssp.microwireControlWordSet(bits).when(state && bits % 8 === 0),
      () => ssp[pick('show', 'rxFIFOIntDisable', 'txFIFOIntDisable', 'sspBusyCheck')]().when(state),
      () => ssp[pick('statsGet', 'statsReset')]().when(true),
    ],
    always() {
      ssp.rxFIFOLevelGet().gives(state, ({ fifo }) => fifo.length);
      ssp.rxFIFOHitOrAboveThresholdCheck().gives(state, ({ fifo, threshold }) => fifo.length >= threshold);
    },
  };
});

model('I2cDrv', { chip: 'ixp465' }, ({ board, sdk, judge, pick, seldom }) => {
  const i2c = judge(sdk.i2cDrv);
  const [EEPROM, NOBODY] = [0x50, 0x22];
  const cells = new Map<number, number>();
  let state: { own: number } | undefined;
  return {
    moves: [
      (own = pick(0x10, 0x10, 0, 0x80)) =>
        i2c
          .init({ address: own, speed: 'fast', flow: pick('polled', 'interrupt'), onSlave: ignore })
          .when(!state && within(own, 1, 0x7f), () => (state = { own })),
      seldom(() => i2c.uninit().when(state, () => (state = undefined))),
      (own = pick(0x10, NOBODY, 0, 0x80)) =>
        i2c.slaveAddrSet(own).when(within(own, 1, 0x7f) && state, (now) => (now.own = own)),
      seldom((cell = pick(0, 1), value = pick(0x12, 0x34, 0x56)) => {
        i2c.writeTransfer(EEPROM, Uint8Array.of(cell, value)).gives(state, () => 'complete');
        if (state) cells.set(cell, value);
        return board.run({ milliseconds: 10 });
      }),
      seldom((cell = pick(0, 1), buffer = new Uint8Array(1)) => {
        i2c.writeTransfer(EEPROM, Uint8Array.of(cell), { repeatedStart: true }).gives(state, () => 'complete');
        i2c.readTransfer(EEPROM, buffer).when(state, () => expect(buffer[0]).toBe(cells.get(cell) ?? 0xff));
      }),
      (address = pick(NOBODY, 0x80), length = pick(0, 1)) =>
        i2c[pick('readTransfer', 'writeTransfer')](address, new Uint8Array(length)).gives(
          state && address === NOBODY && state.own !== address && length > 0,
          () => 'no-ack',
        ),
      () => i2c.readTransfer(0, new Uint8Array(1)).when(false),
      () => i2c.slaveAddrAndGenCallDetectedCheck().gives(state, () => undefined),
      () => i2c.slaveOrGenCallBufReplenish(new Uint8Array(4)).when(state),
      // No other master is on the bus.
      () => i2c[pick('slaveDataTransmit', 'slaveOrGenDataReceive')](new Uint8Array(1)).when(false),
      seldom(
        () => pick(true, false, false) && i2c.busScan().when(state, (_, found) => expect(found).toContain(EEPROM)),
      ),
      () => i2c.show().when(state),
      () => i2c[pick('statsGet', 'statsReset')]().when(true),
    ],
    alwaysRefused: ['slaveDataTransmit', 'slaveOrGenDataReceive'],
  };
});

model('Usb', {}, ({ sdk, judge, pick, seldom, lend }) => {
  const usb = judge(sdk.usb);
  // After endpoint 0 come three sets of bulk IN, bulk OUT, isochronous IN, isochronous OUT and interrupt IN.
  const sends = (endpoint: number) => within(endpoint, 1, 15) && [1, 3, 0].includes(endpoint % 5);
  const stalls = (endpoint: number) => within(endpoint, 1, 15) && [1, 2, 0].includes(endpoint % 5);
  const anyEndpoint = () => pick(1, 2, 3, 4, 5, 11, 16, -1);
  const fresh = () => ({ stalled: new Set<number>(), blocked: false, held: 0 });
  let state: ReturnType<typeof fresh> | undefined;
  /** Its queue is predicted. No host is plugged in, so what another endpoint takes stays in its FIFO or its queue. */
  const WATCHED = 6;
  return {
    moves: [
      (buffers = pick(4, 4, 0)) => usb.driverInit({ buffers }).when(!state && buffers > 0, () => (state = fresh())),
      seldom(() => usb.unload().when(state, () => (state = undefined))),
      () => usb.deviceEnable(true).when(state),
      seldom(() => usb.deviceEnable(false).when(state, (now) => Object.assign(now, { stalled: new Set(), held: 0 }))),
      (endpoint = pick(0, anyEndpoint())) =>
        lend(new Uint8Array(100), (buffer) => usb.bufferSubmit(endpoint, buffer).when(state && sends(endpoint))),
      () => usb.dataSendBlock(WATCHED).when(state, (now) => (now.blocked = true)),
      () =>
        state?.blocked &&
        lend(new Uint8Array(10), (buffer) => {
          usb.bufferSubmit(WATCHED, buffer).when(state, (now) => now.held++);
          if (pick(true, false)) usb.bufferCancel(WATCHED, buffer).gives(state, (now) => now.held-- > 0);
        }),
      seldom(() => usb.endpointClear(WATCHED).when(state, (now) => (now.held = 0))),
      (endpoint = anyEndpoint()) =>
        usb[pick('dataSendBlock', 'dataSendAllow')](endpoint).when(state && sends(endpoint)),
      (endpoint = anyEndpoint()) => usb.endpointClear(endpoint).when(state && within(endpoint, 0, 15)),
      (endpoint = anyEndpoint(), on = pick(true, false)) =>
        usb
          .endpointStall(endpoint, on)
          .when(stalls(endpoint) && state, ({ stalled }) => stalled[on ? 'add' : 'delete'](endpoint)),
      (endpoint = anyEndpoint()) =>
        usb.isEndpointStalled(endpoint).gives(within(endpoint, 0, 15) && state, ({ stalled }) => stalled.has(endpoint)),
      () => usb.signalResume().when(false),
      () => usb.eventCallbackRegister(ignore).when(state),
      () => usb[pick('frameCounterGet', 'endpointInfoShow', 'statisticsShow')]().when(state),
    ],
    always: () => usb.endpointInfoGet().when(state, ({ held }, info) => expect(info[WATCHED].queued).toBe(held)),
    alwaysRefused: ['signalResume'],
    end: () => state && sdk.usb.unload(),
  };
});
