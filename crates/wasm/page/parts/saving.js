// Getting results out of the page: one download at a time, the share sheet, or the clipboard.

import { button, counted, icon } from "./dom.js";
import { run } from "./job.js";
import { tell, toast } from "./messages.js";
import { problem } from "./problems.js";

/** A phone may ask where to save a download before it reads it. */
const DOWNLOAD_MILLISECONDS = 120_000;

/** @typedef {{ name: string, blob: Blob }} Saved */

/** @param {Saved} saved */
const asFile = ({ name, blob }) => new File([blob], name.replace(/.*\//s, ""), { type: blob.type });

/**
 * Downloads one file as it is, or several as one ZIP.
 *
 * @param {Saved[]} files
 * @param {string} zipName
 * @returns {Promise<boolean>} Whether the download began.
 */
async function save(files, zipName) {
  let [file] = files;
  if (files.length > 1) {
    tell("trouble");
    const blob = await run("zip", files, "Packing…", (it) => tell("trouble", problem("other", it)));
    if (!blob) return false;
    file = { name: zipName, blob };
  }
  const link = document.createElement("a");
  [link.href, link.download] = [URL.createObjectURL(file.blob), asFile(file).name];
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), DOWNLOAD_MILLISECONDS);
  toast(`Downloading ${link.download}`);
  return true;
}

/**
 * Saves them instead if the share sheet refuses them, as some do for their kind or number.
 *
 * @param {Saved[]} files
 * @param {string} zipName
 */
async function share(files, zipName) {
  try {
    await navigator.share({ files: files.map(asFile) });
    return true;
  } catch (error) {
    const isDeclined = ["AbortError", "InvalidStateError"].includes(
      /** @type {Error} */ (error).name,
    );
    return !isDeclined && save(files, zipName);
  }
}

/**
 * A button that saves the files, and one that shares them if there is a share sheet.
 *
 * @param {Saved[]} files
 * @param {{ what?: string, zipName?: string, isPrivate?: boolean, onSaved?: () => void }} [how]
 */
export function saveButtons(files, { what, zipName = "photos.zip", isPrivate, onSaved } = {}) {
  what ??= files.length > 1 ? `all ${counted(files.length, "file")}` : "";
  /** @param {typeof save} way */
  const using = (way) => async () => (await way(files, zipName)) && onSaved?.();
  const buttons = [button({ class: "primary" }, using(save), icon("save"), `Save ${what}`.trim())];
  if (!isPrivate && navigator.canShare?.({ files: files.map(asFile) })) {
    const label = { "aria-label": `Share ${what}`.trim() };
    buttons.push(button(label, using(share), icon("share"), "Share"));
  }
  return buttons;
}

/**
 * Copies an element's text, or else selects it.
 *
 * @param {HTMLElement} element
 */
export async function copy(element) {
  try {
    await navigator.clipboard.writeText(element.textContent);
    toast("Copied.");
    return true;
  } catch {
    getSelection()?.selectAllChildren(element);
    toast("It is selected. Copy it from your browser’s menu.");
    return false;
  }
}
