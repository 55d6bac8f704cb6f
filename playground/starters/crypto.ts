// NPE C encrypts and signs a packet as ESP does, and then refuses one that was
// altered.
import { Ixdp425 } from '@ixp400/boards';
import { createSdk } from '@ixp400/sdk';

const board = new Ixdp425();
const sdk = createSdk(board.osal);
const { cryptoAcc } = sdk;
sdk.startCrypto();

const keys = {
  cipher: { algorithm: 'aes', mode: 'cbc', key: new Uint8Array(16).fill(1) },
  auth: { algorithm: 'sha1', key: new Uint8Array(20).fill(2), digestLength: 12 },
} as const;
const outbound = await board.run(
  cryptoAcc.ctxRegisterAsync({ operation: 'encrypt-auth', ...keys }),
);
const inbound = await board.run(
  cryptoAcc.ctxRegisterAsync({ operation: 'auth-decrypt', ...keys }),
);

// A payload of 16 bytes, and room for the ICV.
const pool = board.osal.poolInit({ name: 'packets', count: 1, size: 64 });
const source = pool.fromBytes(Buffer.from('sixteen letters!'.padEnd(28)));
if (!source) throw new Error('the pool is empty');
const request = {
  source,
  cryptLength: 16,
  authLength: 16,
  icvOffset: 16,
  iv: new Uint8Array(16),
};
const perform = (context: number): Promise<string> =>
  board.run(cryptoAcc.authCryptPerformAsync(context, request));

console.log(await perform(outbound), Buffer.from(source.toBytes()).toString('hex'));
console.log(
  await perform(inbound),
  Buffer.from(source.toBytes()).toString('latin1', 0, 16),
);

await perform(outbound);
source.data[3] ^= 1;
source.flush();
console.log(await perform(inbound));
