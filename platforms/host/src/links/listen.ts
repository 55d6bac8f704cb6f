import { once } from 'node:events';
import type { AddressInfo, Server } from 'node:net';
import { systemError } from '../input-error.js';

export const LOOPBACK = '127.0.0.1';

/** Has a server listen, and returns the notice that says where. `prefix` begins the complaint if it cannot. */
export async function listen(server: Server, host: string, port: number, prefix = ''): Promise<string> {
  try {
    await once(server.listen(port, host), 'listening');
  } catch (error) {
    throw systemError(`${prefix}cannot listen on ${host}:${port}`, error);
  }
  return `listening on ${host}:${(server.address() as AddressInfo).port}`;
}
