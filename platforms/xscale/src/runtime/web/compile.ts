export function compileFunction(body: string, parameters: readonly string[]): unknown {
  return Reflect.construct(Function, [...parameters, body]);
}
