import { ts } from './compiler.js';
import { TUNING } from './index.js';

/** Tunes a module that is JavaScript already, such as a bundler's. @param {string} name @param {string} code */
export function tuneModule(name, code) {
  const file = ts.createSourceFile(name, code, ts.ScriptTarget.Latest);
  return ts.createPrinter().printFile(ts.transform(file, TUNING).transformed[0]);
}
