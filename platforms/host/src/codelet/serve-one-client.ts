import { once } from 'node:events';
import { createServer, type AddressInfo, type Socket } from 'node:net';
import { systemError } from '../input-error.js';
import type { Session } from './session.js';

const LOOPBACK = '127.0.0.1';

/** Listens on loopback for as long as the session lasts, for one client at a time. Port 0 is any free one. */
export async function serveOneClient(
  session: Session,
  name: string,
  port: number,
  onClient: (socket: Socket) => void,
): Promise<void> {
  let client: Socket | undefined;
  const server = createServer({ noDelay: true }, (socket) => {
    client = socket.unref().on('error', () => socket.destroy());
    onClient(socket);
  });
  server.maxConnections = 1;
  try {
    await once(server.listen(port, LOOPBACK).unref(), 'listening');
  } catch (error) {
    throw systemError(`cannot listen on ${LOOPBACK}:${port}`, error);
  }
  session.notice(`${name}: listening on ${LOOPBACK}:${(server.address() as AddressInfo).port}`);
  session.on('close', () => {
    client?.end();
    server.close();
  });
}
