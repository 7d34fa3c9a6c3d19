// Shrink and restore.

/** @import { Converted } from "../protocol.js" */

import { counted, get, size } from "../parts/dom.js";
import { showGallery } from "../parts/gallery.js";
import { run } from "../parts/job.js";
import { tell } from "../parts/messages.js";
import { chooser } from "../parts/picker.js";
import { problem, warnings } from "../parts/problems.js";
import { saveButtons } from "../parts/saving.js";

/** @type {Converted[]} */
let results = [];

/**
 * The files of a job that was cancelled, or failed as a whole.
 *
 * @type {File[]}
 */
let waiting = [];

/** @param {File[]} files */
export async function takeToShrink(files) {
  tell("shrink-problem");
  waiting = [...waiting, ...files];
  const done = await run("shrink", waiting, "Starting…", (it) =>
    tell("shrink-problem", problem("shrink", it)),
  );
  if (done) [waiting, results] = [[], [...done.results, ...results]];
  show();
  if (done?.results.length) get("shrunk-title").focus();
  if (done) tell("shrink-problem", ...warnings("shrink", done.skipped));
}

/**
 * @param {number} before
 * @param {number} after
 */
function smaller(before, after) {
  return `${Math.round(100 * (1 - after / before))}% smaller`;
}

/** @param {Converted} result */
function describe(result) {
  const { before, blob, isRestored } = result;
  const badge = isRestored ? "Restored" : smaller(before, blob.size);
  return { ...result, badge, caption: `${badge}: from ${size(before)} to ${size(blob.size)}.` };
}

function show() {
  get("shrink-waiting").hidden = waiting.length === 0;
  get("shrink-resume").textContent = `Continue with ${counted(waiting.length, "file")}`;
  get("shrunk").hidden = results.length === 0;
  get("shrink-files").classList.toggle("filled", results.length > 0);

  const shrunk = results.filter(({ isRestored }) => !isRestored);
  const before = shrunk.reduce((sum, result) => sum + result.before, 0);
  const after = shrunk.reduce((sum, result) => sum + result.blob.size, 0);
  const restored = results.length - shrunk.length;
  get("shrunk-title").textContent = shrunk.length > 0 ? smaller(before, after) : "Restored";
  get("shrunk-text").textContent = [
    shrunk.length > 0
      ? `${counted(shrunk.length, "photo")}, from ${size(before)} to ${size(after)}.`
      : "",
    restored > 0 ? `${counted(restored, "file")} restored exactly.` : "",
  ].join(" ");
  get("shrunk-actions").replaceChildren(...(results.length > 0 ? saveButtons(results) : []));
  showGallery("shrunk-files", results.map(describe));
}

// A phone greys out every file whose kind it does not know, so the chooser names no kinds.
chooser("shrink-files", { multiple: true }, takeToShrink);
get("shrink-resume").onclick = () => takeToShrink([]);

for (const [id, forget] of Object.entries({
  "shrink-forget": () => (waiting = []),
  "shrunk-clear": () => (results = []),
})) {
  get(id).onclick = () => {
    forget();
    tell("shrink-problem");
    show();
    get("shrink-files").focus();
  };
}
