import { HssVoiceBuffers, type HssLastError } from '@ixp400/sdk';
import { hssBench, range, toHex } from '@ixp400/testing';
import { describe, expect, it } from 'vitest';

/** E1 frames in which slot s of frame n holds 3n + s. */
const ramp = (frames: number) => Uint8Array.from({ length: 32 * frames }, (_, at) => 3 * (at >> 5) + (at & 31));
const slotOf = (line: Uint8Array[], slot: number) =>
  Uint8Array.from(Buffer.concat(line)).filter((_, at) => at % 32 === slot);

describe('the channelized service', () => {
  it.each(['be', 'le-address', 'le-data'] as const)(
    'echoes 32 channels after two blocks in %s mode',
    async (endian) => {
      const { board, hssAcc, osal, jack } = hssBench({ slots: { voice64k: range(0, 31) } }, { endian });
      const buffers = new HssVoiceBuffers(osal, { channels: 32, samples: 16 });
      const line = jack.collect();
      hssAcc.chanConnect(0, {
        ...buffers.layout,
        onRx(rxOffset, txOffset) {
          buffers.received(rxOffset).forEach((block, channel) => buffers.outgoing(txOffset)[channel].set(block));
          buffers.flush(txOffset);
        },
      });
      hssAcc.chanPortEnable(0);
      jack.inject(ramp(160));
      await board.run({ milliseconds: 24 });
      expect(toHex(Buffer.concat(line))).toBe('ff'.repeat(32 * 32) + toHex(ramp(160)));
      hssAcc.chanDisconnect(0);
      buffers.free();
    },
  );

  it('follows pointer lists of any block size, and sends the idle pattern for a null pointer', async () => {
    const { board, hssAcc, osal, jack } = hssBench({ slots: { voice64k: [2, 5] }, voiceIdlePattern: 0xd5 });
    const [rxRings, txLists, data] = [osal.memAlloc(32), osal.memAlloc(16), osal.memAlloc(32)];
    osal.memory.view(data, 9).set(range(1, 9));
    [data, 0, data + 6, data + 3].forEach((pointer, index) => osal.memory.write32(txLists + 4 * index, pointer));
    for (const address of [txLists, data]) osal.cacheFlush(address, 16);
    const line = jack.collect();
    hssAcc.chanConnect(0, { bytesPerTrigger: 8, rxRings, rxRingBytes: 16, txLists, txListCount: 2, txBlockBytes: 3 });
    hssAcc.chanPortEnable(0);
    await board.run({ milliseconds: 1 });
    expect([2, 5].map((slot) => toHex(slotOf(line, slot)))).toEqual(['0102030708090102', 'd5d5d5040506d5d5']);
    expect([hssAcc.chanStatusQuery(0), hssAcc.chanStatusQuery(0)]).toEqual([
      { rxOffset: 8, txOffset: 0, errors: 0 },
      undefined,
    ]);
  });

  it.each([
    [{}, '97'],
    [{ voice56kUnusedBit: 7, voice56kLevel: 'low' }, '16'],
    [{ voice56kData: '7-bit', voice56kLevel: 'low' }, '2c'],
  ] as const)('sends 0x96 in a 56 kbit/s slot with %o as %s', async (tx, expected) => {
    const { board, jack } = hssBench({ slots: { voice56k: [1], voice64k: [2] }, voiceIdlePattern: 0x96, tx });
    const line = jack.collect();
    await board.run({ milliseconds: 1 });
    expect(toHex(line[0].subarray(0, 3))).toBe(`ff${expected}96`);
  });

  it('overwrites the ring of a late client and repeats its old blocks (guide p. 215), and counts lost triggers', async () => {
    const errors: HssLastError[] = [];
    const { board, hssAcc, osal, jack } = hssBench({
      slots: { voice64k: [0] },
      onLastError: (error) => errors.push(error),
    });
    const buffers = new HssVoiceBuffers(osal, { channels: 1, samples: 8, depth: 3, silence: 0 });
    const line = jack.collect();
    buffers.outgoing(0)[0].fill(0x11);
    buffers.flush(0);
    hssAcc.chanConnect(0, buffers.layout);
    hssAcc.chanPortEnable(0);
    jack.inject(ramp(160));
    await board.run({ milliseconds: 4 });
    const { rxOffset = -1 } = hssAcc.chanStatusQuery(0) ?? {};
    expect([...buffers.received(rxOffset)[0]]).toEqual(range(24, 31).map((frame) => 3 * frame));

    await board.run({ milliseconds: 17 });
    expect(toHex(slotOf(line, 0))).toBe(
      ['00', '11', '00']
        .map((octet) => octet.repeat(8))
        .join('')
        .repeat(7),
    );
    hssAcc.lastErrorRetrievalInitiate(0);
    await board.run({ microseconds: 10 });
    expect(errors).toEqual([{ error: 'channelized-rx', servicePort: 0, total: 4 }]);
  });

  it('has the port count each millisecond that a stopped NPE misses', async () => {
    const { board, sdk, hssAcc, osal } = hssBench({ slots: { voice64k: [1] }, loopback: true });
    hssAcc.chanConnect(0, { ...new HssVoiceBuffers(osal, { channels: 1, samples: 8 }).layout, onRx: () => undefined });
    hssAcc.chanPortEnable(0);
    await board.run({ microseconds: 3500 });
    sdk.npeDl.npeExecutionStop('A');
    await board.run({ milliseconds: 7 });
    sdk.npeDl.npeExecutionStart('A');
    await board.run({ milliseconds: 5 });
    expect([board.chip.hss[0].missedBlocks, hssAcc.stats(0).triggers]).toEqual([7, 8]);
  });

  it('runs beside a packet pipe, and does not keep a run going', async () => {
    const { board, hssAcc, osal, open } = hssBench({
      slots: { voice64k: range(1, 15), hdlc: range(16, 31) },
      loopback: true,
    });
    const buffers = new HssVoiceBuffers(osal, { channels: 15, samples: 8, silence: 0x2a });
    const heard = new Set<number>();
    const onRx = (rxOffset: number) =>
      buffers.received(rxOffset).forEach((block) => block.forEach((octet) => heard.add(octet)));
    hssAcc.chanConnect(0, { ...buffers.layout, onRx });
    hssAcc.chanPortEnable(0);
    const pipe = open();
    pipe.send(ramp(20));
    await board.run();
    expect([pipe.received, [...heard]]).toEqual([[ramp(20)], [0x2a]]);
    expect(board.clock.now).toBeLessThan(10e6);
  });
});
