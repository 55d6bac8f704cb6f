// A bit flips in an IXP465's SDRAM. The memory controller corrects it, and the
// driver is told where.
import { Ixdp465 } from '@ixp400/boards';
import { FeatureCtrl, ParityENAcc } from '@ixp400/sdk';

const board = new Ixdp465();
const parity = new ParityENAcc({
  osal: board.osal,
  featureCtrl: new FeatureCtrl(board),
});
parity.init();
parity.callbackRegister(() => {
  const error = parity.parityErrorContextGet();
  if (!error) return;
  console.log(error.source, 'at', error.address?.toString(16));
  parity.parityErrorInterruptClear(error);
});
parity.parityDetectionConfigure({
  mcu: { singleBitDetection: true, singleBitCorrection: true },
});

const memory = board.osal.ioMemMap(0x200000, 4);
memory.write32(0, 0x12345678);
board.errors.sdram(0x200000, 1 << 17);
console.log('read', memory.read32(0).toString(16));
await board.run();
