import { init, parse } from 'es-module-lexer';
import { transform } from 'sucrase';
import { explainMissing } from './imports.js';

const FILE_NAME = 'program.ts';
/** Where the modules that stand for the packages find them. */
const REGISTRY = 'ixp400.playground.modules';

class MissingModule extends Error {
  readonly loc: { line: number };

  constructor(specifier: string, line: number) {
    super(explainMissing(specifier));
    this.loc = { line };
  }
}

function moduleUrl(code: string): string {
  return URL.createObjectURL(new Blob([code], { type: 'text/javascript' }));
}

function passingOn(specifier: string, module: object): string {
  const names = Object.keys(module).filter((name) => /^[a-z_$][\w$]*$/i.test(name) && name !== 'default');
  return moduleUrl(
    `const module = globalThis[Symbol.for('${REGISTRY}')][${JSON.stringify(specifier)}];
    ${names.map((name) => `const $${name} = module.${name}; export { $${name} as ${name} };`).join('')}
    ${specifier.startsWith('node:') ? 'export default module;' : ''}`,
  );
}

/** Runs TypeScript as an ES module. Taking its types out moves no line, so a stack trace needs no map. */
export async function loadProgram(source: string, modules: Readonly<Record<string, object>>): Promise<void> {
  Object.assign(globalThis, { [Symbol.for(REGISTRY)]: modules });
  let { code } = transform(source, { transforms: ['typescript'], disableESTransforms: true });
  const specifiers = new Map<string, string>();
  await init();
  for (const { specifier: given, start, end, type } of parse(code)[0].toReversed()) {
    if (typeof given !== 'string') continue;
    const specifier = [given, `node:${given}`].find((name) => Object.hasOwn(modules, name));
    if (specifier === undefined) throw new MissingModule(given, code.slice(0, start).split('\n').length);
    const url = passingOn(specifier, modules[specifier]);
    specifiers.set(url, given);
    code = code.slice(0, start) + (type === 'dynamic' ? `'${url}'` : url) + code.slice(end);
  }
  try {
    await import(moduleUrl(`${code}\n//# sourceURL=${FILE_NAME}`));
  } catch (error) {
    // An import of a name that a module lacks is blamed on its address.
    if (error instanceof SyntaxError)
      error.message = error.message.replace(/blob:[^'"\s]+/, (url) => specifiers.get(url) ?? url);
    throw error;
  }
}
