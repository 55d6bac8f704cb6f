import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { InputError } from '@ixp400/host';
import { scratchFolder } from '@ixp400/testing';
import { describe, expect, it } from 'vitest';
import { CODELETS } from '../codelets/cli/src/codelets.js';

const onNotice = () => undefined;
const modes = CODELETS.flatMap((codelet) =>
  Object.entries(codelet.modes).map(([mode, { traffic }]) => ({
    name: `${codelet.name} ${mode}`,
    run: codelet.run.bind(codelet, mode),
    writes: traffic?.includes('out') ?? true,
  })),
);

describe('output files', () => {
  it.each(modes)('and the summary of $name are the same twice for one seed', async ({ run, writes }) => {
    const once = async () => {
      const path = scratchFolder();
      const out = writes ? { '': path('out') } : undefined;
      const summary = await run({ seed: 7, out, trace: path('trace'), report: path('report'), onNotice });
      const files = readdirSync(path('')).map((name) => {
        return [name, readFileSync(path(name), 'latin1').replaceAll(path(''), '')];
      });
      return { summary: { ...summary, wallSeconds: 0 }, files };
    };
    const [first, second] = [await once(), await once()];
    expect(first.files).toHaveLength(writes ? 3 : 2);
    expect(second.summary).toEqual(first.summary);
    expect(first.files.filter(([, text], index) => text !== second.files[index][1]).map(([name]) => name)).toEqual([]);
  });

  describe.runIf(existsSync('/dev/full'))('on a full disk', () => {
    const full = new InputError('cannot write /dev/full: the disk is full; free some space or write elsewhere');

    it.each(modes.filter(({ writes }) => writes))('give a clear error in $name', async ({ run }) => {
      await expect(run({ out: { '': '/dev/full' }, onNotice })).rejects.toThrow(full);
    });

    it.each(['trace', 'report'])('give a clear error for a %s', async (option) => {
      await expect(modes[0].run({ [option]: '/dev/full', onNotice })).rejects.toThrow(full);
    });
  });
});
