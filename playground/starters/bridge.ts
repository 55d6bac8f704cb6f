// A learning bridge, as `ixp400 eth bridge` is. Drop a capture on this page to send
// it into port 0.
import { attachEthernet, runSession } from '@ixp400/host/codelet';
import { createSdk, dropsIn } from '@ixp400/sdk';

const [input = 'samples/office-lan.pcap'] = process.argv.slice(2);
const files = { in: { 0: input }, out: { 1: 'bridged.pcap' } };
// Most of a capture of one segment stays on its side, unless this is false.
const ethLearning = true;

const summary = await runSession('eth', 'bridge', files, async (session) => {
  const board = session.createBoard();
  session.usePorts({ in: [0], out: [1] });
  const sdk = createSdk(board.osal, { ethLearning });
  const { ethAcc, ethDb } = sdk;
  const ports = sdk.startEthernet([0, 1]);

  // The NPE has already dropped what need not cross.
  ethAcc.portRxCallbackRegister(0, (frame) => ethAcc.portTxFrameSubmit(1, frame));

  for (const port of ports) {
    ethDb.filteringPortMaximumFrameSizeSet(port, { rx: 1518, tx: 1522 });
    await attachEthernet(session, board, port);
    if (!ethDb.featureIsEnabled(port, 'filtering')) continue;
    ethDb.portDependencyMapSet(port, ports);
    ethDb.portAgingEnable(port);
  }
  const age = (): void => ethDb.databaseMaintenance();
  board.osal.repeatingTimerSchedule({ seconds: 60 }, age, { background: true });

  await session.run();
  for (const port of ports) session.frames.dropAll(dropsIn(ethAcc.mibIIStatsGet(port)));
  sdk.stopEthernet();
});
console.log(summary.frames);
