// A link carries a program in its fragment, which no server sees: `#code=`, and the text in zlib's format and base64url.
// The reference's build makes such links too.

const PREFIX = '#code=';
const MOST_BYTES = 1 << 20;

export async function fragmentFor(source: string): Promise<string> {
  const packed = new Blob([source]).stream().pipeThrough(new CompressionStream('deflate'));
  const bytes = new Uint8Array(await new Response(packed).arrayBuffer());
  const base64 = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(''));
  return PREFIX + base64.replaceAll('+', '-').replaceAll('/', '_').replaceAll('=', '');
}

/** Gives `undefined` for a fragment that is not a program's, and rejects one that is damaged. */
export async function programIn(fragment: string): Promise<string | undefined> {
  if (!fragment.startsWith(PREFIX)) return undefined;
  let length = 0;
  const bounded = new TransformStream<Uint8Array, Uint8Array>({
    transform(chunk, controller): void {
      if ((length += chunk.length) > MOST_BYTES) throw new RangeError('too long');
      controller.enqueue(chunk);
    },
  });
  try {
    // A link that is copied out of a sentence may bring its punctuation along.
    const base64 = /^[\w-]*/.exec(fragment.slice(PREFIX.length))?.[0] ?? '';
    const binary = atob(base64.replaceAll('-', '+').replaceAll('_', '/'));
    const packed = new Blob([Uint8Array.from(binary, (character) => character.charCodeAt(0))]).stream();
    return await new Response(packed.pipeThrough(new DecompressionStream('deflate')).pipeThrough(bounded)).text();
  } catch (cause) {
    const fault = length > MOST_BYTES ? 'is longer than a megabyte' : 'is damaged or cut short; ask for the whole link';
    throw new Error(`The program in this link ${fault}.`, { cause });
  }
}
