// The page: which view is shown, and files that are dropped on it.

import { get } from "./parts/dom.js";
import { tell } from "./parts/messages.js";
import { problem } from "./parts/problems.js";
import { takeKey } from "./views/key.js";
import { takeToOpen } from "./views/open.js";
import { takeToSend } from "./views/send.js";
import { takeToShrink } from "./views/shrink.js";

/**
 * Each view, and what it does with files.
 *
 * @type {Record<string, (files: File[]) => unknown>}
 */
const VIEWS = { open: takeToOpen, send: takeToSend, shrink: takeToShrink, key: takeKey };

function current() {
  const name = location.hash.slice(1);
  return Object.hasOwn(VIEWS, name) ? name : "open";
}

function route() {
  for (const name of Object.keys(VIEWS)) {
    const [link, isCurrent] = [get(`to-${name}`), name === current()];
    get(`view-${name}`).hidden = !isCurrent;
    link.setAttribute("aria-current", isCurrent ? "page" : "false");
    if (isCurrent) document.title = `${link.textContent.trim()} · jpak`;
  }
}

addEventListener("hashchange", () => {
  route();
  scrollTo(0, 0);
  const headings = get(`view-${current()}`).querySelectorAll("h1");
  [...headings].find((heading) => heading.offsetParent)?.focus({ preventScroll: true });
});

// A file that is dropped anywhere is taken. The browser would otherwise leave the page to show it.
for (const type of /** @type {const} */ (["dragover", "dragleave", "drop"])) {
  addEventListener(type, (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.toggle("dragging", type === "dragover");
    const files = [...event.dataTransfer.files];
    const isBusy = document.querySelector("dialog[open]");
    if (type === "drop" && files.length > 0 && !isBusy) VIEWS[current()](files);
  });
}

route();
get("inert").remove();
if (
  !["WebAssembly", "Worker", "DecompressionStream", "OffscreenCanvas"].every((it) => it in window)
) {
  tell("trouble", problem("other", { code: "unavailable", message: "" }));
}
