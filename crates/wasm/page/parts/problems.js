// Each failure in plain words: what happened, and what to do.

/** @import { Failure, Skipped } from "../protocol.js" */

import { notice } from "./messages.js";

/** @typedef {Record<string, string>} Wording By error code. `%` stands for the error's message. */

const NOT_A_PICTURE =
  "This isn’t a picture that can be read here. Download it again, or leave it out.";
const FOREIGN =
  "Not part of this album, so left out. If it should be, download it again without cropping or editing it.";
const CHANGED =
  "The picture was cropped or edited, so only a preview is shown. Download it again, or ask for it as a file.";
const UNSENDABLE =
  "Left out, because this browser can’t read it as a photo. Choose Extra private to send any file as it is.";

/** @type {Wording} */
const GENERAL = {
  limit: "This is too large for the page. Use a smaller copy, or the jpak command on a computer.",
  out_of_memory:
    "This device ran out of memory. Close other tabs and apps, or try fewer photos at once.",
  newer_version: "This was made by a newer jpak. Ask the sender for the page that they used.",
  unavailable: "This browser can’t run the page. Update it, or open the page in another browser.",
  unreadable: "The file was moved or changed after you chose it. Remove it, and choose it again.",
  bad_zip:
    "This ZIP file can’t be unpacked here. Unpack it in your Files app, and choose what is inside.",
  zip_limit: "That is too much for one ZIP file. Save the photos one at a time.",
};

/** @type {Record<"open" | "send" | "shrink" | "other", Wording>} */
const WORDING = {
  open: {
    wrong_passphrase:
      "That passphrase isn’t right. Check its capital letters, dashes and spaces, and try again.",
    needs_passphrase: "This album opens with a passphrase. Type the one that the sender gave you.",
    wrong_key:
      "This album was locked for a different key. Choose the key file whose public key you gave the sender.",
    needs_key: "This album opens with a key, not a passphrase. Choose your key file.",
    locked_key: "Your key file has a passphrase of its own. Type that too.",
    bad_key: "That file can’t be used as a key (%). Choose the key file that you saved.",
    needs_secret: "The secret file is missing. Ask the sender for it: its name ends in .age.",
    not_a_secret: "That isn’t a secret file from jpak. Choose the file whose name ends in .age.",
    cut_short: "The secret is incomplete. Download it again, or ask the sender to send it again.",
    damaged: "The secret is damaged. Ask the sender to send it again, as a file.",
    bad_picture: NOT_A_PICTURE,
    bad_jpeg: NOT_A_PICTURE,
    other_photo: FOREIGN,
    unrecognized: FOREIGN,
    unrecoverable: CHANGED,
    unsuitable: CHANGED,
  },
  send: {
    bad_key:
      "Those keys can’t be used (%). Paste each person’s whole public key on a line of its own.",
    bad_picture: UNSENDABLE,
    bad_jpeg: UNSENDABLE,
    unsupported: UNSENDABLE,
    limit:
      "Left out, because it is too large to send at full size. Choose “A chat or photo site” to send a smaller copy.",
    converted: "They will get a JPEG copy of this. To send the very file, choose Extra private.",
    inks: "This has print colours, and won’t open if a site changes its picture. Send that as a file, or choose “A chat or photo site”.",
    not_fitted:
      "This can’t be scaled down, so they will get the whole file, with any place that it records.",
    odd_key: "Some keys were left out, so their owners can’t open the album.",
    remark: "Worth knowing before you send: %.",
  },
  shrink: {
    not_an_archive: "This isn’t a JPEG photo or a .jpak file. Choose one of those.",
    cut_short: "The end of this file is missing. Download or copy it again.",
    damaged: "This file is damaged. Use another copy, or try “jpak repair” on a computer.",
    needs_dictionary:
      "This was shrunk with a dictionary. Restore it with the jpak command and that dictionary.",
    no_gain: "This can’t be made any smaller. Keep it as it is.",
  },
  other: {},
};

/**
 * @param {keyof typeof WORDING} task
 * @param {Failure} failure
 */
function explain(task, { code, message }) {
  const text =
    WORDING[task][code] ?? GENERAL[code] ?? "Something went wrong (%). Please try again.";
  return text.replace("%", () => message);
}

/**
 * @param {keyof typeof WORDING} task
 * @param {Failure} failure
 */
export function problem(task, failure) {
  return notice("problem", explain(task, failure));
}

/**
 * One notice for each cause, with the names of its files.
 *
 * @param {keyof typeof WORDING} task
 * @param {Skipped[]} skipped
 */
export function warnings(task, skipped) {
  /** @type {Map<string, string[]>} */
  const causes = new Map();
  for (const failure of skipped) {
    const text = explain(task, failure);
    causes.set(text, [...(causes.get(text) ?? []), failure.name]);
  }
  return Array.from(causes, ([text, names]) => notice("warning", text, names));
}
