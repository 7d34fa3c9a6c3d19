// The border between `js/` and `src/`. It is no part of the package's interface.

import type { AlbumPart, ArchiveInfo, Joined, KeyPair, Output, Pairing, Shared } from "./index.js";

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
  Writer: new (secret: Uint8Array[], options: object) => Writer;
  Reader: new (secret: Uint8Array, options: object) => Reader;
}

/** An album being made. It adds the pieces of its secret to the array that it was given. */
export interface Writer {
  warnings(): string[];
  add(name: string, photo: Uint8Array): AlbumPart;
  finish(): void;
}

/** An opened album. */
export interface Reader {
  names(): string[];
  pair(picture: Uint8Array): Pairing | null;
  join(index: number, publicPart: Uint8Array): Joined;
  preview(index: number): Joined;
}

/** A module's file in `built/`. */
export interface Built {
  packed: string;
  glue(host: Host): Exports;
}
