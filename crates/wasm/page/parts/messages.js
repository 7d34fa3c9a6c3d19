// Telling the user things, and asking.

import { get, icon, make } from "./dom.js";

const TOAST_MILLISECONDS = 5000;

/**
 * Says briefly that something has happened.
 *
 * @param {string} text
 */
export function toast(text) {
  const message = make("p", {}, text);
  // Nothing behind a dialog is seen or read out.
  get(get("viewer", HTMLDialogElement).open ? "viewer-toast" : "toast").replaceChildren(message);
  setTimeout(() => message.remove(), TOAST_MILLISECONDS);
}

/**
 * @param {"problem" | "warning"} kind
 * @param {string} text
 * @param {string[]} [names] The files that it is about.
 */
export function notice(kind, text, names = []) {
  const body = make("div", {}, make("p", {}, text));
  const list = make("ul", {}, ...names.map((name) => make("li", {}, make("bdi", {}, name))));
  if (names.length > 3)
    body.append(make("details", {}, make("summary", {}, `Show all ${names.length}`), list));
  else if (names.length > 0) body.append(list);
  return make("div", { class: `notice ${kind}` }, icon("alert"), body);
}

/**
 * Puts notices in place of those that a region had, and brings them into sight.
 *
 * @param {string} id
 * @param {HTMLElement[]} notices
 */
export function tell(id, ...notices) {
  get(id).replaceChildren(...notices);
  notices[0]?.scrollIntoView({ block: "nearest" });
}

/**
 * Asks before something is lost for good.
 *
 * @param {string} title
 * @param {string} text
 * @param {string} [consent] The words on the button that goes on.
 * @returns {Promise<boolean>}
 */
export function confirmLoss(title, text, consent = "Discard it") {
  const dialog = get("asking", HTMLDialogElement);
  get("asking-title").textContent = title;
  get("asking-text").textContent = text;
  get("asking-discard").textContent = consent;
  dialog.showModal();
  return new Promise((resolve) => {
    const answer = (/** @type {boolean} */ isSure) => () => {
      dialog.close();
      resolve(isSure);
    };
    dialog.oncancel = get("asking-keep").onclick = answer(false);
    get("asking-discard").onclick = answer(true);
  });
}

/**
 * Has the browser ask before the page is left while this holds.
 *
 * @param {() => boolean} isUnsaved
 */
export function guard(isUnsaved) {
  addEventListener("beforeunload", (event) => isUnsaved() && event.preventDefault());
}
