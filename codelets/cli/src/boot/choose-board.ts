// The firmware page of the reference shares this, so it takes nothing from Node.js.
import { BOARDS, IXDP425, IXDP465, norFlash, type BoardDescription } from '@ixp400/boards';
import { InputError } from '@ixp400/host';
import { findPart, Fuse, isIxp43x, type Part, type PartName } from '@ixp400/ixp4xx';
import { boardForTree } from '@ixp400/machine';
import { boardNamed, FLASH_SIZES, flashMegabytesOf, nameOf, partsOf } from '../boards.js';
import { flashFileOf, type BootOptions } from './options.js';
import type { Guest } from './guest-files.js';

const USUAL_CHIPS: Readonly<Record<Part['family'], PartName>> = { ixp42x: 'ixp425', ixp46x: 'ixp465' };

/** The board that `--board` or the device tree asks for, with what the rest of the command line needs added. */
export function chooseBoard(
  options: BootOptions,
  { firmware: { deviceTree: tree } }: Guest,
  imageMegabytes: number,
  notice: (line: string) => void,
): BoardDescription {
  const family = options.chip === undefined ? undefined : findPart(options.chip).family;
  let board = options.board === undefined ? undefined : boardNamed(options.board);
  if (tree) {
    const treesOwn = boardForTree(tree, board ? () => undefined : notice);
    if (board && treesOwn.compatible !== undefined && treesOwn.compatible !== board.compatible)
      notice(`the device tree is for the ${treesOwn.name}, not the ${board.name}`);
    board ??= treesOwn;
  }
  if (options.chip !== undefined && isIxp43x(options.chip)) board ??= BOARDS.kixrp435;
  board ??= family === 'ixp46x' ? IXDP465 : IXDP425;
  const wanted = findPart(board.chip).family;
  if (family !== undefined && family !== wanted)
    throw new InputError(
      `--chip: the ${board.name} takes an ${isIxp43x(board.chip) ? 'ixp43x' : wanted}, not an ${options.chip ?? ''}`,
    );
  if (options.disk !== undefined && !partsOf(board).some(({ takesDisk }) => takesDisk))
    throw new InputError(`--disk: the ${board.name} has no place for a disk; the avila, cambria and nslu2 have`);
  return withFlashFor(
    options,
    imageMegabytes,
    options.board === undefined ? withPortsFor(options, board, notice) : board,
    notice,
  );
}

/** A command line that names no board may use any port of the development board. */
export function withPortsFor(
  options: BootOptions,
  board: BoardDescription,
  notice: (line: string) => void,
): BoardDescription {
  const names = [options.in, options.out, options.link, options.impair].flatMap((ports) => Object.keys(ports ?? {}));
  const { family, fuses } = findPart(board.chip);
  const macs = family === 'ixp42x' ? ['0', '1'] : isIxp43x(board.chip) ? ['1', '2'] : ['0', '1', '2'];
  let widened = board;
  for (const name of new Set(names.map((text) => text.toLowerCase().replace(/^eth/, '')))) {
    const { ethernet = {}, hssPorts = 0 } = widened;
    if (/^line1?$/.test(name) && hssPorts < 2)
      widened = { ...widened, hssPorts: 2, chip: fuses & Fuse.Hss ? USUAL_CHIPS[family] : widened.chip };
    else if (macs.includes(name) && !(name in ethernet) && `${board.switch?.port}` !== name)
      widened = { ...widened, ethernet: { ...ethernet, [name]: { phy: sparePhyAddress(widened) } } };
    else continue;
    notice(`the ${board.name} has no port ${name}, so one is added`);
  }
  return widened;
}

/** An 88E6060 may have the addresses from 16 on, and boards put their PHYs low. */
function sparePhyAddress({ ethernet = {}, switch: wiring }: BoardDescription): number {
  let address = wiring?.model === 'mv88e6060' && wiring.address === 16 ? 15 : 28;
  while (Object.values(ethernet).some(({ phy }) => phy === address)) address--;
  return address;
}

/** An image opens whole, even if it is from a board with more flash. */
function withFlashFor(
  options: BootOptions,
  needed: number,
  board: BoardDescription,
  notice: (line: string) => void,
): BoardDescription {
  const path = flashFileOf(options);
  const own = flashMegabytesOf(board);
  if (needed > 32) throw new InputError(`${path ?? ''}: it is larger than 32 MB, which is the most that a flash holds`);
  const megabytes = FLASH_SIZES.find((size) => size >= (needed || own || 16));
  const room = (megabytes ?? 0) > 16 && own <= 16 ? board.chipSelects?.[1] === undefined : true;
  if (megabytes === undefined || megabytes <= own || !room) return board;
  if (own > 0) notice(`the ${nameOf(board)} has ${own} MB of flash; it is given ${megabytes}, to hold ${path ?? ''}`);
  return { ...board, chipSelects: { ...board.chipSelects, 0: norFlash({ megabytes }) } };
}
