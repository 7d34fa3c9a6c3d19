// The package's functions. `index.d.ts` documents them.

/** @import * as jpak from "./index.js" */
/** @import { Exports } from "./module.js" */

import { startReading, startWriting } from "./album.js";
import { amount, bytes, count, flag, keys, object, text } from "./arguments.js";
import { Engine } from "./engine.js";

export { JpakError } from "./errors.js";

const limits = object({ maxBytes: count, maxPixels: count, maxMemory: count });
const crop = object({ left: count, top: count, width: count, height: count }, "required");
const splitting = {
  recipients: keys,
  passphrase: text,
  mode: text,
  threshold: count,
  fit: count,
  limits,
};
const opening = { identities: keys, passphrase: text, limits };

/** The options of each call. `src/options.rs` reads them by these names. */
const OPTIONS = {
  compress: object({
    method: text,
    dictionary: bytes,
    verify: flag,
    any: flag,
    recovery: amount,
    limits,
  }),
  decompress: object({ dictionary: bytes, limits }),
  generateKey: object({ postQuantum: flag }),
  split: object({ ...splitting, detached: flag }),
  createAlbum: object(splitting),
  openAlbum: object(opening),
  join: object({ ...opening, secret: bytes, exact: flag, crop }),
};

// A bundler leaves out the module that none of the imported functions uses.
const full = /* @__PURE__ */ new Engine(() => import("../built/full.js"));
const small = /* @__PURE__ */ new Engine(() => import("../built/restore.js"));

/**
 * The full module, once it has served a call. It restores too, so the small one is then not needed.
 *
 * @type {Engine | undefined}
 */
let loaded;

/**
 * @template T
 * @param {(exports: Exports) => T} work
 * @returns {Promise<T>}
 */
function callFull(work) {
  return full.call((exports) => {
    loaded = full;
    return work(exports);
  });
}

/** @type {typeof jpak.compress} */
export async function compress(data, options = {}) {
  const [input, given] = [bytes(data, "data"), OPTIONS.compress(options, "options")];
  return callFull((exports) => exports.compress(input, given));
}

/** @type {typeof jpak.decompress} */
export async function decompress(archive, options = {}) {
  const [input, given] = [bytes(archive, "archive"), OPTIONS.decompress(options, "options")];
  return (loaded ?? small).call((exports) => exports.decompress(input, given));
}

/** @type {typeof jpak.info} */
export async function info(archive, options = {}) {
  const [input, given] = [bytes(archive, "archive"), OPTIONS.decompress(options, "options")];
  return (loaded ?? small).call((exports) => exports.info(input, given));
}

/** @type {typeof jpak.generateKey} */
export async function generateKey(options = {}) {
  const given = OPTIONS.generateKey(options, "options");
  return callFull((exports) => exports.generateKey(given));
}

/** @type {typeof jpak.split} */
export async function split(photo, options) {
  const [input, given] = [bytes(photo, "photo"), OPTIONS.split(options, "options")];
  return callFull((exports) => exports.split(input, given));
}

/** @type {typeof jpak.join} */
export async function join(publicPart, options) {
  const [input, given] = [bytes(publicPart, "publicPart"), OPTIONS.join(options, "options")];
  return callFull((exports) => exports.join(input, given));
}

/** @type {typeof jpak.createAlbum} */
export async function createAlbum(options) {
  return startWriting(new Engine(full), OPTIONS.createAlbum(options, "options"));
}

/** @type {typeof jpak.openAlbum} */
export async function openAlbum(secret, options) {
  const [input, given] = [bytes(secret, "secret"), OPTIONS.openAlbum(options, "options")];
  return startReading(new Engine(full), input, given);
}
