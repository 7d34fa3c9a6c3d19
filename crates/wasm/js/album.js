// Albums. Each lives in an instance of its own, which is freed with it.

/** @import { Album, AlbumWriter } from "./index.js" */
/** @import { Engine } from "./engine.js" */
/** @import { Exports, Reader, Writer } from "./module.js" */

import { bytes, count, text } from "./arguments.js";
import { JpakError, crash } from "./errors.js";

/**
 * @param {Engine} engine
 * @param {object} options
 * @returns {Promise<AlbumWriter>}
 */
export async function startWriting(engine, options) {
  /** @type {Uint8Array[]} */
  const pieces = [];
  const writer = await engine.call((exports) => new exports.Writer(pieces, options));
  /**
   * Why it takes no more calls.
   *
   * @type {Error | undefined}
   */
  let ended;

  /**
   * Unlike a reader, a writer cannot start again in a new instance.
   *
   * @template T
   * @param {(writer: Writer) => T} work
   * @returns {T}
   */
  function use(work) {
    if (ended) throw ended;
    try {
      return work(writer);
    } catch (error) {
      throw error instanceof JpakError ? error : (ended = crash(error));
    }
  }

  return {
    warnings: writer.warnings(),
    async add(name, photo) {
      const [given, input] = [text(name, "name"), bytes(photo, "photo")];
      return use((writer) => writer.add(given, input));
    },
    async finish() {
      return use((writer) => {
        ended = new TypeError("the album is finished");
        writer.finish();
        return concatenate(pieces.splice(0));
      });
    },
  };
}

/** @param {Uint8Array[]} pieces */
function concatenate(pieces) {
  const whole = new Uint8Array(pieces.reduce((sum, piece) => sum + piece.length, 0));
  let offset = 0;
  for (const piece of pieces) {
    whole.set(piece, offset);
    offset += piece.length;
  }
  return whole;
}

/**
 * @param {Engine} engine
 * @param {Uint8Array} secret
 * @param {object} options
 * @returns {Promise<Album>}
 */
export async function startReading(engine, secret, options) {
  /** @type {WeakMap<Exports, Reader>} */
  const readers = new WeakMap();

  /**
   * Opens the secret again if a crash, or the loading of a model, has cost it its instance.
   *
   * @template T
   * @param {(reader: Reader) => T} work
   * @returns {Promise<T>}
   */
  function use(work) {
    return engine.call((exports) => {
      const reader = readers.get(exports) ?? new exports.Reader(secret, options);
      readers.set(exports, reader);
      return work(reader);
    });
  }

  const names = Object.freeze(await use((reader) => reader.names()));

  /** @param {unknown} given */
  function place(given) {
    const index = count(given, "index");
    if (index >= names.length) throw new TypeError(`index must be less than ${names.length}`);
    return index;
  }

  return {
    names,
    async pair(picture) {
      const input = bytes(picture, "picture");
      return use((reader) => reader.pair(input));
    },
    async join(index, publicPart) {
      const [at, input] = [place(index), bytes(publicPart, "publicPart")];
      return use((reader) => reader.join(at, input));
    },
    async preview(index) {
      const at = place(index);
      return use((reader) => reader.preview(at));
    },
  };
}
