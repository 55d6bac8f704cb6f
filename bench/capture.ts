import { closeSync, existsSync, fsyncSync, openSync, rmSync, writeFileSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { runIxp400, runTool, secondsOf, type Benchmark, type Try } from './benchmark.js';

const FILE_BYTES = 1e9;
const LONG_BYTES = 2e9;
const MEMORY_LIMIT_MEGABYTES = 200;
/** Frame sizes without the FCS. Real traffic is mostly acknowledgements and full segments, with some of each size between. */
const SIZES = [60, 1514, 66, 1514, 128, 1514, 60, 590, 1514, 256, 1514, 1024];
const STATIONS = 16;
const NEW_STATIONS = 3000;
/** Little-endian, version 2.4, microseconds, Ethernet. */
const PCAP_HEADER = Uint32Array.of(0xa1b2c3d4, 0x00040002, 0, 0, 65_535, 1);

function record(index: number): Buffer {
  const size = SIZES[index % SIZES.length];
  const bytes = Buffer.alloc(16 + size, index);
  [0, index, size, size].forEach((word, place) => bytes.writeUInt32LE(word, 4 * place));
  bytes.set([2, 0, 0, 0, 1, index % 7, 2, 0, 0, 0, 0, index % STATIONS, 0x88, 0xb5], 16);
  return bytes;
}

function writeCapture(path: string, fileBytes: number): void {
  const block = Buffer.concat(Array.from({ length: 100 * SIZES.length }, (_, index) => record(index)));
  const file = openSync(path, 'w');
  for (let written = writeSync(file, PCAP_HEADER); written < fileBytes;) written += writeSync(file, block);
  // Or the disk would still be taking it while the first run is timed.
  fsyncSync(file);
  closeSync(file);
}

/** The path of a capture of that length, which is made the first time that it is asked for. */
function captureOf(scratch: string, fileBytes: number): string {
  const path = join(scratch, `mixed-${fileBytes}.pcap`);
  if (!existsSync(path)) writeCapture(path, fileBytes);
  return path;
}

/** `seconds` is for the whole process, and `runSeconds` leaves out its start-up. */
function bridge(scratch: string, fileBytes: number): { seconds: number; runSeconds: number; megabytes: number } {
  const [input, output] = [captureOf(scratch, fileBytes), join(scratch, 'copy.pcap')];
  const { summary, megabytes, seconds } = runIxp400(
    'eth',
    'bridge',
    '--pace',
    'wire',
    '--in',
    `0=${input}`,
    '--out',
    `1=${output}`,
  );
  rmSync(output);
  if (summary.frames.forwarded !== summary.frames.in) throw new Error('the bridge lost frames');
  if (megabytes >= MEMORY_LIMIT_MEGABYTES) throw new Error(`the bridge took ${megabytes} MB of memory`);
  return { seconds, runSeconds: summary.wallSeconds, megabytes };
}

/** A broadcast from a station of its own. They are 10 ms apart, too far for EthDB to tell the NPEs of several at once. */
function greeting(index: number): Buffer {
  const bytes = Buffer.alloc(16 + 60);
  [Math.floor(index / 100), (index % 100) * 10_000, 60, 60].forEach((word, place) =>
    bytes.writeUInt32LE(word, 4 * place),
  );
  bytes.set([0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 2, 0, 0, 0, 0, 0, 0x88, 0xb5], 16);
  // An odd multiplier gives each its own address, in no order.
  bytes.writeInt32BE(Math.imul(index, 0x9e3779b1), 16 + 8);
  return bytes;
}

function learning(scratch: string): Try {
  const path = join(scratch, 'new-stations.pcap');
  const records = Array.from({ length: NEW_STATIONS }, (_, index) => greeting(index));
  writeFileSync(path, Buffer.concat([new Uint8Array(PCAP_HEADER.buffer), ...records]));
  const [ours, peer] = [[], ['--no-learning']].map((more) => runIxp400('eth', 'bridge', '--in', `0=${path}`, ...more));
  if (ours.summary.frames.forwarded !== NEW_STATIONS) throw new Error('the bridge lost frames');
  return { ours: ours.seconds, peer: peer.seconds, megabytes: ours.megabytes };
}

export const captureBenchmarks: Benchmark[] = [
  {
    work: 'eth bridge, 3,000 frames from 3,000 new stations',
    beside: '--no-learning',
    unit: 's',
    target: { atMost: 2 },
    measure: learning,
  },
  {
    work: 'eth bridge --pace wire, a 1 GB capture, file to file',
    beside: 'editcap',
    unit: 'MB/s',
    target: { atLeast: 0.5 },
    measure(scratch) {
      const { seconds, megabytes } = bridge(scratch, FILE_BYTES);
      const [input, output] = [captureOf(scratch, FILE_BYTES), join(scratch, 'copy.pcap')];
      const peerSeconds = secondsOf(() => runTool('editcap', ['-F', 'pcap', input, output], 'wireshark-common'));
      rmSync(output);
      return { ours: FILE_BYTES / 1e6 / seconds, peer: FILE_BYTES / 1e6 / peerSeconds, megabytes };
    },
  },
  {
    work: 'eth bridge --pace wire, time for a 2 GB capture',
    beside: '200 MB',
    unit: 's',
    target: { atMost: 11 },
    measure: (scratch) => ({
      ours: bridge(scratch, LONG_BYTES).runSeconds,
      peer: bridge(scratch, LONG_BYTES / 10).runSeconds,
    }),
  },
  {
    work: 'eth bridge --pace wire, memory for a 2 GB capture',
    beside: '200 MB',
    unit: 'MB',
    target: { atMost: 1.1 },
    measure: (scratch) => ({
      ours: bridge(scratch, LONG_BYTES).megabytes,
      peer: bridge(scratch, LONG_BYTES / 10).megabytes,
    }),
  },
];
