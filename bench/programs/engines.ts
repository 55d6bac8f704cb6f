// Usage: engines crypto | dma   Prints the driver's rate and its peer's as JSON.
import { createCipheriv, createHmac, randomBytes } from 'node:crypto';
import { Ixdp425 } from '@ixp400/boards';
import { createSdk, type CryptoRequest, type Mbuf } from '@ixp400/sdk';
import type { Try } from '../benchmark.js';

/** An ESP packet of 1500 bytes: header and IV, whole cipher blocks, and the ICV. */
const HEADER = 32;
const CIPHERED = 1456;
const ICV = 12;
const PACKETS = 10_000;
const DMA_BYTES = 65_532;
/** Enough for the engine to have compiled the driver by the end of the first round. */
const TRANSFERS = 100_000;
const IN_FLIGHT = 16;
const ROUNDS = 6;

/** Takes turns, so that both meet the same load on the host. The first round only warms them up. */
async function race(perRound: number, ours: () => Promise<unknown>, peer: () => void): Promise<Try> {
  const seconds = { ours: 0, peer: 0 };
  for (let round = 0; round <= ROUNDS; round++) {
    const start = performance.now();
    await ours();
    const middle = performance.now();
    peer();
    if (round === 0) continue;
    seconds.ours += (middle - start) / 1000;
    seconds.peer += (performance.now() - middle) / 1000;
  }
  return { ours: (ROUNDS * perRound) / seconds.ours, peer: (ROUNDS * perRound) / seconds.peer };
}

async function measureEsp(): Promise<Try> {
  const [key, authKey, iv, packet] = [16, 20, 16, HEADER + CIPHERED + ICV].map((length) => randomBytes(length));
  const protect = (data: Uint8Array): Uint8Array => {
    const cipher = createCipheriv('aes-128-cbc', key, iv).setAutoPadding(false);
    data.set(cipher.update(data.subarray(HEADER, HEADER + CIPHERED)), HEADER);
    cipher.final();
    const digest = createHmac('sha1', authKey).update(data.subarray(0, -ICV)).digest();
    data.set(digest.subarray(0, ICV), HEADER + CIPHERED);
    return data;
  };

  const board = new Ixdp425();
  const sdk = createSdk(board.osal);
  const pool = board.osal.poolInit({ name: 'packets', count: IN_FLIGHT, size: 2048 });
  const buffers = Array.from({ length: IN_FLIGHT }, () => pool.fromBytes(packet)).filter(
    (buffer) => buffer !== undefined,
  );
  const icvOffset = HEADER + CIPHERED;
  const request: CryptoRequest = {
    source: buffers[0],
    authLength: icvOffset,
    cryptOffset: HEADER,
    cryptLength: CIPHERED,
    icvOffset,
    iv,
  };
  let left = 0;
  const submit = (buffer: Mbuf): void => {
    request.source = buffer;
    if (left-- > 0) sdk.cryptoAcc.authCryptPerform(context, request);
  };
  sdk.startCrypto();
  const context = await board.run(
    sdk.cryptoAcc.ctxRegisterAsync({
      operation: 'encrypt-auth',
      cipher: { algorithm: 'aes', mode: 'cbc', key },
      auth: { algorithm: 'sha1', key: authKey, digestLength: ICV },
      onPerformed: submit,
    }),
  );
  const run = (count: number): Promise<undefined> => {
    left = count;
    for (const buffer of buffers) submit(buffer);
    return board.run();
  };
  await run(1);
  if (Buffer.compare(buffers[0].toBytes(), protect(packet)) !== 0) throw new Error('the NPE and node:crypto disagree');
  const result = await race(
    PACKETS,
    () => run(PACKETS),
    () => {
      for (let count = 0; count < PACKETS; count++) protect(packet);
    },
  );
  if (sdk.cryptoAcc.stats().success !== 1 + (ROUNDS + 1) * PACKETS) throw new Error('requests were lost');
  return result;
}

async function measureDma(): Promise<Try> {
  const board = new Ixdp425();
  const { osal } = board;
  const sdk = createSdk(osal);
  const transfer = { source: osal.memAlloc(DMA_BYTES), destination: osal.memAlloc(DMA_BYTES), length: DMA_BYTES };
  const { source, destination } = transfer;
  const memory = osal.memory.view(0, osal.memory.size);
  memory.set(randomBytes(DMA_BYTES), source);
  let left = 0;
  const submit = (): void => {
    if (left-- > 0) sdk.dmaAcc.dmaTransfer(transfer, submit);
  };
  const run = (count: number): Promise<undefined> => {
    left = count;
    for (let index = 0; index < IN_FLIGHT; index++) submit();
    return board.run();
  };
  sdk.startDma();
  await run(1);
  if (Buffer.compare(osal.memory.view(source, DMA_BYTES), osal.memory.view(destination, DMA_BYTES)) !== 0)
    throw new Error('the copy is wrong');
  const result = await race(
    TRANSFERS,
    () => run(TRANSFERS),
    () => {
      for (let count = 0; count < TRANSFERS; count++) memory.copyWithin(destination, source, source + DMA_BYTES);
    },
  );
  if (sdk.dmaAcc.stats().success !== 1 + (ROUNDS + 1) * TRANSFERS) throw new Error('transfers were lost');
  return result;
}

console.log(JSON.stringify(await (process.argv[2] === 'crypto' ? measureEsp() : measureDma())));
