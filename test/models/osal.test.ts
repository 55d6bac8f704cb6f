import type { Mbuf, MbufPool } from '@ixp400/sdk';
import { expect } from 'vitest';
import { ignore, model } from '../support/model.js';

model("OSAL's buffer pool", {}, ({ board: { osal }, judge, pick, seldom }) => {
  const create = () => osal.poolInit({ name: 'calls', count: 4, size: 64 });
  let pool: MbufPool = create();
  /** The buffers that are out, each chain as a list. */
  let chains: Mbuf[][] = [];
  const seen = new Set<Mbuf>();
  const withChain = (move: (chain: Mbuf[]) => unknown) => () => chains.length > 0 && move(pick(...chains));
  const forget = (chain: Mbuf[]) => (chains = chains.filter((other) => other !== chain));
  return {
    moves: [
      () =>
        judge(pool)
          .alloc()
          .when(true, (_, buffer) => {
            expect(buffer === undefined).toBe(chains.flat().length === 4);
            if (buffer) chains.push([buffer]);
            if (buffer) seen.add(buffer);
          }),
      withChain((chain) => {
        const other = pick(...chains);
        if (other === chain) return;
        chain[chain.length - 1].next = other[0];
        chain.push(...other);
        forget(other);
      }),
      withChain((chain) => expect(chain[0].chain()).toEqual(chain)),
      seldom(withChain((chain) => judge(chain[0]).chainFree().when(forget(chain)))),
      seldom(
        withChain((chain) =>
          judge(chain[0])
            .free()
            .when(chain.shift(), (_, rest) => {
              expect(rest).toBe(chain.at(0));
              if (!rest) forget(chain);
            }),
        ),
      ),
      withChain(([buffer]) => {
        const length = pick(0, 64, 65);
        judge(buffer)
          .write(new Uint8Array(length))
          .when(length <= 64, () => expect(buffer.length).toBe(length));
      }),
      () => {
        const returned = [...seen].find((buffer) => !chains.flat().includes(buffer));
        if (returned) judge(returned).free().when(false);
      },
      () =>
        judge(pool)
          .uninit()
          .when(chains.length === 0, () => {
            judge(pool).alloc().when(false);
            seen.clear();
            pool = create();
          }),
    ],
    always: () => expect(pool.freeCount).toBe(4 - chains.flat().length),
    end: () => chains.forEach(([first]) => first.chainFree()),
  };
});

model("OSAL's memory, interrupts and locks", {}, ({ board, judge, pick, seldom }) => {
  const osal = judge(board.osal);
  const blocks = new Map<number, number>();
  const addresses = [0];
  const bound = new Set<number>();
  const create = () => ({
    mutex: judge(board.osal.fastMutexInit()),
    semaphore: judge(board.osal.semaphoreInit(1)),
    queue: judge(board.osal.messageQueueCreate<number>(2)),
    locked: false,
    count: 1,
    messages: 0,
    deleted: false,
  });
  let now = create();
  return {
    moves: [
      (bytes = pick(0, 1, 4096, 1 << 24)) =>
        osal.memAlloc(bytes).when(bytes === 1 || bytes === 4096, (_, address) => {
          expect([...blocks].filter(([at, size]) => at < address + bytes && address < at + size)).toEqual([]);
          blocks.set(address, bytes);
          addresses.push(address);
        }),
      (address = pick(...addresses)) => osal.memFree(address).when(blocks.delete(address)),
      (line = pick(19, 20, 64)) =>
        osal.irqBind(line, ignore).when(line < 64 && !bound.has(line), () => bound.add(line)),
      (line = pick(19, 20, 64)) => osal.irqUnbind(line).when(bound.delete(line)),
      () => now.mutex.tryLock().gives(true, () => !now.locked && (now.locked = true)),
      () => now.mutex.unlock().when(now.locked, () => (now.locked = false)),
      () => now.semaphore.tryWait().gives(true, () => now.count > 0 && now.count-- > 0),
      () => now.semaphore.post().when(true, () => now.count++),
      () => now.queue.send(0).gives(!now.deleted, () => (now.messages++ < 2 ? 'sent' : 'full')),
      seldom(() => now.deleted || now.queue.delete().when((now.deleted = true))),
      seldom(() => (now = create())),
    ],
    always: () => now.semaphore.getValue().gives(true, () => now.count),
  };
});
