import type { Board, EthernetJack } from '@ixp400/boards';

/** What has been lost at one place for one cause. */
export interface Drop {
  /** Such as `Ethernet 0`, `UTOPIA` or `switch`. */
  readonly place: string;
  /** Its MIB counter's name, where there is one. */
  readonly cause: string;
  /** How many frames or, on ATM, cells. */
  readonly count: number;
}

function lostOn({ counters, cable }: EthernetJack): Record<string, number> {
  const { linkDown, collided, damaged } = counters;
  return { linkDown, collided, damagedOnLink: damaged, lostOnLink: cable.lostFrames };
}

/**
 * Gathers what a board's Ethernet and ATM hardware and its cables have dropped so far. It reads no register, and so works under
 * any software. What software is handed and then drops, such as a frame with a bad HDLC checksum, is not among it.
 *
 * @param board - Any board, running or not.
 * @returns The counts that are not 0.
 */
export function dropsOn(board: Board): Drop[] {
  const drops: Drop[] = [];
  const add = (place: string, counts: Readonly<Record<string, number | undefined>>): void => {
    for (const [cause, count] of Object.entries(counts)) if (count) drops.push({ place, cause, count });
  };
  board.ethernet.forEach((jack, port) => add(`Ethernet ${port}`, lostOn(jack)));
  for (const { port, discards, npeTraffic } of board.chip.macs)
    add(`Ethernet ${port}`, { ...discards, ...npeTraffic.dropped });
  for (const [name, jack] of board.switch?.sockets ?? []) add(name, lostOn(jack));
  add('switch', board.switch?.counters.dropped ?? {});
  board.atm.forEach(({ counters }, line) => add(`ATM ${line}`, { lostOnLink: counters.lost }));
  add('UTOPIA', board.chip.utopia.droppedCells);
  return drops;
}
