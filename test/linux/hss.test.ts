import { LinkType } from '@ixp400/host';
import { readCapture, scratchFolder, startIxp400, tool, writeCapture } from '@ixp400/testing';
import { describe, expect, it } from 'vitest';
import { bindCommands, cellsOf, copyOf, GORAMO, runLinux, startLinux, WARNINGS } from './guest.js';

const NODE = '/soc/npe@c8006000/hss@0';
const BIND = bindCommands('c8006000.npe:hss@0', 'ixp4xx_hss');
const CARRIER = ['--gpio', '6=low'];

/** The Goramo tree without the GPIO expander that has no driver. */
function treeWithChipsOwnPins(): string {
  const tree = copyOf(GORAMO);
  const [gpio] = cellsOf(tree, '/soc/gpio@c8004000', 'phandle');
  tool('fdtput', tree, NODE, 'dtr-gpios', gpio, '0', '1');
  tool('fdtput', tree, NODE, 'clk-internal-gpios', gpio, '1', '0');
  return tree;
}

/** And with the property names that the driver misspells. */
function treeThatTheDriverTakes(): string {
  const tree = treeWithChipsOwnPins();
  for (const queue of ['chl-txready', 'chl-rxtrig', 'pkt-rx', 'pkt-tx', 'pkt-rxfree', 'pkt-txdone']) {
    tool('fdtput', tree, NODE, `intek,queue-${queue}`, ...cellsOf(tree, NODE, `intel,queue-${queue}`));
  }
  return tree;
}

describe("Linux's ixp4xx_hss", () => {
  it("does not bind by itself, cannot use the kernel's own Goramo tree, and cannot open without DMA masks", () => {
    expect(runLinux(treeThatTheDriverTakes(), ['hdlc hdlc0']).log).toContain('hdlc: failed with error 19');
    expect(runLinux(GORAMO, BIND).log, 'it waits for the expander').toContain('put: failed with error 11');
    expect(runLinux(treeWithChipsOwnPins(), BIND).log).toContain('no txready queue phandle');
    const withoutMasks = runLinux(treeThatTheDriverTakes(), [...BIND, 'hdlc hdlc0', 'up hdlc0'], ...CARRIER).log;
    expect(withoutMasks).toMatch(/WARNING: .* dma_map_page_attrs[^]*up: failed/);
  });

  it('is interrupted without end while there is no carrier', () => {
    const commands = ['insmod /dma_masks.ko', ...BIND, 'hdlc hdlc0', 'up hdlc0'];
    const { log, summary } = runLinux(treeThatTheDriverTakes(), commands, '--duration', '1200ms');
    expect([log.trim().split('\n').at(-1), summary.ended]).toEqual([
      expect.stringContaining('NPE-A: firmware'),
      'stopped',
    ]);
  });

  it('exchanges HDLC frames with a board that runs the hss codelet', async () => {
    const guest = await startLinux(treeThatTheDriverTakes(), ...CARRIER, '--link', 'line=listen:0');
    const [, port] = await guest.notice(/port line: listening on 127\.0\.0\.1:(\d+)/);
    for (const command of ['insmod /dma_masks.ko', ...BIND, 'hdlc hdlc0']) await guest.type(command);
    expect(await guest.type('up hdlc0')).toContain('NPE-A: firmware functionality');

    // Flags and runs of ones in every position, so that both ends must stuff and unstuff alike.
    const frames = [4, 5, 6, 7, 63, 64, 65, 255, 256, 1499, 1500, 333].map((length) =>
      Uint8Array.from({ length }, (_, at) => [0x7e, 0xff, 0x81, 0x00, at, length][(at * at + length) % 6]),
    );
    const path = scratchFolder();
    writeCapture(path('sent.pcap'), frames, LinkType.CiscoHdlc);
    await guest.type(`mirror hdlc0 ${frames.length}`, /mirror: listening/);
    const peer = startIxp400(
      ...['hss', 'packet', '--slots', '0-31', '--link', `line=connect:${port}`, '--duration', '60s'],
      ...['--in', path('sent.pcap'), '--out', path('back.pcap'), '--pace', 'wire'],
    );
    await guest.type('sleep 500');
    expect(await guest.type('cat /proc/net/dev')).toMatch(/hdlc0: +\d+ +12 +0 +0( +\d+){5} +12 +0 +0/);
    expect((await guest.type('dmesg')).match(WARNINGS)).toEqual([expect.stringContaining('out-of-tree module')]);
    await guest.type('down hdlc0');
    expect((await guest.stop()).ok).toBe(true);

    expect((await peer.summary()).tester).toEqual([{ port: 0, sent: 12, received: 12, damaged: 0 }]);
    expect(readCapture(path('back.pcap')).map(({ data }) => data)).toEqual(
      frames.map((frame) => frame.map((byte) => ~byte)),
    );
  });
});
