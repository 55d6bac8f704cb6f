import fc from 'fast-check';
import { expect, it } from 'vitest';
import { StationTree } from './station-tree.js';

/** The tree's nodes from left to right, by the guide's rule that node n has the children 2n and 2n + 1. */
function inOrder(tree: Buffer, node = 1): [address: number, portId: number][] {
  if (8 * node >= tree.length) return [];
  expect(tree[8 * node + 7]).toBe(1);
  return [
    ...inOrder(tree, 2 * node),
    [tree.readUIntBE(8 * node, 6), tree[8 * node + 6]],
    ...inOrder(tree, 2 * node + 1),
  ];
}

it("holds the port's own stations and then the oldest of the others, 511 at most, in order of address", () => {
  const station = fc.tuple(fc.integer({ min: 0, max: 2 ** 48 - 1 }), fc.constantFrom(0 as const, 1, 2, 3));
  const stations = fc.uniqueArray(station, { selector: ([address]) => address, maxLength: 2500, size: 'max' });
  const property = fc.property(stations, (all) => {
    const tree = new StationTree(1, [0, 1, 3]);
    all.forEach(([address, port], index) => {
      tree.add(address, port);
      if (index % 400 === 0) expect(tree.bytes.length).toBeLessThanOrEqual(4096);
    });
    const wanted = [...all.filter(([, port]) => port === 1), ...all.filter(([, port]) => port === 0 || port === 3)];
    expect(inOrder(Buffer.from(tree.bytes))).toEqual(
      wanted
        .slice(0, 511)
        .sort(([one], [other]) => one - other)
        .map(([address, port]) => [address, [0x10, 0x20, 0x00, 0xf0][port]]),
    );
  });
  fc.assert(property, { seed: 1, numRuns: 12 });
});
