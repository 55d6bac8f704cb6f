import { truncateSync, writeFileSync } from 'node:fs';
import { BOARDS, Board } from '@ixp400/boards';
import { scratchFolder } from '@ixp400/testing';
import { expect, it } from 'vitest';
import { chooseBoard, withPortsFor } from './choose-board.js';
import { imageMegabytesOf } from './flash.js';
import type { Guest } from './guest-files.js';
import type { BootOptions } from './options.js';

const quiet = () => undefined;
const choose = (options: BootOptions) =>
  chooseBoard(options, { firmware: {} } as Guest, imageMegabytesOf(options), quiet);

it.each([
  ['ixp425', [0, 1]],
  ['ixp435', [1, 2]],
  ['ixp465', [0, 1, 2]],
] as const)('adds the ports that the command line names to a bare %s', (chip, ports) => {
  const out = { 0: 'a.pcap', 1: 'b.pcap', 2: 'c.pcap' };
  expect(new Board(withPortsFor({ out }, { name: 'Bare', chip }, quiet)).ethernetPorts).toEqual(ports);
});

it("gives an added port's PHY an address that is free", () => {
  const board = { ...BOARDS.nslu2, ethernet: { 0: { phy: 28 } } };
  expect(withPortsFor({ out: { 1: 'a.pcap' } }, board, quiet).ethernet).toEqual({ 0: { phy: 28 }, 1: { phy: 27 } });
});

it("names the board's own family, and the real limit of a flash", () => {
  expect(() => choose({ board: 'cambria', chip: 'ixp425' })).toThrow('takes an ixp43x');
  const flash = scratchFolder()('large');
  writeFileSync(flash, '');
  truncateSync(flash, 33 << 20);
  expect(() => choose({ flash })).toThrow('larger than 32 MB');
});
