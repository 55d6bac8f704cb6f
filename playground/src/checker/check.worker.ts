// TypeScript's language service, on one program and the declarations that the packages publish.
import declarations from 'playground:declarations';
import ts from 'typescript';
import { explainMissing, NODE_MODULES } from '../runner/imports.js';
import type { Answers, Description, Problem, Question } from './questions.js';
import { unsupportedSyntax } from './unsupported-syntax.js';

const PROGRAM = '/program.mts';
const { files, paths } = declarations;
const IMPORTABLE = new Set([...Object.keys(paths), ...NODE_MODULES]);
/** TypeScript sorts globals and keywords from here on. */
const FAR = '15';

let version = 0;
const service = ts.createLanguageService({
  getCompilationSettings: () => ({
    target: ts.ScriptTarget.ES2023,
    lib: ['lib.es2023.d.ts'],
    module: ts.ModuleKind.Preserve,
    moduleDetection: ts.ModuleDetectionKind.Force,
    types: [],
    strict: true,
    skipLibCheck: true,
    paths,
  }),
  getScriptFileNames: () => [PROGRAM, '/node_modules/@types/node/index.d.ts'],
  getScriptVersion: (path) => String(path === PROGRAM ? version : 0),
  getScriptSnapshot: (path) => (files[path] === undefined ? undefined : ts.ScriptSnapshot.fromString(files[path])),
  getCurrentDirectory: () => '/',
  getDefaultLibFileName: () => '/node_modules/typescript/lib/lib.es2023.d.ts',
  readFile: (path) => files[path],
  fileExists: (path) => path in files,
});

function problems({ source }: Question): Problem[] {
  const missing = ts
    .preProcessFile(source)
    .importedFiles.filter(({ fileName }) => !IMPORTABLE.has(fileName) && !IMPORTABLE.has(`node:${fileName}`))
    .map(({ fileName, pos }) => ({ from: pos, to: pos + fileName.length + 2, message: explainMissing(fileName) }));
  const found = [...service.getSyntacticDiagnostics(PROGRAM), ...service.getSemanticDiagnostics(PROGRAM)]
    .map(({ start = 0, length = 0, messageText }) => ({
      from: start,
      to: start + length,
      message: ts.flattenDiagnosticMessageText(messageText, '\n'),
    }))
    .filter(({ from }) => !missing.some((one) => one.from === from));
  const file = service.getProgram()?.getSourceFile(PROGRAM);
  return [...missing, ...(file ? unsupportedSyntax(file) : []), ...found].sort((one, other) => one.from - other.from);
}

function completions({ position }: Question): Answers['completions'] {
  const entries = service.getCompletionsAtPosition(PROGRAM, position, {})?.entries ?? [];
  return entries.map(({ name, kind, sortText }) => ({ label: name, kind, near: sortText < FAR }));
}

function description({ position, label }: Question): Description | undefined {
  const found =
    label === undefined
      ? service.getQuickInfoAtPosition(PROGRAM, position)
      : service.getCompletionEntryDetails(PROGRAM, position, label, undefined, undefined, undefined, undefined);
  if (!found) return undefined;
  const { start, length } = 'textSpan' in found ? found.textSpan : { start: position, length: 0 };
  return {
    from: start,
    to: start + length,
    signature: ts.displayPartsToString(found.displayParts),
    documentation: ts.displayPartsToString(found.documentation?.filter(({ kind }) => kind !== 'link')),
  };
}

addEventListener('message', ({ data: question }: MessageEvent<Question>) => {
  if (files[PROGRAM] !== question.source) version++;
  files[PROGRAM] = question.source;
  postMessage({ id: question.id, answer: { problems, completions, description }[question.kind](question) });
});
