// The border between `js/` and `src/`. It is no part of the package's interface.

import type { ArchiveInfo, Joined, KeyPair, Output, Shared } from "./index.js";

/** What the module calls, as `src/host.rs` declares it. */
export interface Host {
  failure(code: string, message: string): Error;
  misuse(message: string): Error;
  record(keys: string[], values: unknown[]): object;
  panicked(message: string): never;
  model(index: number): Uint8Array;
}

/** The module's functions. The small module has only `decompress` and `info`. */
export interface Exports {
  /** Starts the instance. */
  (source: { module_or_path: WebAssembly.Module }): Promise<{ memory: WebAssembly.Memory }>;
  compress(data: Uint8Array, options: object): Output;
  decompress(archive: Uint8Array, options: object): Output;
  info(archive: Uint8Array, options: object): ArchiveInfo;
  generateKey(options: object): KeyPair;
  split(photo: Uint8Array, options: object): Shared;
  join(publicPart: Uint8Array, options: object): Joined;
}

/** A module's file in `built/`. */
export interface Built {
  packed: string;
  glue(host: Host): Exports;
}
