import { createServer, type Socket } from 'node:net';
import { listen, LOOPBACK } from '../links/listen.js';
import type { Session } from './session.js';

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
  session.notice(`${name}: ${await listen(server.unref(), LOOPBACK, port)}`);
  session.on('close', () => {
    client?.end();
    server.close();
  });
}
