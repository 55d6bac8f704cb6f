import sample from 'playground:sample';
import type { NamedFile } from './messages.js';
import fs, { volume, WORKING_FOLDER } from './node/fs.js';

/** No write leaves a file with this time. */
const UNTOUCHED = new Date(0);

function put(name: string, bytes: Uint8Array): void {
  fs.writeFileSync(name, bytes);
  fs.utimesSync(name, UNTOUCHED, UNTOUCHED);
}

export async function fillFolder(files: readonly NamedFile[]): Promise<void> {
  if (!files.some(({ name }) => name === 'samples')) {
    fs.mkdirSync('samples');
    put('samples/office-lan.pcap', sample);
  }
  for (const { name, content } of files) {
    const bytes = await content.arrayBuffer().catch((cause: unknown) => {
      throw new Error(`cannot read ${name}: it is a folder, is too large, or has changed; add it again`, { cause });
    });
    put(name, new Uint8Array(bytes));
  }
}

/** The files that the program has made or changed, anywhere. */
export function writtenFiles(folder = '/'): NamedFile[] {
  return volume.readdirSync(folder).flatMap((entry) => {
    const path = `${folder}${entry as string}`;
    const stats = volume.lstatSync(path);
    if (stats.isDirectory()) return writtenFiles(`${path}/`);
    if (!stats.isFile() || stats.mtimeMs === UNTOUCHED.getTime()) return [];
    const name = path.startsWith(`${WORKING_FOLDER}/`) ? path.slice(WORKING_FOLDER.length + 1) : path;
    return [{ name, content: new Blob([volume.readFileSync(path) as Uint8Array<ArrayBuffer>]) }];
  });
}
