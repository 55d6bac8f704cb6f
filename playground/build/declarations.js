import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import ts from 'typescript';
import { withoutInternals } from '../../scripts/without-internals.js';
import { publishedPackages } from '../../scripts/workspace.js';

const root = join(import.meta.dirname, '..', '..');
const CACHE = join(root, 'node_modules', '.cache', 'playground-declarations');

/** Where the editor finds a file. pnpm's store becomes a plain node_modules. @type {(path: string) => string} */
const placeOf = (path) =>
  `/${relative(root, path)
    .replaceAll('\\', '/')
    .replace(/^.*node_modules\//, 'node_modules/')}`;

/** @type {(program: ts.Program) => Record<string, string>} */
function emit(program) {
  /** @type {Record<string, string>} */
  const files = {};
  for (const { isDeclarationFile, fileName, text } of program.getSourceFiles()) {
    if (isDeclarationFile) files[placeOf(fileName)] = text;
  }
  const afterDeclarations = [withoutInternals(ts, program.getTypeChecker())];
  program.emit(undefined, (path, text) => void (files[placeOf(path)] = text), undefined, true, { afterDeclarations });
  return files;
}

/** The declarations that the packages publish, with those of the language and of Node.js, as JSON. */
export function declarations() {
  const entries = publishedPackages(root).flatMap((one) => one.entries);
  const config = ts.getParsedCommandLineOfConfigFile(
    join(root, 'tsconfig.json'),
    { noEmit: false, declaration: true, emitDeclarationOnly: true, noCheck: true, allowJs: false },
    { ...ts.sys, onUnRecoverableConfigFileDiagnostic: () => undefined },
  );
  if (!config) throw new Error('tsconfig.json cannot be read');
  const program = ts.createProgram(
    entries.map(({ source }) => source),
    config.options,
  );

  const hash = createHash('sha256').update(readFileSync(import.meta.filename));
  for (const { fileName, text } of program.getSourceFiles()) hash.update(fileName).update(text);
  const key = `${hash.digest('hex')}\n`;
  const cached = existsSync(CACHE) ? readFileSync(CACHE, 'utf8') : '';
  if (cached.startsWith(key)) return cached.slice(key.length);

  const paths = Object.fromEntries(
    entries.map(({ specifier, source }) => [specifier, [placeOf(source).replace(/\.ts$/, '.d.ts')]]),
  );
  const json = JSON.stringify({ files: emit(program), paths });
  mkdirSync(dirname(CACHE), { recursive: true });
  writeFileSync(CACHE, key + json);
  return json;
}
