// Usage: node ../../scripts/build-package.js, in a package's folder.
// Does what tsc does, but tunes the JavaScript and makes two sets of declarations. Those that are published lack the internal
// members. The workspace's other packages use some of these, and so are compiled against the whole set, in dist/.internal.
import { existsSync, rmSync } from 'node:fs';
import { ts } from './tuning/compiler.js';
import { inlineNumbers, TUNING } from './tuning/index.js';
import { withoutInternals } from './without-internals.js';

const wholeTwinOf = (/** @type {string} */ path) => path.replace(/^(.*\/dist)\//, '$1/.internal/');

function failOn(/** @type {readonly import('typescript').Diagnostic[]} */ diagnostics) {
  if (diagnostics.length === 0) return;
  console.error(ts.formatDiagnostics(diagnostics, ts.createCompilerHost({})));
  process.exit(1);
}

const config = ts.getParsedCommandLineOfConfigFile('tsconfig.json', undefined, {
  ...ts.sys,
  onUnRecoverableConfigFileDiagnostic: (diagnostic) => failOn([diagnostic]),
});
if (!config) process.exit(1);

const host = ts.createCompilerHost(config.options);
host.readFile = (/** @type {string} */ path) =>
  ts.sys.readFile(existsSync(wholeTwinOf(path)) ? wholeTwinOf(path) : path);
const program = ts.createProgram(config.fileNames, config.options, host);
failOn([...config.errors, ...ts.getPreEmitDiagnostics(program)]);

rmSync('dist', { recursive: true, force: true });
const whole = program.emit(
  undefined,
  (path, text) => {
    if (path.endsWith('.d.ts')) ts.sys.writeFile(wholeTwinOf(path), text);
    else if (!path.endsWith('.d.ts.map')) ts.sys.writeFile(path, text);
  },
  undefined,
  false,
  { before: [inlineNumbers(program.getTypeChecker())], after: TUNING },
);
const published = program.emit(undefined, undefined, undefined, true, {
  afterDeclarations: [withoutInternals(ts, program.getTypeChecker())],
});
failOn([...whole.diagnostics, ...published.diagnostics]);
