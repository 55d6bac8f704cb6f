import { once } from 'node:events';
import { createServer } from 'node:http';
import { join } from 'node:path';
import sirv from 'sirv';

/**
 * Serves the built reference on loopback, under a path as GitHub Pages does. Port 0 takes any that is free.
 *
 * @type {(port: number) => Promise<{ url: string, close: () => void }>}
 */
export async function serveReference(port) {
  const base = '/ixp400/';
  const files = sirv(join(import.meta.dirname, '..', '..', 'docs', 'reference'), { dev: true, etag: true });
  const server = createServer((request, response) => {
    if (request.url === '/') response.writeHead(302, { location: base }).end();
    else if (request.url?.startsWith(base)) {
      files(Object.assign(request, { url: request.url.slice(base.length - 1) }), response);
    } else response.writeHead(404).end();
  });
  await once(server.listen(port, '127.0.0.1'), 'listening');
  const address = /** @type {import('node:net').AddressInfo} */ (server.address());
  return {
    url: `http://127.0.0.1:${address.port}${base}`,
    close: () => server.close().closeAllConnections(),
  };
}
