import { inspect } from 'node:util';
import { expect, it } from 'vitest';
import { ts } from '../scripts/tuning/compiler.js';
import { inlineNumbers } from '../scripts/tuning/index.js';
import { tuneModule } from '../scripts/tuning/tune-module.js';

const MODULE = `
var early = twice(2), swapped = 1, unset;
function twice(value) { return 2 * value; }
var Parent = class {
  shown;
  #value;
  #late;
  constructor() { this.#value = 1, this.shown = 3; }
  get parentValue() { return this.#value; }
  static owns(other) { return #late in other && #value in other; }
}, Child = class extends Parent {
  #value = 2;
  #read() { return this.#value; }
  get childValue() { return this.#read(); }
};
export function run() {
  let child = new Child();
  [swapped] = [5];
  return [early, child.parentValue, child.childValue, Parent.owns(child), Parent.owns({}), swapped, unset];
}
export { Child as Exported };
`;

async function load(code: string) {
  return (await import(`data:text/javascript,${encodeURIComponent(code)}`)) as {
    run(): unknown;
    Exported: new () => object;
  };
}

it('keeps what a module does, with the private members of each class apart', async () => {
  const code = tuneModule('module.js', MODULE);
  expect(code).not.toMatch(/#read|shown;|^(export )?function|var (early|Parent|Child)/m);
  expect((await load(code)).run()).toEqual([4, 1, 2, true, false, 5, undefined]);
});

it('shows no private member to a program that prints, copies or lists an object', async () => {
  const child = new (await load(tuneModule('module.js', MODULE))).Exported();
  expect(inspect(child)).toBe('Child { shown: 3 }');
  expect(JSON.stringify(child)).toBe('{"shown":3}');
  expect(structuredClone(child)).toEqual({ shown: 3 });
});

it('refuses a module that exports a changing binding, which its importers would copy', () => {
  expect(() => tuneModule('module.js', 'export let count = 0; count++;')).toThrow('exports count, which changes');
});

it('puts constant integers in the place of their names, and nothing else', () => {
  const source = `
    const BIT = 1 << 3, MASK = ~BIT, HALF = 1 / 2, Register = { Status: 4 } as const, open = { size: 4 };
    let changing = 1;
    export const all = (MASK2 = 1) => [BIT + 1, 2 - MASK, HALF, Register.Status, open.size, changing, MASK2, { BIT }];`;
  const file = ts.createSourceFile('numbers.ts', source, ts.ScriptTarget.Latest, true);
  const host = { ...ts.createCompilerHost({}), getSourceFile: () => file };
  const checker = ts.createProgram(['numbers.ts'], { noLib: true, types: [] }, host).getTypeChecker();
  const [result] = ts.transform(file, [inlineNumbers(checker)]).transformed;
  expect(ts.createPrinter().printFile(result)).toContain('[9, 11, HALF, 4, open.size, changing, MASK2, { BIT }]');
});
