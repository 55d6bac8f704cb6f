import { createSdk, type ParityErrorContext } from '@ixp400/sdk';
import { rejectsWith, testBoard } from '@ixp400/testing';
import { describe, expect, it } from 'vitest';

const mcu = { singleBitDetection: true, singleBitCorrection: true, multiBitDetection: true };
const BASE = 0x800000;

function rig() {
  const board = testBoard({ chip: 'ixp465' });
  const sdk = createSdk(board.osal);
  const parity = sdk.parityENAcc;
  const errors: ParityErrorContext[] = [];
  parity.init();
  parity.callbackRegister(() => {
    const error = parity.parityErrorContextGet();
    if (!error) return;
    errors.push(error);
    parity.parityErrorInterruptClear(error);
  });
  return { board, sdk, parity, errors, memory: board.osal.ioMemMap(BASE, 64) };
}

describe('ParityENAcc', () => {
  it('reports every source in order of priority (guide pp. 236, 244)', async () => {
    const { board, sdk, parity, errors, memory } = rig();
    const npe = { A: { enabled: true }, B: { enabled: true }, C: { enabled: true } };
    const config = { mcu, npe, swcp: true, aqm: true, ebc: { chipSelects: [2] } };
    rejectsWith(() => parity.parityDetectionConfigure(config), 'IX_PARITYENACC_OPERATION_FAILED', 'NpeMh');
    sdk.npeMh.unload();
    parity.parityDetectionConfigure(config);
    expect(parity.parityDetectionQuery()).toMatchObject(config);

    board.errors.expansionBus(1);
    board.errors.expansionBus(2, 0x40);
    board.errors.queueManager(100);
    board.errors.switchingCoprocessor();
    board.errors.npe(2, 'data');
    board.errors.npe(0, 'instruction');
    [1, 3, 1].forEach((bits, word) => board.errors.sdram(BASE + 4 * word, bits));
    memory.read32(0);
    expect(() => memory.read32(4)).toThrow('ECC');
    memory.read32(8);
    await board.run();
    expect(errors.map(({ source, address }) => [source, address])).toEqual([
      ['mcu-multi-bit', BASE + 4],
      ['mcu-single-bit', BASE],
      ['mcu-overflow', undefined],
      ['npe-a-imem', undefined],
      ['npe-b-external', undefined],
      ['npe-c-dmem', undefined],
      ['swcp', undefined],
      ['aqm', 100],
      ['ebc-chip-select', 0x52000040],
    ]);
    expect(parity.parityDetectionQuery()).toMatchObject({ aqm: false, mcu });
  });

  it('corrects each single bit for the reader, and leaves it wrong in memory', async () => {
    const { board, parity, errors, memory } = rig();
    for (let bit = 0; bit < 32; bit++) {
      memory.write32(0, 0x12345678);
      parity.parityDetectionConfigure({ mcu });
      board.errors.sdram(BASE, 1 << bit);
      expect(memory.read32(0)).toBe(0x12345678);
      await board.run();
      parity.parityDetectionConfigure({});
      expect(memory.read32(0)).toBe((0x12345678 ^ (1 << bit)) >>> 0);
    }
    expect(new Set(errors.map(({ data }) => data)).size).toBe(32);
  });

  it('repairs a word in a partial write (guide p. 242)', async () => {
    const { board, parity, errors, memory } = rig();
    parity.parityDetectionConfigure({ mcu });
    board.errors.sdram(BASE, 1);
    memory.write8(0, 0xaa);
    expect(memory.read32(0)).toBe(0xaa000000);
    await board.run();
    expect(errors).toMatchObject([{ source: 'mcu-single-bit', access: 'write' }]);
  });

  it.each([{ mcu }, { swcp: true }, { ebc: { chipSelects: [0] } }])(
    'keeps its callback until %o is configured off (IxParityENAcc.h)',
    (config) => {
      const { parity } = rig();
      parity.parityDetectionConfigure(config);
      rejectsWith(() => parity.callbackRegister(() => undefined), 'IX_PARITYENACC_OPERATION_FAILED');
      parity.parityDetectionConfigure({});
      parity.callbackRegister(() => undefined);
    },
  );

  it('says so on a chip without the checks', () => {
    rejectsWith(() => createSdk(testBoard().osal).parityENAcc.init(), 'IX_PARITYENACC_OPERATION_FAILED');
  });
});
