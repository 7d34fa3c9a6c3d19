// Pairs downloads with the photos of a secret, and joins them.

/** @import { Joined, OpenAlbumOptions } from "jpak" */
/** @import { OpenRequest, Opened, Photo, Report } from "../protocol.js" */

import { JpakError, join, openAlbum } from "jpak";

import { redraw, thumbnail, typed } from "../pictures.js";
import { each, hasCode, read } from "./batch.js";

const LOCKED = ["needs_passphrase", "wrong_passphrase", "wrong_key", "bad_key"];

/**
 * @param {OpenRequest} request
 * @param {Report} report
 * @returns {Promise<Opened>}
 */
export async function open({ secret, pictures, key, passphrase }, report) {
  const keys = { identities: key && (await read(key)), passphrase: passphrase || undefined };
  return secret ? withSecret(secret, pictures, keys, report) : carried(pictures, keys, report);
}

/**
 * @param {File} secret
 * @param {File[]} pictures
 * @param {OpenAlbumOptions} keys
 * @param {Report} report
 */
async function withSecret(secret, pictures, keys, report) {
  const album = await openAlbum(await secret.arrayBuffer(), keys);
  /** @type {{ name: string, copies: { picture: Blob, rank: number }[] }[]} */
  const entries = album.names.map((name) => ({ name, copies: [] }));
  const unpaired = await each(pictures, { doing: "Matching picture", report }, (file) =>
    decoding(file, async (picture) => {
      const pairing = await album.pair(await read(picture));
      if (!pairing) throw new JpakError("other_photo", "it is foreign");
      entries[pairing.index].copies.push({ picture, rank: pairing.rank });
    }),
  );

  /** @type {Photo[]} */
  const photos = [];
  const failed = await each(entries, { doing: "Opening photo", report }, async (entry, index) => {
    let failure;
    for (const { picture } of entry.copies.sort((a, b) => b.rank - a.rank)) {
      try {
        return photos.push(await photo(entry.name, await album.join(index, await read(picture))));
      } catch (error) {
        failure ??= error;
      }
    }
    photos.push(await photo(entry.name, await album.preview(index), "preview"));
    if (failure) throw failure;
  });
  return { photos, skipped: [...unpaired, ...failed] };
}

/**
 * Joins pictures that each have their secret inside.
 *
 * @param {File[]} pictures
 * @param {OpenAlbumOptions} keys
 * @param {Report} report
 */
async function carried(pictures, keys, report) {
  /** @type {Photo[]} */
  const photos = [];
  const skipped = await each(pictures, { doing: "Opening photo", report }, (file) =>
    decoding(file, async (picture) => {
      photos.push(await photo(file.name, await join(await read(picture), keys)));
    }),
  );
  const cause = skipped.find(({ code }) => [...LOCKED, "needs_secret"].includes(code));
  if (cause && photos.length === 0) throw new JpakError(cause.code, cause.message);
  return { photos, skipped };
}

/**
 * Runs `work` on a download and, if jpak does not read its format, again on a PNG of it.
 *
 * @param {Blob} file
 * @param {(picture: Blob) => Promise<void>} work
 */
async function decoding(file, work) {
  try {
    await work(file);
  } catch (error) {
    const png = hasCode(error, ["bad_picture"]) && (await redraw(file, { type: "image/png" }));
    if (!png) throw error;
    await work(png);
  }
}

/**
 * @param {string} name
 * @param {Joined} joined
 * @param {"approximate" | "preview"} [inexact]
 * @returns {Promise<Photo>}
 */
async function photo(name, { bytes, exact, confirmed }, inexact = "approximate") {
  const blob = typed(bytes, name);
  const quality = exact ? "exact" : confirmed ? inexact : "unconfirmed";
  // A saved preview must not pass for the photo, or take its place.
  if (quality === "preview") name = name.replace(/(\.[^./]*)?$/, " (preview).jpg");
  return { name, blob, quality, thumbnail: await thumbnail(blob) };
}
