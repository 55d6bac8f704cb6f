import { PC } from '../isa/instruction.js';
import { CONTROL, FUEL, MODE_BITS, THUMB } from '../registers.js';
import { IN_PAGE, PAGE_BITS } from '../system/page-cache.js';
import type { ModuleShape } from '../wasm/assembler.js';
import * as wasm from '../wasm/code.js';
import type { Workspace } from '../workspace.js';

const [TABLE, FUEL_LEFT, ADDRESS, NUMBER, ENTRY] = wasm.locals(5);

/** The bits of the CPSR for which code is translated. */
export const STATE_BITS = MODE_BITS | THUMB;

/**
 * The loop that goes from one page's translated code to the next, without a return to JavaScript. It is given the
 * address of the page cache's table for reading, and the fuel. It gives 1 if the next instruction is for the
 * interpreter, and 0 if it has found no code at the PC.
 *
 * It asks the page cache at each turn, so a change of mapping costs nothing. It alone has the table of functions,
 * because V8 keeps a copy of a table for each module that imports it.
 */
export function dispatcherFor(workspace: Workspace): ModuleShape {
  const { directory, keys, entries } = workspace;
  const word = (index: number): wasm.Code => wasm.load32(0, workspace.addressOf(index));
  const stop = (result: number, fuel: wasm.Code): wasm.Code => [
    wasm.store32(0, workspace.addressOf(FUEL), fuel),
    wasm.giveBack(result),
  ];
  const virtualPage = wasm.shiftRight(ADDRESS.get, PAGE_BITS);
  const page = wasm.load32(wasm.add(TABLE.get, wasm.shiftLeft(virtualPage, 2)));
  const key = wasm.or(page, wasm.and(word(CONTROL), STATE_BITS));
  // This is the address of `directorySlot`, in which Thumb is worth two bytes.
  const inDirectory = wasm.or(wasm.shiftLeft(virtualPage, 2), wasm.shiftRight(wasm.and(word(CONTROL), THUMB), 4));
  const slot = wasm.or(wasm.shiftLeft(NUMBER.get, PAGE_BITS), wasm.and(ADDRESS.get, IN_PAGE));
  const [again, missed] = [new wasm.Label(), new wasm.Label()];
  const turn = [
    ADDRESS.set(word(PC)),
    NUMBER.set(wasm.load16(inDirectory, directory.byteOffset)),
    wasm.branchIf(wasm.differ(key, wasm.load32(wasm.shiftLeft(NUMBER.get, 2), keys.byteOffset)), missed),
    wasm.branchIf(wasm.isZero(ENTRY.keep(wasm.load16(slot, entries.byteOffset))), missed),
    FUEL_LEFT.set(wasm.callFromTable(NUMBER.get, [wasm.subtract(ENTRY.get, 1), FUEL_LEFT.get])),
    wasm.branchIf(wasm.notLess(FUEL_LEFT.get, 0), again),
    stop(1, wasm.xor(FUEL_LEFT.get, -1)),
  ];
  return {
    name: 'dispatcher',
    parameters: 2,
    variables: 3,
    memoryBytes: entries.buffer.byteLength,
    calls: [],
    hasTable: true,
    body: [wasm.begin(missed), wasm.loop(again, turn), wasm.END, stop(0, FUEL_LEFT.get)],
  };
}
