// Makes an album.

/** @import { AlbumWriter } from "jpak" */
/** @import { Item, Report, SendRequest, Sent } from "../protocol.js" */

import { createAlbum } from "jpak";

import { redraw, thumbnail, typed } from "../pictures.js";
import { each, hasCode, read } from "./batch.js";

/** The package's warnings that speak of the command's options, for which the page has its own words. */
const REMARKS = { converted: /made a JPEG/, inks: /CMYK/, not_fitted: /sealed as it is/ };

/**
 * @param {SendRequest} request
 * @param {Report} report
 * @returns {Promise<Sent>}
 */
export async function send({ photos, lock, fit, isSealed }, report) {
  const album = await createAlbum({ ...lock, fit, mode: isSealed ? "sealed" : "scrambled" });
  const remarks = album.warnings.map((message) => ({ name: message, code: "odd_key", message }));
  /** @type {Item[]} */
  const pictures = [];
  const how = { doing: "Locking photo", report, fatal: ["out_of_memory", "internal"] };
  const skipped = await each(photos, how, async (file) => {
    const part = await add(album, file, fit !== undefined);
    const blob = typed(part.publicPart, part.name);
    pictures.push({ name: part.name, blob, thumbnail: await thumbnail(blob) });
    for (const message of part.warnings) {
      const code = Object.entries(REMARKS).find(([, words]) => words.test(message))?.[0];
      remarks.push({ name: file.name, code: code ?? "remark", message });
    }
  });
  const secret = new Blob([await album.finish()], { type: "application/octet-stream" });
  return { pictures, secret, skipped, remarks };
}

/**
 * The browser makes a JPEG of what jpak cannot read, such as HEIC, or cannot hold at its full size.
 *
 * @param {AlbumWriter} album
 * @param {File} file
 * @param {boolean} isFitted
 */
async function add(album, file, isFitted) {
  try {
    return await album.add(file.name, await read(file));
  } catch (error) {
    const codes = ["bad_jpeg", "bad_picture", "unsupported", ...(isFitted ? ["limit"] : [])];
    const jpeg =
      hasCode(error, codes) && (await redraw(file, { type: "image/jpeg", quality: 0.92 }));
    if (!jpeg) throw error;
    const part = await album.add(file.name.replace(/(\.[^.]*)?$/, ".jpg"), await read(jpeg));
    if (!isFitted) part.warnings.push("it was made a JPEG");
    return part;
  }
}
