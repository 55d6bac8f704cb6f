// The few things that our packages take from Node.js's other modules. A program cannot import these.
import { md5, sha1 } from '@noble/hashes/legacy.js';
import CRC32 from 'crc-32';

const BYTE = /^(25[0-5]|2[0-4]\d|1\d\d|[1-9]?\d)$/;

function needsNode(what: string): () => never {
  // Not an arrow, since some are called with `new`.
  return function () {
    throw new Error(`a browser has no ${what}; run this in Node.js`);
  };
}

function createHash(name: 'md5' | 'sha1'): object {
  const state = { md5, sha1 }[name].create();
  const hash = {
    update(bytes: Uint8Array): object {
      state.update(bytes);
      return hash;
    },
    digest: () => Buffer.from(state.digest()),
  };
  return hash;
}

const sockets = needsNode('sockets');
const streams = needsNode('file streams');

export default {
  child_process: { spawn: needsNode('child processes'), spawnSync: needsNode('child processes') },
  crypto: { createHash },
  module: { createRequire: needsNode('native modules') },
  net: {
    Socket: sockets,
    connect: sockets,
    createServer: sockets,
    isIPv4: (text: string) => text.split('.').filter((part) => BYTE.test(part)).length === 4 && !/(\..*){4}/.test(text),
  },
  os: { homedir: () => '/', constants: { errno: {} } },
  stream: { Readable: streams, Writable: streams },
  tty: { isatty: () => false, ReadStream: needsNode('terminal') },
  url: { URL },
  zlib: {
    crc32: (data: Uint8Array | string, start = 0) =>
      CRC32.buf(typeof data === 'string' ? new TextEncoder().encode(data) : data, start) >>> 0,
  },
};
