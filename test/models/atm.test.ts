// From IxAtmSch.h, IxAtmm.h, IxAtmdAcc.h and IxAtmdAccCtrl.h, and chapters 4 to 6 of the guide. ADSL has no outside source.
import { NpeImage, type AtmmVc, type Mbuf } from '@ixp400/sdk';
import { expect } from 'vitest';
import { ignore, model, within } from '../support/model.js';

const sum = (values: number[]) => values.reduce((total, value) => total + value, 0);

model('AtmSch', {}, ({ sdk, judge, pick, seldom }) => {
  const sch = judge(sdk.atmSch);
  interface Port {
    rate: number;
    vcs: Map<number, { reserved: number; cells: number }>;
  }
  let ports: Map<number, Port> | undefined;
  const total = ({ vcs }: Port, of: 'reserved' | 'cells') => sum([...vcs.values()].map((vc) => vc[of]));
  const onPort = (move: (number: number, port: Port | undefined, vcId: number) => unknown) => () => {
    const number = pick(0, 0, 0, 1, 12, -1);
    move(number, ports?.get(number), pick(0, ...(ports?.get(0)?.vcs.keys() ?? [])));
  };
  return {
    moves: [
      () => sch.init().when(!ports, () => (ports = new Map())),
      seldom(() => sch.unload().when(ports, () => (ports = undefined))),
      onPort((number, port, _, rate = pick(100, 100, 0, NaN)) =>
        sch
          .portModelInitialize(number, rate)
          .when(!port && within(number, 0, 11) && rate > 0 && ports, (all) =>
            all.set(number, { rate, vcs: new Map() }),
          ),
      ),
      onPort((number, port, _, rate = pick(0, 50, 100, 200)) =>
        sch
          .portRateModify(number, rate)
          .when(port && rate > 0 && rate >= total(port, 'reserved') && port, (now) => (now.rate = rate)),
      ),
      onPort((number, port) => {
        // CBR is charged its peak rate, and VBR its sustainable rate (p. 81).
        const [traffic, reserved] = pick(
          [{ service: 'cbr', pcr: 40 }, 40],
          [{ service: 'rt-vbr', pcr: 50, scr: 25, mbs: 4 }, 25],
          [{ service: 'ubr' }, 0],
          [{ service: 'cbr', pcr: 0 }, Infinity],
        );
        const fits = port && total(port, 'reserved') + reserved <= port.rate && port;
        sch.vcModelSetup(number, traffic).when(fits, ({ vcs }, id) => vcs.set(id, { reserved, cells: 0 }));
      }),
      seldom(onPort((number, port, id) => sch.vcModelRemove(number, id).when(port?.vcs.delete(id)))),
      onPort((number, port, id, cells = pick(0, 1, 7)) =>
        sch.vcQueueUpdate(number, id, cells).when(cells > 0 && port?.vcs.get(id), (vc) => (vc.cells += cells)),
      ),
      seldom(
        onPort((number, port, id) => sch.vcQueueClear(number, id).when(port?.vcs.get(id), (vc) => (vc.cells = 0))),
      ),
      onPort((number, port, _, most = pick(0, 3, 50)) =>
        sch.tableUpdate(number, most).when(most > 0 && port, (now, table) => {
          expect(table === undefined).toBe(total(now, 'cells') === 0);
          const entries = table?.table.slice(0, table.tableSize) ?? [];
          expect(sum(entries.map(({ numberOfCells }) => numberOfCells))).toBeLessThanOrEqual(most);
          for (const { connId, numberOfCells } of entries) {
            const vc = now.vcs.get(connId);
            if (vc) expect((vc.cells -= numberOfCells)).toBeGreaterThanOrEqual(0);
          }
        }),
      ),
    ],
    always: () =>
      sch.stats(0).when(ports?.get(0), (port, { rate, reserved, vcs, demand }) => {
        expect([rate, reserved, vcs, demand]).toEqual([
          port.rate,
          total(port, 'reserved'),
          port.vcs.size,
          total(port, 'cells'),
        ]);
      }),
  };
});

model('Atmm', { checks: false }, ({ sdk, judge, pick, seldom }) => {
  const atmm = judge(sdk.atmm);
  interface Port {
    cellRate: number;
    enabled: boolean;
    vcs: Map<number, AtmmVc>;
  }
  const PCR = 400;
  const ports = new Map<number, Port>();
  let state: { utopia: boolean; listening: boolean } | undefined;
  sdk.loadImage(NpeImage.NPEA_ATM_MPHY_12_PORT);
  const ratesOf = (cellRate: number) => ({ tx: 424 * cellRate, rx: 1e6 });
  const reserved = ({ vcs }: Port) => PCR * [...vcs.values()].filter(({ direction }) => direction === 'tx').length;
  const anyVc = (): AtmmVc => ({
    vpi: pick(8, 8, 8, 256),
    vci: pick(35, 36, 37),
    direction: pick('tx', 'rx'),
    traffic: { service: 'cbr', pcr: PCR },
  });
  const idOf = ({ vcs }: Port, vc: AtmmVc) =>
    [...vcs].find(([, other]) => JSON.stringify(other) === JSON.stringify(vc))?.[0];
  const onPort = (move: (number: number, port: Port | undefined, vcId: number) => unknown) => () => {
    const number = pick(0, 0, 0, 1, 2);
    move(number, ports.get(number), pick(0, ...(ports.get(0)?.vcs.keys() ?? [])));
  };
  return {
    moves: [
      () => atmm.init({ ports: 2 }).when(!state, () => (state = { utopia: false, listening: false })),
      seldom(() =>
        atmm.unload().when(state, () => {
          state = undefined;
          ports.clear();
        }),
      ),
      () => atmm.utopiaInit().when(!state?.utopia && state, (now) => (now.utopia = true)),
      onPort((number, port, _, cellRate = pick(1000, 1000, 0)) =>
        atmm
          .portInitialize(number, ratesOf(cellRate))
          .when(state?.utopia && number < 2 && !port && cellRate > 0, () =>
            ports.set(number, { cellRate, enabled: false, vcs: new Map() }),
          ),
      ),
      onPort((number, port, _, cellRate = pick(500, 2000)) =>
        atmm
          .portModify(number, ratesOf(cellRate))
          .when(port && cellRate >= reserved(port) && port, (now) => (now.cellRate = cellRate)),
      ),
      onPort((number, port) => atmm.portQuery(number).gives(port, ({ cellRate }) => ratesOf(cellRate))),
      onPort((number, port) => atmm.portEnable(number).when(!port?.enabled && port, (now) => (now.enabled = true))),
      onPort((number, port) => atmm.portDisable(number).when(port?.enabled && port, (now) => (now.enabled = false))),
      onPort((number, port, _, vc = anyVc()) => {
        const fits = port && (vc.direction === 'rx' || reserved(port) + PCR <= port.cellRate);
        atmm
          .vcRegister(number, vc)
          .when(fits && vc.vpi < 256 && !idOf(port, vc) && port, ({ vcs }, id) => vcs.set(id, vc));
      }),
      onPort((number, port, id) => atmm.vcDeregister(number, id).when(port?.vcs.delete(id))),
      onPort((number, port, _, vc = anyVc()) => atmm.vcQuery(number, vc).gives(port, (now) => idOf(now, vc))),
      onPort((number, port, id) => atmm.vcIdQuery(number, id).gives(port?.vcs.get(id), (vc) => vc)),
      () => atmm.vcChangeCallbackRegister(ignore).when(state, (now) => (now.listening = true)),
      () => atmm.vcChangeCallbackDeregister(ignore).when(state?.listening && state, (now) => (now.listening = false)),
    ],
  };
});

model('AtmdAcc', { checks: false }, ({ board, sdk, judge, pick, seldom, lend }) => {
  const atm = judge(sdk.atmdAcc);
  const fresh = () => ({
    configured: false,
    enabled: false,
    /** `unserved` PDUs have been sent, and wait in TxDone. */
    tx: new Map<number, { vci: number; unserved: number; closing: boolean }>(),
    rx: new Map<number, { vci: number; buffers: number }>(),
  });
  let state: ReturnType<typeof fresh> | undefined;
  const ids = [0];
  const anyId = () => pick(...ids.slice(-1), ...(state?.tx.keys() ?? []), ...(state?.rx.keys() ?? []), ids[0]);
  const anyVc = () => ({ port: pick(0, 0, 0, 1), vpi: 0, vci: pick(35, 36, 0), aal: 'aal0-48' as const });
  const isFree = ({ port, vci }: ReturnType<typeof anyVc>, vcs?: Map<number, { vci: number }>) =>
    vcs && port === 0 && vci !== 0 && ![...vcs.values()].some((vc) => vc.vci === vci) && vcs;
  const onPdu = (pdu: Mbuf) => pdu.chainFree();
  const serveTxDone = async () => {
    await board.run();
    atm.txDoneDispatch().when(state, ({ tx }) => tx.forEach((vc) => (vc.unserved = 0)));
  };
  sdk.loadImage(NpeImage.NPEA_ATM_MPHY_12_PORT);
  return {
    moves: [
      (ports = pick(1, 1, 13)) => atm.init({ ports }).when(!state && ports === 1, () => (state = fresh())),
      seldom(() => atm.unload().when(state, () => (state = undefined))),
      () => atm.utopiaConfigSet().when(state, (now) => (now.configured = true)),
      (port = pick(0, 0, 1)) =>
        atm.portEnable(port).when(port === 0 && state?.configured && state, (now) => (now.enabled = true)),
      seldom(async () => {
        atm.portDisable(0).when(state, (now) => (now.enabled = false));
        await serveTxDone();
      }),
      (vc = anyVc()) =>
        atm.txVcConnect(vc).when(isFree(vc, state?.tx), (_, id) => {
          state?.tx.set(id, { vci: vc.vci, unserved: 0, closing: false });
          ids.push(id);
        }),
      (id = anyId(), bytes = pick(48, 96, 50), vc = state?.tx.get(id)) => {
        lend(new Uint8Array(bytes), (pdu) =>
          atm
            .txVcPduSubmit(id, pdu)
            .gives(state?.enabled && bytes % 48 === 0 && !vc?.closing && vc, (now) => ++now.unserved && 'queued'),
        );
        return board.run();
      },
      serveTxDone,
      (id = anyId()) =>
        atm.txVcTryDisconnect(id).gives(state?.tx.get(id), (vc) => {
          vc.closing = true;
          return vc.unserved === 0 && state?.tx.delete(id) ? 'disconnected' : 'still-allocated';
        }),
      (vc = anyVc()) =>
        atm.rxVcConnect({ ...vc, onPdu }).when(isFree(vc, state?.rx), (_, id) => {
          state?.rx.set(id, { vci: vc.vci, buffers: 0 });
          ids.push(id);
        }),
      (id = anyId(), bytes = pick(48, 96, 50)) =>
        lend(new Uint8Array(bytes), (buffer) =>
          atm
            .rxVcFreeReplenish(id, buffer)
            .gives(bytes % 48 === 0 && state?.rx.get(id), (vc) =>
              vc.buffers < 16 && ++vc.buffers ? 'queued' : 'overloaded',
            ),
        ),
      (id = anyId()) => atm.rxVcFreeEntriesQuery(id).gives(state?.rx.get(id), ({ buffers }) => 16 - buffers),
      (id = anyId()) => atm[pick('rxVcEnable', 'rxVcDisable')](id).when(state?.rx.has(id)),
      seldom(async (id = anyId()) => {
        let result: string | undefined;
        atm.rxVcTryDisconnect(id).when(state?.rx.delete(id), (_, first) => (result = first));
        if (result !== 'still-allocated') return;
        await board.run();
        atm.rxDispatch('high').when(true);
        atm.rxVcTryDisconnect(id).gives(true, () => 'disconnected');
      }),
      () => atm[pick('show', 'utopiaStatusGet', 'txDoneQueueSizeQuery')]().when(state),
    ],
    always() {
      atm.portDisableComplete(0).gives(state, ({ enabled }) => !enabled);
      atm.txDoneLevelQuery().gives(state, ({ tx }) => sum([...tx.values()].map(({ unserved }) => unserved)));
    },
    end: () => state && sdk.atmdAcc.unload(),
  };
});

model('Adsl', { checks: false }, ({ board, sdk, judge, pick, seldom }) => {
  const adsl = judge(sdk.adsl);
  let [open, intact, listening] = [false, true, false];
  return {
    moves: [
      (lineType = pick('auto', 'g.lite', 'vdsl' as 'auto')) =>
        adsl.lineOpen({ lineType }).when(!open && ['auto', 'g.lite'].includes(lineType), () => (open = true)),
      seldom(() => adsl.lineClose().when(open, () => (open = false))),
      seldom(() => adsl.unload().when(true, () => (open = listening = false))),
      () => adsl.lineRetrain().when(open),
      () => adsl.lineStateChangeCallbackRegister(ignore).when((listening = true)),
      () => adsl.lineStateChangeCallbackDeregister(ignore).when(listening, () => (listening = false)),
      () => {
        intact = pick(true, true, false);
        board.adsl[intact ? 'mend' : 'cut']();
      },
      seldom(() => board.run({ seconds: 2 })),
      seldom(async () => {
        await board.run({ seconds: 20 });
        adsl.lineStateGet().gives(true, () => (open ? (intact ? 'showtime' : 'searching') : 'down'));
        adsl.lineRatesGet().when(true, (_, { upstream }) => expect(upstream > 0).toBe(open && intact));
      }),
    ],
    always: () => expect(sdk.adsl.lineIsOpen).toBe(open),
  };
});
