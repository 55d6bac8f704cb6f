import nodeModules from './node-modules.json' with { type: 'json' };

/** What a program may import beside our packages. Each is a stand-in under node/, or a library's. */
export const NODE_MODULES: readonly string[] = nodeModules;

export function explainMissing(specifier: string): string {
  return `The playground has no module “${specifier}”. It has the @ixp400 packages, and ${NODE_MODULES.join(', ')}.`;
}
