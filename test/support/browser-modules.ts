import { publishedPackages } from '../../scripts/workspace.js';
import { ROOT } from './tools.js';

const NODE_ONLY = ['@ixp400/host/codelet', '@ixp400/host/command'];

/** Every published module that is promised to run in a browser. */
export const BROWSER_MODULES = publishedPackages(ROOT)
  .filter(({ kind }) => kind !== 'codelets')
  .flatMap(({ entries }) => entries.map(({ specifier }) => specifier))
  .filter((specifier) => !NODE_ONLY.includes(specifier));

/** A program that keeps all that these modules export, so that a bundler can leave nothing out. */
export function everythingOf(specifiers: readonly string[]): string {
  const imports = specifiers.map((specifier, index) => `import * as module${index} from '${specifier}';\n`);
  return `${imports.join('')}globalThis.everything = [${specifiers.map((_, index) => `module${index}`).join(', ')}];\n`;
}
