export interface RunningHash<Digest> {
  update(bytes: Uint8Array): unknown;
  digest(): Digest;
}

/** XXH32 and XXH64, with a seed of 0. */
export interface XxHash {
  readonly xxh32: (bytes: Uint8Array) => number;
  readonly Xxh32: new () => RunningHash<number>;
  readonly Xxh64: new () => RunningHash<bigint>;
}
