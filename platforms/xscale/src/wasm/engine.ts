// The part of the engine's WebAssembly interface that is used here. TypeScript declares it only along with the DOM.

/** A function of WebAssembly's, or one that it may call. */
export type Routine = (one: number, other: number, third: number) => number;

export interface FunctionTable {
  set(index: number, routine: Routine | null): void;
}

/** What a module imports, by name. */
export type Imports = Readonly<Record<string, object>>;

declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object, imports: { core: Imports }) => { exports: { run: Routine } };
  Table: new (shape: { element: 'anyfunc'; initial: number }) => FunctionTable;
};

export function createTable(size: number): FunctionTable {
  return new WebAssembly.Table({ element: 'anyfunc', initial: size });
}

/** Compiles a module, and gives its one function. */
export function instantiate(bytes: Uint8Array, imports: Imports): Routine {
  return new WebAssembly.Instance(new WebAssembly.Module(bytes), { core: imports }).exports.run;
}
