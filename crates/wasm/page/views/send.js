// Send: from photos and a passphrase or public keys, to public pictures and a secret.

/** @import { SendRequest, Sent } from "../protocol.js" */

import { get, showStage, size } from "../parts/dom.js";
import { showGallery } from "../parts/gallery.js";
import { run } from "../parts/job.js";
import { confirmLoss, guard, notice, tell } from "../parts/messages.js";
import { suggestPassphrase } from "../parts/passphrase.js";
import { Chosen, chooser } from "../parts/picker.js";
import { problem, warnings } from "../parts/problems.js";
import { copy, saveButtons } from "../parts/saving.js";

/** Anyone who has the secret can guess at its passphrase for as long as they like. */
const SHORTEST_PASSPHRASE = 10;
const LONGEST_KEY_FILE = 2 ** 20;
const PRIVATE_KEY = /SECRET-KEY-|PRIVATE KEY/;

const form = get("send-form", HTMLFormElement);
const photos = new Chosen("send-photos", "tiles");
const passphrase = get("send-passphrase", HTMLInputElement);
const recipients = get("send-recipients", HTMLTextAreaElement);
let isUnsaved = false;
/** Whether the album has a passphrase that the user may not have kept. */
let isUnnoted = false;

/** @param {File[]} files */
export async function takeToSend(files) {
  if (!(await leave())) return;
  tell("send-problem");
  photos.add(files);
}

/**
 * @param {HTMLElement} field
 * @param {string} text
 */
function refuse(field, text) {
  field.focus();
  tell("send-problem", notice("problem", text));
}

function refusePrivateKey() {
  const text = "That is a private key, which must stay with its owner. Ask for their public key.";
  refuse(recipients, text);
}

async function send() {
  tell("send-problem");
  const choices = new FormData(form);
  const usesKeys = choices.get("lock") === "keys";
  const typed = (usesKeys ? recipients : passphrase).value.trim();
  if (photos.files.length === 0) return refuse(get("send-photos"), "First choose some photos.");
  if (usesKeys && !typed)
    return refuse(recipients, "Paste the public key of each person who may open the album.");
  if (usesKeys && PRIVATE_KEY.test(typed)) return refusePrivateKey();
  if (!usesKeys && [...typed].length < SHORTEST_PASSPHRASE) {
    const text = `That passphrase is easy to guess. Use at least ${SHORTEST_PASSPHRASE} characters, or take a suggested one.`;
    return refuse(passphrase, text);
  }
  /** @type {SendRequest} */
  const request = {
    photos: photos.files,
    lock: usesKeys ? { recipients: typed } : { passphrase: typed },
    fit: choices.get("way") === "site" ? Number(choices.get("fit")) : undefined,
    isSealed: choices.has("sealed"),
  };
  const sent = await run("send", request, "Locking…", (it) =>
    tell("send-problem", problem("send", it)),
  );
  if (sent?.pictures.length) show(sent, usesKeys ? "" : typed);
  else if (sent) tell("send-problem", ...warnings("send", sent.skipped));
}

/**
 * @param {Sent} sent
 * @param {string} phrase Empty for an album that keys open.
 */
function show({ pictures, secret, skipped, remarks }, phrase) {
  get("sent-notices").replaceChildren(...warnings("send", [...skipped, ...remarks]));

  const caption = "This is what a stranger would see.";
  showGallery(
    "sent-pictures",
    pictures.map((picture) => ({ ...picture, caption })),
  );
  // The two files of one album go together by name, and tell nothing by it.
  const album = `album-${pictures[0].name.slice(0, 4)}`;
  const what = pictures.length > 1 ? "pictures" : "picture";
  get("sent-picture-actions").replaceChildren(
    ...saveButtons(pictures, { what, zipName: `${album}.zip` }),
  );
  get("sent-zipped").hidden = pictures.length === 1;

  const [name, onSaved] = [`${album}.age`, () => setUnsaved(false)];
  get("sent-secret-name").textContent = `${name}, ${size(secret.size)}`;
  get("sent-secret-actions").replaceChildren(
    ...saveButtons([{ name, blob: secret }], { what: "secret file", onSaved }),
  );
  setUnsaved(true);

  get("sent-passphrase").textContent = phrase;
  get("sent-lock").hidden = !phrase;
  isUnnoted = phrase !== "";
  showStage("sent");
}

/** @param {boolean} value */
function setUnsaved(value) {
  isUnsaved = value;
  get("sent-unsaved").hidden = !value;
}

/** Goes back to the form and frees the album, unless the user would rather save it first. */
async function leave() {
  if (get("sent").hidden) return true;
  const text = "Without it, nobody can open these pictures, even ones that you have already sent.";
  if (isUnsaved && !(await confirmLoss("The secret file isn’t saved", text))) return false;
  setUnsaved(false);
  for (const part of ["pictures", "picture-actions", "secret-actions", "passphrase"]) {
    get(`sent-${part}`).replaceChildren();
  }
  showStage("send-form");
  return true;
}

function suggest() {
  tell("send-problem");
  passphrase.value = suggestPassphrase();
}

function showChoices() {
  const choices = new FormData(form);
  get("send-size").hidden = choices.get("way") !== "site";
  get("send-by-keys").hidden = choices.get("lock") !== "keys";
  get("send-by-passphrase").hidden = choices.get("lock") === "keys";
}

chooser("send-photos", { accept: "image/*,.heic,.heif", multiple: true }, takeToSend);
chooser("send-key-files", { multiple: true }, async (files) => {
  const texts = await Promise.all(
    files.map((file) =>
      file
        .slice(0, LONGEST_KEY_FILE)
        .text()
        .catch(() => ""),
    ),
  );
  if (texts.some((text) => PRIVATE_KEY.test(text))) return refusePrivateKey();
  tell("send-problem");
  recipients.value = [recipients.value, ...texts]
    .map((text) => text.trim())
    .filter(Boolean)
    .join("\n");
});

form.onchange = showChoices;
form.oninput = () => tell("send-problem");
form.onsubmit = (event) => {
  event.preventDefault();
  send();
};
get("send-suggest").onclick = suggest;
get("sent-copy").onclick = async () => {
  if (await copy(get("sent-passphrase"))) isUnnoted = false;
};
get("sent-copy-link").onclick = () => copy(get("sent-link"));
get("sent-back").onclick = leave;
get("sent-new").onclick = async () => {
  const text = `This album opens only with “${get("sent-passphrase").textContent}”. The next gets a new one.`;
  if (
    !isUnsaved &&
    isUnnoted &&
    !(await confirmLoss("Have you kept the passphrase?", text, "Yes, go on"))
  )
    return;
  if (!(await leave())) return;
  photos.set([]);
  suggest();
};

const isHosted = /^https?:$/.test(location.protocol);
get(isHosted ? "sent-page-file" : "sent-page-link").hidden = true;
if (isHosted) get("sent-link").textContent = new URL("#open", location.href).href;

guard(() => isUnsaved);
suggest();
showChoices();
