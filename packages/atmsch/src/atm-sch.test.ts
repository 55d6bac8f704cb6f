import { rejectsWith } from '@ixp400/testing';
import { expect, it } from 'vitest';
import { AtmSch } from './index.js';

function port(rate: number, shortest = 1) {
  const sch = new AtmSch();
  sch.init();
  sch.portModelInitialize(0, rate, shortest);
  const slots = (most: number) => {
    const table = sch.tableUpdate(0, most);
    const cells = table?.table
      .slice(0, table.tableSize)
      .flatMap((entry) => Array<number>(entry.numberOfCells).fill(entry.connId));
    expect(cells?.length).toBe(table?.totalCellSlots);
    return cells;
  };
  return { sch, slots };
}

it('admits three CBR VCs at a quarter of the rate, and refuses a fourth at a third (guide p. 81)', () => {
  const { sch } = port(1200);
  const ids = [1, 2, 3].map(() => sch.vcModelSetup(0, { service: 'cbr', pcr: 300 }));
  rejectsWith(() => sch.vcModelSetup(0, { service: 'cbr', pcr: 400 }), 'IX_ATMSCH_RET_NOT_ADMITTED', /300 to spare/);
  sch.vcModelRemove(0, ids[0]);
  expect(sch.vcModelSetup(0, { service: 'cbr', pcr: 400 })).toBeGreaterThan(0);
});

it('charges VBR its sustainable rate, and UBR nothing (guide p. 81)', () => {
  const { sch } = port(1000);
  sch.vcModelSetup(0, { service: 'rt-vbr', pcr: 1000, scr: 600, mbs: 10 });
  sch.vcModelSetup(0, { service: 'nrt-vbr', pcr: 1000, scr: 400, mbs: 10 });
  sch.vcModelSetup(0, { service: 'ubr', pcr: 1000 });
  expect(sch.stats(0).reserved).toBe(1000);
  rejectsWith(() => sch.portRateModify(0, 999), 'IX_ATMSCH_RET_NOT_ADMITTED');
});

it('refuses a descriptor that contradicts itself', () => {
  const { sch } = port(1000);
  rejectsWith(() => sch.vcModelSetup(0, { service: 'rt-vbr', pcr: 10, scr: 20, mbs: 1 }), 'IX_FAIL', /scr.*above pcr/);
  rejectsWith(() => sch.vcModelSetup(0, { service: 'cbr', pcr: 0 }), 'IX_FAIL', /pcr/);
});

it('pads a table with idle cells to its minimum, and gives none without demand (guide pp. 83-84)', () => {
  const { sch, slots } = port(1000, 4);
  const vc = sch.vcModelSetup(0, { service: 'ubr' });
  sch.vcConnIdSet(0, vc, 12);
  expect(slots(8)).toBeUndefined();
  sch.vcQueueUpdate(0, vc, 1);
  expect(slots(8)).toEqual([12, 0, 0, 0]);
  sch.vcQueueUpdate(0, vc, 5);
  sch.vcQueueClear(0, vc);
  expect(slots(8)).toBeUndefined();
});

it('lets a VBR VC burst for exactly MBS cells at its peak rate', () => {
  const { sch, slots } = port(1000);
  const vc = sch.vcModelSetup(0, { service: 'nrt-vbr', pcr: 500, scr: 100, mbs: 4 });
  sch.vcQueueUpdate(0, vc, 6);
  expect(slots(100)?.flatMap((id, slot) => (id ? [slot] : []))).toEqual([0, 2, 4, 6, 16, 26]);
});

it("keeps a CBR VC's rate when the port's changes", () => {
  const { sch, slots } = port(1000);
  const vc = sch.vcModelSetup(0, { service: 'cbr', pcr: 100 });
  sch.vcQueueUpdate(0, vc, 10_000);
  expect(slots(1000)?.filter(Boolean)).toHaveLength(100);
  sch.portRateModify(0, 400);
  expect(slots(400)?.filter(Boolean)).toHaveLength(100);
});
