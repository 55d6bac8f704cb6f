import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { ixp400, ROOT } from '@ixp400/testing';
import { describe, expect, it } from 'vitest';
import manifest from '../codelets/cli/package.json' with { type: 'json' };
import type { ChipDescription } from '../codelets/cli/src/info.js';
import { CODELETS } from '../codelets/cli/src/codelets.js';

describe('the command line', () => {
  const levels = CODELETS.flatMap(({ name, modes }) => [name, `${name} ${Object.keys(modes)[0]}`]);

  it.each(['', 'info', ...levels])('ends the help of "%s" with examples', (level) => {
    const { status, stdout } = ixp400([...level.split(' ').filter(Boolean), '--help']);
    expect([status, stdout]).toEqual([0, expect.stringContaining(`\nExamples:\n  ixp400 ${level}`)]);
  });

  it.each([
    ['eht', 'eth'],
    ['inof', 'info'],
    ['eth brige', 'bridge'],
    ['eth bridge --reprot x', '--report'],
  ])('answers %s with a suggestion', (args, meant) => {
    const { status, stderr } = ixp400(args.split(' '));
    expect([status, stderr]).toEqual([2, expect.stringContaining(`(Did you mean ${meant}?)`)]);
  });

  it.each(['--version', 'eth --version', 'eth bridge --version'])('answers %s', (args) => {
    expect(ixp400(args.split(' ')).stdout).toBe(`${manifest.version}\n`);
  });

  it.each([{}, { CI: 'true' }, { FORCE_COLOR: '0' }])('sends no colour down a pipe, with the variables %o', (env) => {
    const { stdout } = ixp400(['eth', 'bridge'], undefined, env);
    const { stderr } = ixp400(['eth', 'bridge', '--out', '1=-'], undefined, env);
    for (const summary of [stdout, stderr]) {
      expect(summary).toContain('forwarded');
      expect(summary).not.toContain('\x1b');
    }
  });

  it.each([
    ['--help', 'stdout'],
    ['info', 'stdout'],
    ['eth bridge', 'stdout'],
    ['eth bridge --generate 64 --duration 1h --out 1=-', 'stdout'],
    ['eth bridge --out 1=-', 'stderr'],
  ] as const)('ends %s quietly when its %s is closed', async (args, stream) => {
    const child = spawn(process.execPath, [join(ROOT, 'dist', 'ixp400.js'), ...args.split(' ')], { timeout: 60_000 });
    let complaints = '';
    child.stdout.resume();
    child.stderr.on('data', (chunk: Buffer) => (complaints += chunk.toString()));
    child[stream].destroy();
    await once(child, 'close');
    expect([child.exitCode, child.killed, complaints]).toEqual([0, false, expect.not.stringContaining('EPIPE')]);
  });
});

describe('ixp400 info', () => {
  const describeChip = (chip: string) =>
    JSON.parse(ixp400(['info', '--chip', chip, '--json']).stdout) as ChipDescription;

  it('prints the IXP425 by default', () => {
    expect(ixp400(['info']).stdout).toMatch(
      /^IXP425, stepping B0, 533 MHz[^]*yes {2}AES[^]*0x60000000 +16 KB {2}queue/,
    );
  });

  it('tells the parts apart', () => {
    expect(describeChip('ixp420').features).toMatchObject({
      ethernet1: true,
      ethernet2: false,
      hss: false,
      des: false,
    });
    expect(describeChip('ixp465').features).toMatchObject({ ethernet2: true, timeSync: true, i2c: true });
    expect(describeChip('ixp465').memoryMap).toContainEqual({ name: 'I2C', base: 0xc8011000, size: 4096 });
  });

  it('refuses a part that does not exist', () => {
    const { status, stderr } = ixp400(['info', '--chip', 'ixp999']);
    expect([status, stderr]).toEqual([2, expect.stringMatching(/^ixp400: --chip: there is no ixp999; use one of/)]);
  });
});
