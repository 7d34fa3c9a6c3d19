// Loads a WebAssembly module, and keeps a sound instance of it.

/** @import { ErrorCode } from "./index.js" */
/** @import { Built, Exports, Host } from "./module.js" */

import modelFiles from "../built/models.js";
import { JpakError, crash } from "./errors.js";
import { Lazy, unpack } from "./loading.js";

/** An instance's memory never shrinks, so one that has grown beyond this is let go. */
const KEPT_BYTES = 128 * 2 ** 20;

/**
 * The files of the models that have been loaded. A module holds only those of the default one.
 *
 * @type {Map<number, Uint8Array>}
 */
const models = new Map();

const modelLoads = modelFiles.map(
  (load, index) => new Lazy(async () => models.set(index, await unpack((await load()).packed))),
);

/** Ends a call that needs a model which is still to be loaded. */
class NeedsModel extends Error {
  /** @param {number} index */
  constructor(index) {
    super();
    this.index = index;
  }
}

/** Tells the module's own refusals from a `TypeError` that broke out of it. */
class Misuse extends TypeError {}

/** @type {Host} */
const host = {
  failure: (code, message) => new JpakError(/** @type {ErrorCode} */ (code), message),
  misuse: (message) => new Misuse(message),
  record: (keys, values) => Object.fromEntries(keys.map((key, i) => [key, values[i] ?? null])),
  panicked(message) {
    throw new Error(message);
  },
  model(index) {
    const loaded = models.get(index);
    if (!loaded) throw new NeedsModel(index);
    return loaded;
  },
};

/** One module, which is loaded when it is first called. */
export class Engine {
  /** @type {Lazy<{ glue: Built["glue"], module: WebAssembly.Module }>} */
  #compiled;
  #keptBytes = KEPT_BYTES;

  #instance = new Lazy(async () => {
    const { glue, module } = await this.#compiled.get();
    const exports = glue(host);
    const { memory } = await exports({ module_or_path: module });
    return { exports, memory };
  });

  /**
   * @param {(() => Promise<Built>) | Engine} source Given an engine, this shares its module, and
   *   has an instance of its own for objects to live in, which it keeps at any size.
   */
  constructor(source) {
    if (source instanceof Engine) {
      this.#compiled = source.#compiled;
      this.#keptBytes = Infinity;
      return;
    }
    this.#compiled = new Lazy(async () => {
      const { glue, packed } = await source();
      return { glue, module: await WebAssembly.compile(await unpack(packed)) };
    });
  }

  /**
   * Runs `work`, which may be started more than once.
   *
   * @template T
   * @param {(exports: Exports) => T} work
   * @returns {Promise<T>}
   */
  async call(work) {
    for (;;) {
      const promised = this.#instance.get();
      const { exports, memory } = await promised;
      // A call that waited beside this one may have spent the instance.
      if (!this.#instance.is(promised)) continue;
      let missing;
      try {
        return work(exports);
      } catch (error) {
        if (error instanceof JpakError || error instanceof Misuse) throw error;
        // Rust was stopped midway, with its stack, its heap and its locks as they stood.
        this.#instance.forget();
        if (!(error instanceof NeedsModel)) throw crash(error);
        missing = error.index;
      } finally {
        if (memory.buffer.byteLength > this.#keptBytes) this.#instance.forget();
      }
      await modelLoads[missing].get();
    }
  }
}
