// Usage: node playground/serve.js [PORT]
import { serveReference } from './build/server.js';

const [port = '8425'] = process.argv.slice(2);
try {
  if (!/^\d+$/.test(port) || Number(port) > 65535) throw new Error('a port is a number from 0 to 65535');
  const { url } = await serveReference(Number(port));
  console.log(`The reference:  ${url}\nThe playground: ${url}playground/\nCtrl-C ends this.`);
} catch (error) {
  const cause = error instanceof Error ? error.message : String(error);
  console.error(`Cannot serve on port ${port}: ${cause}. Name another, as in: node playground/serve.js 8426`);
  process.exitCode = 2;
}
