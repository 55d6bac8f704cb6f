/** Starts `NAME.worker.ts`. It goes through a blob, because only such a worker inherits the page's security policy. */
export function startWorker(name: string): Worker {
  const script = new URL(`${name}.worker.js`, import.meta.url).href;
  const url = URL.createObjectURL(new Blob([`import ${JSON.stringify(script)};`], { type: 'text/javascript' }));
  const worker = new Worker(url, { type: 'module', name });
  URL.revokeObjectURL(url);
  return worker;
}
