// `cargo xtask web` writes the file that this describes.

import type { Built } from "../js/module.js";

export const packed: Built["packed"];
export const glue: Built["glue"];
