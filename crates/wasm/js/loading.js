// Loads the files in `built/`.

import { JpakError, isRefusedMemory, outOfMemory } from "./errors.js";

/**
 * Something that is loaded once for all who wait for it, and again after a failure.
 *
 * @template T
 */
export class Lazy {
  /** @type {Promise<T> | undefined} */
  #promise;
  #load;

  /** @param {() => Promise<T>} load */
  constructor(load) {
    this.#load = load;
  }

  /** @returns {Promise<T>} */
  get() {
    return (this.#promise ??= this.#load().catch((/** @type {unknown} */ cause) => {
      this.forget();
      if (cause instanceof JpakError) throw cause;
      if (isRefusedMemory(cause)) throw outOfMemory(cause);
      throw new JpakError("unavailable", `jpak's WebAssembly cannot be loaded: ${cause}`, {
        cause,
      });
    }));
  }

  /**
   * @param {Promise<T>} promise
   * @returns {boolean}
   */
  is(promise) {
    return promise === this.#promise;
  }

  /** @returns {void} */
  forget() {
    this.#promise = undefined;
  }
}

/**
 * Undoes base64 and gzip.
 *
 * @param {string} packed
 * @returns {Promise<Uint8Array<ArrayBuffer>>}
 */
export async function unpack(packed) {
  const text = atob(packed);
  const gzip = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) gzip[i] = text.charCodeAt(i);
  const plain = new Blob([gzip]).stream().pipeThrough(new DecompressionStream("gzip"));
  return new Uint8Array(await new Response(plain).arrayBuffer());
}
