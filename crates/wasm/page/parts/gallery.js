// A grid of results, and the viewer that shows one at a time.

/** @import { Item } from "../protocol.js" */

import { button, get, make, picture } from "./dom.js";
import { saveButtons } from "./saving.js";

/** @typedef {Item & { caption: string, badge?: string | undefined }} Shown */

const SWIPE_PIXELS = 60;

const viewer = get("viewer", HTMLDialogElement);
const stage = get("viewer-picture");

/**
 * Shows the next or the previous item.
 *
 * @type {((by: number) => void) | undefined}
 */
let step;

/**
 * @param {string} id The list to fill.
 * @param {Shown[]} items
 */
export function showGallery(id, items) {
  const tiles = items.map(({ name, thumbnail, badge }, index) => {
    const frame = make("span", { class: "frame" }, picture(thumbnail));
    const parts = [frame, make("bdi", {}, name)];
    if (badge) parts.push(make("span", { class: "badge" }, badge));
    return make(
      "li",
      {},
      button({}, () => view(items, index), ...parts),
    );
  });
  get(id).replaceChildren(...tiles);
}

/**
 * @param {Shown[]} items
 * @param {number} index
 */
function view(items, index) {
  const item = items[index];
  step = (by) => view(items, (index + by + items.length) % items.length);
  get("viewer-name").textContent = item.name;
  get("viewer-caption").textContent = item.caption;
  get("viewer-place").textContent = `${index + 1} of ${items.length}`;
  get("viewer-steps").hidden = items.length === 1;
  stage.replaceChildren(picture(item.thumbnail && (item.picture ?? item.blob), item.name));
  const [actions, buttons] = [get("viewer-actions"), saveButtons([item])];
  const hadFocus = actions.contains(document.activeElement);
  actions.replaceChildren(...buttons);
  if (hadFocus) buttons[0].focus();
  if (!viewer.open) viewer.showModal();
}

get("viewer-close").onclick = () => viewer.close();
// Going back would otherwise change the view behind it.
addEventListener("hashchange", () => viewer.close());
get("viewer-previous").onclick = () => step?.(-1);
get("viewer-next").onclick = () => step?.(1);

viewer.onkeydown = ({ key }) => {
  if (key === "ArrowLeft" || key === "ArrowRight") step?.(key === "ArrowLeft" ? -1 : 1);
};

stage.onpointerdown = (down) => {
  stage.onpointerup = (up) => {
    const distance = down.clientX - up.clientX;
    if (Math.abs(distance) > SWIPE_PIXELS) step?.(Math.sign(distance));
  };
};

viewer.onclose = () => {
  if (viewer.open) return;
  step = undefined;
  stage.replaceChildren();
  get("viewer-actions").replaceChildren();
};
