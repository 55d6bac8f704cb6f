import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '@ixp400/testing';
import { describe, expect, it } from 'vitest';

/** The components that each may use, besides OSAL. */
const MAY_USE: Record<string, string> = {
  osal: '',
  featurectrl: '',
  qmgr: 'featurectrl',
  npedl: 'featurectrl',
  npemh: '',
  ethdb: 'featurectrl npedl npemh',
  ethacc: 'featurectrl qmgr npedl npemh ethdb',
  ethmii: 'ethacc',
  atmsch: '',
  atmdacc: 'featurectrl qmgr npemh',
  atmm: 'featurectrl atmdacc atmsch',
  adsl: '',
  cryptoacc: 'featurectrl qmgr',
  dmaacc: 'featurectrl qmgr npedl',
  hssacc: 'featurectrl qmgr npedl npemh',
  parityenacc: 'featurectrl',
  perfprofacc: 'featurectrl',
  sspacc: 'featurectrl',
  timesyncacc: 'featurectrl',
  uartacc: '',
  usb: 'featurectrl',
  i2cdrv: 'featurectrl',
};

function inspect(folder: string) {
  const sources = readdirSync(join(ROOT, folder, 'src'), { recursive: true, encoding: 'utf8' })
    .filter((file) => file.endsWith('.ts') && !file.endsWith('.test.ts'))
    .map((file) => readFileSync(join(ROOT, folder, 'src', file), 'utf8').replace(/\/\*[^]*?\*\//g, ''));
  const imports = sources
    .flatMap((source) => [
      ...source.matchAll(/^(?:import|export)( type)?\b[^;]*?\bfrom '([^']+)'|\bimport\('([^']+)'\)/gm),
    ])
    .map((match) => ({ specifier: match.at(2) ?? match[3], typeOnly: Boolean(match[1]) }));
  const manifest = JSON.parse(readFileSync(join(ROOT, folder, 'package.json'), 'utf8')) as Record<
    string,
    object | undefined
  >;
  const packageOf = (specifier: string) => specifier.split('/', specifier.startsWith('@') ? 2 : 1).join('/');
  const external = imports.filter(({ specifier }) => !/^[.#]/.test(specifier));
  return {
    imports,
    used: [...new Set(external.map(({ specifier }) => packageOf(specifier)))].sort(),
    declared: Object.keys({ ...manifest.dependencies, ...manifest.optionalDependencies }).sort(),
  };
}

const foldersIn = (kind: string) => readdirSync(join(ROOT, kind)).map((name) => `${kind}/${name}`);

describe('the layers', () => {
  it.each(readdirSync(join(ROOT, 'packages')).filter((name) => name !== 'sdk'))(
    'keep %s to the components below it, away from the platform and from Node.js',
    (component) => {
      const allowed = ['osal', ...MAY_USE[component].split(' ')].map((name) => `@ixp400/${name}`);
      const { used } = inspect(`packages/${component}`);
      expect(used.filter((name) => /^(@ixp400\/|node:)/.test(name) && !allowed.includes(name))).toEqual([]);
    },
  );

  it('let the silicon know no component, and only the types of OSAL', () => {
    const ours = inspect('platforms/ixp4xx').imports.filter(({ specifier }) => specifier.startsWith('@ixp400/'));
    expect(ours.filter(({ specifier, typeOnly }) => specifier !== '@ixp400/osal' || !typeOnly)).toEqual([]);
  });

  it.each(foldersIn('platforms'))('keep the drivers out of %s', (folder) => {
    const drivers = ['sdk', ...Object.keys(MAY_USE).slice(1)].map((name) => `@ixp400/${name}`);
    expect(inspect(folder).used.filter((name) => drivers.includes(name))).toEqual([]);
  });

  it.each(['packages', 'platforms', 'codelets'].flatMap(foldersIn))(
    'have %s declare just what it imports',
    (folder) => {
      const { used, declared, imports } = inspect(folder);
      expect(used.filter((name) => !name.startsWith('node:'))).toEqual(declared);
      expect(imports.filter(({ specifier }) => /\/(src|dist)\//.test(specifier))).toEqual([]);
    },
  );
});
