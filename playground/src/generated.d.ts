// The modules that the build makes, in build/generated.js.

declare module 'playground:modules' {
  /** All that a program can import, by its specifier. */
  const modules: Readonly<Record<string, object>>;
  export default modules;
}

declare module 'playground:sample' {
  const bytes: Uint8Array;
  export default bytes;
}

declare module 'playground:starters' {
  const starters: readonly { readonly name: string; readonly title: string; readonly source: string }[];
  export default starters;
}

declare module 'playground:declarations' {
  /** The text of each declaration file by its path, and the file of each of our packages. */
  const declarations: { files: Record<string, string | undefined>; paths: Record<string, string[]> };
  export default declarations;
}
