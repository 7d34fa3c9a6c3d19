// My key: making one, saving it, and handing out its public half.

import { get, showStage } from "../parts/dom.js";
import { run } from "../parts/job.js";
import { confirmLoss, guard, notice, tell } from "../parts/messages.js";
import { chooser } from "../parts/picker.js";
import { problem } from "../parts/problems.js";
import { copy, saveButtons } from "../parts/saving.js";

let isUnsaved = false;

/**
 * The public key is held back until then, so that nothing is ever locked for a key that is lost.
 *
 * @param {string} recipient
 */
function showPublic(recipient) {
  isUnsaved = false;
  get("key-recipient").textContent = recipient;
  get("key-public").hidden = false;
  get("key-later").hidden = get("key-unsaved").hidden = true;
}

get("key-make").onclick = async () => {
  tell("key-problem");
  const key = await run("key", undefined, "Making your key…", (it) =>
    tell("key-problem", problem("other", it)),
  );
  if (!key) return;
  isUnsaved = true;
  const name = `jpak-key-${key.recipient.slice(-4)}.txt`;
  const file = { name, blob: new Blob([key.identity], { type: "text/plain" }) };
  const how = { what: "key file", isPrivate: true, onSaved: () => showPublic(key.recipient) };
  get("key-actions").replaceChildren(...saveButtons([file], how));
  get("key-private").hidden = get("key-later").hidden = get("key-unsaved").hidden = false;
  get("key-public").hidden = true;
  showStage("key-made");
};

/**
 * Shows the public half of a key that was made earlier, which its file has in a comment.
 *
 * @param {File[]} files
 */
export async function takeKey([file]) {
  if (!(await leave())) return;
  const text = await file
    .slice(0, 8192)
    .text()
    .catch(() => "");
  const recipient = text.match(/^#.*\b(age1[a-z0-9]{58,})/m)?.[1];
  if (!recipient) {
    const words =
      "That isn’t a key file made by jpak. Choose the file whose name starts with jpak-key.";
    return tell("key-problem", notice("problem", words));
  }
  tell("key-problem");
  get("key-private").hidden = true;
  showPublic(recipient);
  showStage("key-made");
}

async function leave() {
  const text = "This page keeps no copy, so the key will be gone for good.";
  if (isUnsaved && !(await confirmLoss("Your key isn’t saved", text))) return false;
  isUnsaved = false;
  for (const id of ["key-actions", "key-recipient"]) get(id).replaceChildren();
  showStage("key-start");
  return true;
}

chooser("key-existing", {}, takeKey);
get("key-copy").onclick = () => copy(get("key-recipient"));
get("key-done").onclick = leave;
guard(() => isUnsaved);
