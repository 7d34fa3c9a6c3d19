// Open: from pictures, a secret and a passphrase or key, to the album.

/** @import { Failure, Opened } from "../protocol.js" */

import { counted, get, showStage } from "../parts/dom.js";
import { showGallery } from "../parts/gallery.js";
import { run } from "../parts/job.js";
import { notice, tell } from "../parts/messages.js";
import { readings } from "../parts/passphrase.js";
import { Chosen, chooser } from "../parts/picker.js";
import { problem, warnings } from "../parts/problems.js";
import { saveButtons } from "../parts/saving.js";

const QUALITIES = {
  exact: { caption: "Exactly as it was sent." },
  approximate: {
    caption: "Rebuilt from a picture that a site changed, so not quite the original.",
  },
  unconfirmed: { badge: "Unsure", caption: "Its picture may not belong with this secret." },
  preview: { badge: "Preview", caption: "Only a preview. Add its picture to get the full photo." },
};

const pictures = new Chosen("open-pictures", "count");
const secret = new Chosen("open-secret", "one");
const key = new Chosen("open-key", "one");
const passphrase = get("open-passphrase", HTMLInputElement);

/** @param {File} file */
async function kindOf(file) {
  const start = await file
    .slice(0, 4096)
    .text()
    .catch(() => "");
  if (start.startsWith("PK\x03\x04")) return "zip";
  if (/^(age-encryption\.org|\s*-----BEGIN AGE)/.test(start)) return "secret";
  return /AGE-SECRET-KEY-|PRIVATE KEY-----/.test(start) ? "key" : "other";
}

/**
 * Puts each file where its contents say that it belongs, whichever button it was chosen with.
 *
 * @param {File[]} files
 * @param {Chosen} [others] Where a file goes that is no secret, key or picture.
 */
export async function takeToOpen(files, others = pictures) {
  leave();
  tell("open-problem");
  const kinds = await Promise.all(files.map(kindOf));
  const zips = files.filter((_, index) => kinds[index] === "zip");
  const unpacked = zips.length > 0 ? await run("unzip", zips, "Unpacking…", fail) : undefined;
  const all = [...files.filter((file) => !zips.includes(file)), ...(unpacked?.files ?? [])];
  const places = await Promise.all(
    all.map(async (file) => {
      const other = file.type.startsWith("image/") || !files.includes(file) ? pictures : others;
      return { secret, key, zip: pictures, other }[await kindOf(file)];
    }),
  );
  for (const place of [pictures, secret, key]) place.add(all.filter((_, i) => places[i] === place));
  const notices = warnings("open", unpacked?.skipped ?? []);
  if (zips.length > 0 && !unpacked) {
    notices.push(
      notice(
        "warning",
        "Not unpacked. Choose it again to use it.",
        zips.map(({ name }) => name),
      ),
    );
  }
  if (places.filter((place) => place === secret).length > 1) {
    const text = "Albums open one at a time, so only this secret file was kept.";
    notices.push(notice("warning", text, [secret.files[0].name]));
  }
  if (notices.length > 0) tell("open-problem", ...notices);
}

/** @param {Failure} failure */
function fail({ code, message }) {
  if (code === "wrong_key" && key.files.length === 0) code = "needs_key";
  if (code === "bad_key" && message.includes("needs its passphrase")) code = "locked_key";
  if (["wrong_passphrase", "needs_passphrase", "locked_key"].includes(code)) {
    passphrase.focus();
    passphrase.select();
  }
  tell("open-problem", problem("open", { code, message }));
}

/**
 * Each try has a worker of its own, since a phone may not have the memory for two.
 *
 * @param {string[]} passphrases
 * @returns {Promise<Opened | undefined>}
 */
async function unlock([first, ...others]) {
  const files = { secret: secret.files[0], pictures: pictures.files, key: key.files[0] };
  let triesNext = false;
  const opened = await run("open", { ...files, passphrase: first }, "Unlocking…", (failure) => {
    triesNext = failure.code === "wrong_passphrase" && others.length > 0;
    if (!triesNext) fail(failure);
  });
  return triesNext ? unlock(others) : opened;
}

async function open() {
  tell("open-problem");
  if (secret.files.length + pictures.files.length === 0) {
    get("open-pictures").focus();
    return tell(
      "open-problem",
      notice("problem", "First choose the pictures and the secret file."),
    );
  }
  if (!passphrase.value && key.files.length === 0) {
    passphrase.focus();
    return tell("open-problem", notice("problem", "Type the passphrase, or choose your key file."));
  }
  const opened = await unlock(readings(passphrase.value));
  if (opened?.photos.length) show(opened);
  else if (opened?.skipped.length) tell("open-problem", ...warnings("open", opened.skipped));
  else if (opened)
    tell(
      "open-problem",
      notice("problem", "This album is empty. Ask the sender to make it again."),
    );
}

/** @param {Opened} opened */
function show({ photos, skipped }) {
  const notices = warnings("open", skipped);
  for (const [quality, text] of [
    [
      "unconfirmed",
      "These may be the wrong photos: their pictures are too plain to tell. Check with the sender.",
    ],
    [
      "preview",
      "Some pictures are missing, so you see small previews of these photos. Add their pictures to get them in full.",
    ],
  ]) {
    const names = photos.filter((photo) => photo.quality === quality).map(({ name }) => name);
    if (names.length > 0) notices.unshift(notice("warning", text, names));
  }
  get("album-title").textContent = counted(photos.length, "photo");
  get("album-notices").replaceChildren(...notices);
  get("album-actions").replaceChildren(
    ...saveButtons(photos, { what: photos.length > 1 ? "all" : "photo" }),
  );
  showGallery(
    "album-photos",
    photos.map((photo) => ({ ...photo, ...QUALITIES[photo.quality] })),
  );
  showStage("album");
}

/** Goes back to the form, and frees the photos. */
function leave() {
  if (get("album").hidden) return;
  for (const id of ["album-photos", "album-actions", "album-notices"]) get(id).replaceChildren();
  showStage("open-form");
}

chooser("open-pictures", { accept: "image/*,.zip", multiple: true }, takeToOpen);
chooser("open-secret", { multiple: true }, (files) => takeToOpen(files, secret));
// A key with a passphrase of its own looks like a secret, so this button is taken at its word.
chooser("open-key", {}, (files) => key.add(files));

get("open-form").onsubmit = (event) => {
  event.preventDefault();
  open();
};

get("open-reveal").onclick = () => {
  const isShown = passphrase.type === "password";
  passphrase.type = isShown ? "text" : "password";
  get("open-reveal").setAttribute("aria-pressed", String(isShown));
};

get("album-more").onclick = leave;
get("album-close").onclick = () => {
  for (const chosen of [pictures, secret, key]) chosen.set([]);
  passphrase.value = "";
  leave();
};
