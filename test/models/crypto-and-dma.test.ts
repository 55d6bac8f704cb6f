// From chapters 7 and 8 of the guide, and IxDmaAcc.h. Requests end only when time passes, or the service stops.
import { NpeImage, type Mbuf } from '@ixp400/sdk';
import { expect } from 'vitest';
import { ignore, model, within } from '../support/model.js';

model('CryptoAcc', {}, ({ board, sdk, judge, pick, seldom, lend }) => {
  const crypto = judge(sdk.cryptoAcc);
  /** An HMAC context is not `ready` until the NPE has derived its chaining variables. */
  const contexts = new Map<number, { hmac: boolean; ready: boolean; pending: number }>();
  const ids = [0];
  const anyId = () => pick(...contexts.keys(), ...ids.slice(-1), ids[0]);
  let state: 'unloaded' | 'running' | 'stopped' = 'unloaded';
  let [submitted, due, ended] = [0, 0, 0];
  const onPerformed = (buffer: Mbuf, status: string) => {
    if (status === 'success') ended++;
    buffer.chainFree();
  };
  const stop = (next: typeof state) => () => {
    [state, due] = [next, submitted];
    contexts.clear();
  };
  const register = (hmac: boolean) => (_: unknown, id: number | string) => {
    contexts.set(Number(id), { hmac, ready: !hmac, pending: 0 });
    ids.push(Number(id));
  };
  sdk.loadImage(NpeImage.NPEC_CRYPTO_AES_CCM_ETH);
  return {
    moves: [
      () => crypto.config('crypto').when(state === 'unloaded'),
      () => crypto.init().when(state === 'unloaded', () => (state = 'running')),
      seldom(() => crypto.unload().when(true, stop('unloaded'))),
      seldom(() => pick(true, false) && crypto.cryptoServiceStop().when(state !== 'unloaded', stop('stopped'))),
      (key = new Uint8Array(pick(16, 24, 20))) =>
        crypto
          .ctxRegister({ operation: 'encrypt', cipher: { algorithm: 'aes', mode: 'ecb', key }, onPerformed }, ignore)
          .when(state === 'running' && key.length % 8 === 0, register(false)),
      // A key must be as long as the digest, and at most 64 bytes (p. 103).
      (key = new Uint8Array(pick(19, 20, 64, 65))) =>
        crypto
          .ctxRegister({ operation: 'auth-calc', auth: { algorithm: 'sha1', key }, onPerformed }, ignore)
          .when(state === 'running' && within(key.length, 20, 64), register(true)),
      (id = anyId(), length = pick(16, 32, 20, 80), context = contexts.get(id)) =>
        lend(new Uint8Array(64), (source) => {
          const ranges = context?.hmac ? { authLength: length, icvOffset: 40 } : { cryptLength: length };
          const valid = context?.ready && length <= 64 && (context.hmac || length % 16 === 0) && context;
          crypto
            .authCryptPerform(id, { source, ...ranges })
            .gives(valid, (now) => ++now.pending && ++submitted && 'queued');
        }),
      (id = anyId()) =>
        crypto
          .ctxUnregister(id)
          .gives(contexts.get(id), ({ ready, pending }) =>
            ready && pending === 0 && contexts.delete(id) ? 'success' : 'retry',
          ),
      (id = anyId()) => crypto.showWithId(id).when(contexts.has(id)),
      async () => {
        await board.run();
        for (const context of contexts.values()) Object.assign(context, { ready: true, pending: 0 });
        due = submitted;
      },
    ],
    always() {
      expect(ended).toBe(due);
      crypto.stats().when(state !== 'unloaded', (_, stats) => expect(stats.contexts).toBe(contexts.size));
    },
    end: () => sdk.stopCrypto(),
  };
});

model('DmaAcc', { checks: false }, ({ board, sdk, judge, pick, seldom }) => {
  const dma = judge(sdk.dmaAcc);
  const source = sdk.osal.memAlloc(64);
  let [up, pending, due, ended] = [false, 0, 0, 0];
  const drain = () => ([due, pending] = [due + pending, 0]);
  const transfer = (length = pick(8, 8, 8, 6, 0, 0x10000), mode = pick('copy', 'byte-swap')) =>
    dma
      .dmaTransfer({ source, destination: source + 32, length, mode }, () => ended++)
      .gives(up && within(length, 1, 0xffff) && (mode === 'copy' || length % 4 === 0), () =>
        pending < 16 && ++pending ? 'queued' : 'queue-full',
      );
  sdk.loadImage(NpeImage.NPEA_DMA);
  return {
    moves: [
      (npe = pick('A', 'B')) => dma.init(npe).when(!up && npe === 'A', () => (up = true)),
      seldom(() =>
        dma.unload().when(true, () => {
          up = false;
          drain();
        }),
      ),
      transfer,
      () => Array.from({ length: 8 }, () => transfer(8)),
      seldom(() => dma.requestsCancel().when(up, drain)),
      seldom(() => board.run().then(drain)),
      () => dma.show().when(up),
    ],
    always() {
      expect(ended).toBe(due);
      dma.stats().when(up, (_, stats) => expect(stats.pending).toBe(pending));
    },
  };
});
