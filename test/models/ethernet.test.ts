// From IxEthAcc.h, IxEthDB.h and IxEthMii.h, and IEEE 802.3 clause 22.
import { NpeImage, type EthDbFeature, type EthPort, type PhyMode } from '@ixp400/sdk';
import { ethernetFrame } from '@ixp400/testing';
import { expect } from 'vitest';
import { model, within } from '../support/model.js';

const STATIONS = ['02:00:00:00:00:01', '02:00:00:00:00:02'];
const GROUPS = ['01:00:5e:00:00:01', '01:00:5e:00:00:02'];
const NO_PORT = 7 as EthPort;

model('EthAcc', {}, ({ board, sdk, judge, pick, seldom, lend }) => {
  const ethAcc = judge(sdk.ethAcc);
  const fresh = () => ({
    address: '',
    listening: false,
    enabled: false,
    duplex: 'full',
    groups: new Set<string>(),
    freeBuffers: 0,
    received: 0,
    submitted: 0,
  });
  const ports = new Map<EthPort, ReturnType<typeof fresh>>();
  let up = false;
  sdk.featureCtrl.swConfigurationWrite('ethLearning', false);
  // Port 1 is left without microcode, so it cannot be initialised.
  sdk.loadImage(NpeImage.NPEB_ETH_LEARN_FILTER_SPAN_FIREWALL_VLAN_QOS);
  const onPort = (move: (port: EthPort, state: ReturnType<typeof fresh> | undefined) => unknown) => () => {
    const port = pick(0, 0, 0, 0, 1, NO_PORT);
    return move(port, ports.get(port));
  };
  return {
    moves: [
      () => ethAcc.init().when(!up, () => (up = true)),
      seldom(() =>
        ethAcc.unload().when(up && !ports.get(0)?.enabled, () => {
          up = false;
          ports.clear();
        }),
      ),
      onPort((port, state) => ethAcc.portInit(port).when(up && port === 0 && !state, () => ports.set(port, fresh()))),
      onPort((port, state, address = pick(...STATIONS, GROUPS[0], 'nonsense')) =>
        ethAcc.portUnicastMacAddressSet(port, address).when(STATIONS.includes(address) && state, (now) => {
          now.address = address;
        }),
      ),
      onPort((port, state) => ethAcc.portUnicastMacAddressGet(port).gives(state?.address, (address) => address)),
      onPort((port, state) =>
        ethAcc.portRxCallbackRegister(port, (frame) => frame.chainFree()).when(state, (now) => (now.listening = true)),
      ),
      onPort((port, state) => ethAcc.portTxDoneCallbackRegister(port, (frame) => frame.chainFree()).when(state)),
      onPort((port, state) =>
        ethAcc.portEnable(port).when(!!state?.address && state.listening && state, (now) => (now.enabled = true)),
      ),
      seldom(
        onPort((port, state) =>
          ethAcc.portDisable(port).when(state, (now) => Object.assign(now, { enabled: false, freeBuffers: 0 })),
        ),
      ),
      onPort((port, state, priority = pick(0, 7, 8 as 0)) =>
        lend(ethernetFrame(), (frame) =>
          ethAcc.portTxFrameSubmit(port, frame, priority).when(priority < 8 && state, (now) => now.submitted++),
        ),
      ),
      onPort((port, state) =>
        lend(ethernetFrame(), (buffer) =>
          ethAcc.portRxFreeReplenish(port, buffer).when(state, (now) => now.freeBuffers++),
        ),
      ),
      async (state = ports.get(0)) => {
        board.ethernet[0].inject(ethernetFrame());
        await board.run({ milliseconds: 1 });
        if (!state?.enabled || state.freeBuffers === 0) return;
        state.freeBuffers--;
        state.received++;
      },
      onPort((port, state, group = pick(...GROUPS, STATIONS[0])) =>
        ethAcc
          .portMulticastAddressJoin(port, group)
          .when(GROUPS.includes(group) && state, (now) => now.groups.add(group)),
      ),
      onPort((port, state, group = pick(...GROUPS)) =>
        ethAcc.portMulticastAddressLeave(port, group).when(state?.groups.delete(group)),
      ),
      seldom(
        onPort((port, state) => ethAcc.portMulticastAddressLeaveAll(port).when(state, (now) => now.groups.clear())),
      ),
      onPort((port, state, mode = pick('full', 'half')) =>
        ethAcc.portDuplexModeSet(port, mode).when(state, (now) => (now.duplex = mode)),
      ),
      onPort((port, state) => ethAcc.txSchedulingDisciplineSet(port, pick('fifo', 'priority')).when(state)),
      onPort((port, state) =>
        ethAcc[`portTxFrameAppend${pick('Padding', 'FCS')}${pick('Enable', 'Disable')}`](port).when(state),
      ),
      onPort((port, state) => {
        // With both undone again, the next frame is received as before.
        for (const call of ['portPromiscuousModeClear', 'portPromiscuousModeSet'] as const)
          ethAcc[call](port).when(state);
        if (state?.enabled === false) return;
        for (const call of ['portRxDisable', 'portRxEnable'] as const) ethAcc[call](port).when(state);
      }),
      () => ethAcc.rxSchedulingDisciplineSet(pick('fifo', 'priority')).when(up),
      onPort((port, state) =>
        ethAcc[pick('portMacReset', 'mibIIStatsGetClear', 'statsShow', 'portTxDisable', 'portTxEnable')](port).when(
          state,
        ),
      ),
      seldom(
        onPort(async (port, state) => {
          ethAcc.portNpeLoopbackEnable(port).when(state);
          await board.run({ milliseconds: 1 });
          ethAcc.portNpeLoopbackDisable(port).when(state);
          if (!state) return;
          // Frames that were still waiting to be sent have come back, each in a free buffer.
          const looped = state.freeBuffers - sdk.ethAcc.stats(port).freeBuffers;
          expect(within(looped, 0, state.submitted)).toBe(true);
          state.freeBuffers -= looped;
          state.received += looped;
        }),
      ),
    ],
    always(state = ports.get(0)) {
      ethAcc.portEnabledQuery(0).gives(state, ({ enabled }) => enabled);
      ethAcc.portDuplexModeGet(0).gives(state, ({ duplex }) => duplex);
      ethAcc.portMulticastFilterGet(0).when(state, ({ groups }, filter) => expect(filter.groups).toEqual([...groups]));
      ethAcc.stats(0).when(state, ({ received, submitted, freeBuffers }, stats) => {
        expect(stats).toMatchObject({ received, submitted, freeBuffers });
      });
    },
    end: () => sdk.stopEthernet(),
  };
});

model('EthDB', {}, ({ sdk, judge, pick, seldom }) => {
  const ethDb = judge(sdk.ethDb);
  const both: EthDbFeature[] = ['learning', 'vlanQos', 'firewall', 'spanningTree'];
  const offeredOn = (port: EthPort): EthDbFeature[] => [...both, port === 0 ? 'filtering' : 'wifiHeaderConversion'];
  const anyFeature = () => pick(...both, 'filtering', 'wifiHeaderConversion');
  const fresh = (port: EthPort) => ({
    addressed: false,
    enabled: false,
    features: new Set<EthDbFeature>(port === 0 ? ['learning', 'filtering'] : ['learning']),
    firewall: new Set<string>(),
    wireless: new Set<string>(),
    blocked: false,
    pvid: 0,
    vlans: new Map<number, boolean>(),
  });
  type Port = ReturnType<typeof fresh>;
  const ports = new Map<EthPort, Port>();
  const records = new Map<string, { port: EthPort; dynamic: boolean }>();
  let up = false;
  sdk.loadImage(NpeImage.NPEB_ETH_LEARN_FILTER_SPAN_FIREWALL_VLAN_QOS);
  sdk.loadImage(NpeImage.NPEC_ETH_SPAN_FIREWALL_VLAN_QOS_HDR_CONV);
  /** The move gets the port's state only if it is initialised, and has the feature enabled. */
  const needing = (feature: EthDbFeature | '', move: (port: EthPort, state: Port | undefined) => unknown) => () => {
    const port = pick(0, 0, 1, 1, NO_PORT);
    move(port, feature === '' || ports.get(port)?.features.has(feature) ? ports.get(port) : undefined);
  };
  const switchFeature = needing('', (port, state) => {
    const [feature, on] = [anyFeature(), pick(true, true, false)];
    const after = new Set(state?.features);
    after[on ? 'add' : 'delete'](feature);
    const allowed = offeredOn(port).includes(feature) && (after.has('learning') || !after.has('filtering'));
    ethDb.featureEnable(port, feature, on).when(allowed && state, (now) => {
      now.features = after;
      if (!on && feature === 'firewall') now.firewall.clear();
      if (!on && feature === 'wifiHeaderConversion') now.wireless.clear();
      if (!on && feature === 'spanningTree') now.blocked = false;
      if (!on && feature === 'vlanQos') Object.assign(now, { pvid: 0, vlans: new Map() });
    });
  });
  return {
    moves: [
      () => ethDb.init().when(true, () => (up = true)),
      seldom(() =>
        ethDb.unload().when(![...ports.values()].some(({ enabled }) => enabled), () => {
          up = false;
          ports.clear();
          records.clear();
        }),
      ),
      needing('', (port, state) =>
        ethDb.portInit(port).when(up && port < 2, () => ports.set(port, state ?? fresh(port))),
      ),
      needing('', (port, state) =>
        ethDb.portAddressSet(port, '02:00:00:00:01:00').when(state, (now) => (now.addressed = true)),
      ),
      needing('', (port, state) =>
        ethDb.portEnable(port).when(state?.addressed && state, (now) => (now.enabled = true)),
      ),
      seldom(
        needing('', (port, state) =>
          ethDb.portDisable(port).when(state, (now) => {
            now.enabled = false;
            for (const [address, record] of records)
              if (record.port === port && record.dynamic) records.delete(address);
          }),
        ),
      ),
      ...[switchFeature, switchFeature, switchFeature],
      needing('', (port, state, feature = anyFeature()) =>
        ethDb.featureStatusGet(port, feature).gives(state, ({ features }) => ({
          present: offeredOn(port).includes(feature),
          enabled: features.has(feature),
        })),
      ),
      needing('', (port, state, bytes = pick(0, 1518, 16_320, 16_321)) =>
        ethDb.filteringPortMaximumFrameSizeSet(port, bytes).when(state && within(bytes, 1, 16_320)),
      ),
      needing('learning', (port, state, address = pick(...STATIONS, 'nonsense'), kind = pick('Static', 'Dynamic')) =>
        ethDb[`filtering${kind}EntryProvision`](port, address).when(state && STATIONS.includes(address), () =>
          records.set(address, { port, dynamic: kind === 'Dynamic' }),
        ),
      ),
      seldom((address = pick(...STATIONS)) => ethDb.filteringEntryDelete(address).when(records.delete(address))),
      needing('learning', (port, state) =>
        ethDb.filteringPortSearch(port, STATIONS[0]).gives(state, () => records.get(STATIONS[0])?.port === port),
      ),
      needing('learning', (port, state) => ethDb[pick('portAgingEnable', 'portAgingDisable')](port).when(state)),
      needing('filtering', (port, state) => ethDb.portDependencyMapSet(port, [0, 1]).when(state)),
      needing('firewall', (port, state, address = pick(...STATIONS)) =>
        ethDb.firewallEntryAdd(port, address).when(state, ({ firewall }) => firewall.add(address)),
      ),
      needing('firewall', (port, state, address = pick(...STATIONS)) =>
        ethDb.firewallEntryRemove(port, address).when(state?.firewall.delete(address)),
      ),
      needing('firewall', (port, state) => ethDb.firewallTableDownload(port).when(state)),
      needing('spanningTree', (port, state, blocked = pick(true, false)) =>
        ethDb.spanningTreeBlockingStateSet(port, blocked).when(state, (now) => (now.blocked = blocked)),
      ),
      needing('spanningTree', (port, state) =>
        ethDb.spanningTreeBlockingStateGet(port).gives(state, (now) => now.blocked),
      ),
      needing('vlanQos', (port, state, id = pick(5, 6, 4095)) =>
        ethDb.portVlanTagSet(port, id).when(id < 4095 && state, (now) => now.vlans.set((now.pvid = id), true)),
      ),
      needing('vlanQos', (port, state, [first, last] = pick([5, 6], [6, 5], [5, 4095])) =>
        ethDb
          .portVlanMembershipRangeAdd(port, first, last)
          .when(last === 6 && state, ({ vlans }) => vlans.set(5, true).set(6, true)),
      ),
      needing('vlanQos', (port, state, priority = pick(0, 7, 8), trafficClass = pick(0, 1, 8)) =>
        ethDb
          .priorityMappingClassSet(port, priority, trafficClass)
          .when(state && priority < 8 && trafficClass < 8, () =>
            ethDb.priorityMappingClassGet(port, priority).gives(true, () => trafficClass),
          ),
      ),
      needing('vlanQos', (port, state, length = pick(8, 2)) =>
        ethDb.priorityMappingTableSet(port, new Array<number>(length).fill(0)).when(state && length === 8),
      ),
      needing('vlanQos', (port, state) => ethDb.vlanPortExtractionEnable(port, pick(true, false)).when(state)),
      needing('wifiHeaderConversion', (port, state, address = pick(...STATIONS)) =>
        ethDb.wiFiStationEntryAdd(port, address).when(state, ({ wireless }) => wireless.add(address)),
      ),
      needing('wifiHeaderConversion', (port, state, address = pick(...STATIONS)) =>
        ethDb.wiFiEntryRemove(port, address).when(state?.wireless.delete(address)),
      ),
      needing('wifiHeaderConversion', (port, state) => ethDb.wiFiConversionTableDownload(port).when(state)),
      needing('vlanQos', (port, state) => ethDb.portVlanTagGet(port).gives(state, ({ pvid }) => pvid)),
      needing('vlanQos', (port, state, id = pick(5, 6, 4095)) =>
        ethDb.portVlanMembershipAdd(port, id).when(id < 4095 && state, ({ vlans }) => vlans.set(id, true)),
      ),
      needing('vlanQos', (port, state, id = pick(5, 6)) =>
        ethDb.portVlanMembershipRemove(port, id).when(id !== state?.pvid && state, ({ vlans }) => vlans.set(id, false)),
      ),
      needing('vlanQos', (port, state) =>
        ethDb.portVlanMembershipGet(port).when(state, ({ vlans }, members) => {
          expect([...vlans].filter(([id, isMember]) => members.includes(id) !== isMember)).toEqual([]);
        }),
      ),
    ],
    always() {
      for (const address of STATIONS)
        ethDb.filteringDatabaseSearch(address).gives(up, () => records.get(address)?.port);
    },
  };
});

model('EthMii', {}, ({ board, sdk, judge, pick, seldom }) => {
  const ethMii = judge(sdk.ethMii);
  const { cable } = board.ethernet[0];
  const present = [0, 1];
  let [up, plugged] = [false, true];
  let forced: PhyMode | undefined;
  const anyPhy = () => pick(1, 9, 32, -1);
  return {
    moves: [
      () =>
        judge(sdk.ethAcc)
          .init()
          .when(!up, () => (up = true)),
      seldom(() =>
        judge(sdk.ethAcc)
          .unload()
          .when(up, () => (up = false)),
      ),
      () => ethMii.phyScan().gives(up, () => present),
      (mode = pick(undefined, { speed: 10, duplex: 'half' }, { speed: 100, duplex: 'half' })) =>
        ethMii.phyConfig(0, mode ?? 'auto').when(up, () => (forced = mode)),
      () => ethMii.phyConfig(0, { speed: 1000 as 100, duplex: 'full' }).when(false),
      () => ethMii.phyReset(0).when(up, () => (forced = undefined)),
      (phy = anyPhy()) =>
        ethMii[pick('phyLoopbackEnable', 'phyLoopbackDisable', 'phyShow')](phy).when(up && present.includes(phy)),
      () => {
        plugged = pick(true, true, false);
        cable[plugged ? 'plug' : 'unplug']();
      },
      async () => {
        await board.run({ seconds: 4 });
        const link = { up: true, negotiated: !forced, speed: 100, duplex: 'full', ...forced };
        ethMii.linkStatus(0).gives(up, () => (plugged ? link : { up: false }));
      },
    ],
  };
});
