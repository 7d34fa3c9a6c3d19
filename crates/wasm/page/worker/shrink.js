// Makes an archive of each JPEG, and restores each archive.

/** @import { Converted, Report } from "../protocol.js" */

import { JpakError, compress, decompress } from "jpak";

import { thumbnail, typed } from "../pictures.js";
import { each, read } from "./batch.js";

/**
 * @param {File[]} files
 * @param {Report} report
 */
export async function shrink(files, report) {
  /** @type {Converted[]} */
  const results = [];
  const skipped = await each(files, { doing: "Working on file", report }, async (file) => {
    results.push(await convert(file));
  });
  return { results, skipped };
}

/**
 * Goes by a file's contents, since phones and chats change names.
 *
 * @param {File} file
 * @returns {Promise<Converted>}
 */
async function convert(file) {
  const bytes = new Uint8Array(await read(file));
  const [before, picture] = [file.size, typed(bytes, "")];
  if (picture.type !== "image/jpeg") {
    let name = file.name.replace(/(?<=.)\.jpak$/i, "");
    const blob = typed(await decompress(bytes), name);
    // A phone knows a photo only by its ending.
    if (blob.type === "image/jpeg" && !/\.(jpe?g|jpe|jfif|mpo)$/i.test(name)) name += ".jpg";
    return { name, blob, before, isRestored: true, thumbnail: await thumbnail(blob) };
  }
  const blob = new Blob([await compress(bytes)], { type: "application/octet-stream" });
  if (blob.size >= before) throw new JpakError("no_gain", "its archive is no smaller");
  const name = `${file.name}.jpak`;
  return { name, blob, picture, before, isRestored: false, thumbnail: await thumbnail(picture) };
}
