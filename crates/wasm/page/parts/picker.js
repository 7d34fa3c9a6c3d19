// Choosing files, and the list of those that are chosen.

import { thumbnail } from "../pictures.js";
import { button, counted, get, icon, make, picture, size } from "./dom.js";

/**
 * Has a button open the system's file chooser.
 *
 * @param {string} id
 * @param {{ accept?: string, multiple?: boolean }} kinds
 * @param {(files: File[]) => unknown} take
 */
export function chooser(id, kinds, take) {
  const input = Object.assign(make("input", { type: "file", hidden: "" }), kinds);
  input.onchange = () => {
    const files = [...(input.files ?? [])];
    // Or else the same file could not be chosen again.
    input.value = "";
    if (files.length > 0) take(files);
  };
  get(id).after(input);
  get(id).onclick = () => input.click();
}

/** Thumbnails are drawn in turn, since each holds a whole photo for a moment. */
let drawing = Promise.resolve();

/** The files that were chosen with the button `id`. They are listed in `id-list`. */
export class Chosen {
  /** @type {File[]} */
  files = [];
  /** @type {WeakMap<File, HTMLElement>} */
  #tiles = new WeakMap();
  #id;
  #look;

  /**
   * @param {string} id
   * @param {"one" | "count" | "tiles"} look With `one`, a new file takes the place of the last.
   */
  constructor(id, look) {
    this.#id = id;
    this.#look = look;
  }

  /** @param {File[]} files */
  add(files) {
    if (files.length === 0) return;
    // The name is not enough, since a phone gives different photos the same one.
    const key = (/** @type {File} */ file) => `${file.size} ${file.name} ${file.lastModified}`;
    const known = new Set(this.files.map(key));
    const all = [...this.files, ...files.filter((file) => !known.has(key(file)))];
    this.set(this.#look === "one" ? files.slice(-1) : all);
  }

  /** @param {File[]} files */
  set(files) {
    this.files = files;
    const rows = this.#look === "tiles" ? files.map((file) => this.#tile(file)) : [this.#row()];
    get(`${this.#id}-list`).replaceChildren(...(files.length > 0 ? rows : []));
    get(this.#id).classList.toggle("filled", files.length > 0);
  }

  #row() {
    const { files } = this;
    const name = files.length === 1 ? files[0].name : counted(files.length, "picture");
    const total = size(files.reduce((sum, file) => sum + file.size, 0));
    const text = make("span", {}, make("bdi", {}, name), make("small", {}, total));
    return make(
      "li",
      {},
      icon("check"),
      text,
      this.#remover(name, () => []),
    );
  }

  /** @param {File} file */
  #tile(file) {
    const known = this.#tiles.get(file);
    if (known) return known;
    const frame = make("span", { class: "frame" }, make("bdi", {}, file.name));
    const rest = () => this.files.filter((other) => other !== file);
    const tile = make("li", {}, frame, this.#remover(file.name, rest));
    this.#tiles.set(file, tile);
    drawing = drawing.then(async () => {
      const small = this.files.includes(file) && (await thumbnail(file).catch(() => null));
      if (small) frame.replaceChildren(picture(small, file.name));
    });
    return tile;
  }

  /**
   * @param {string} name
   * @param {() => File[]} rest
   */
  #remover(name, rest) {
    const remove = () => {
      this.set(rest());
      get(this.#id).focus({ preventScroll: true });
    };
    return button({ class: "round", "aria-label": `Remove ${name}` }, remove, icon("close"));
  }
}
