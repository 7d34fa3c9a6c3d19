// Shrinks a JPEG and restores it. Usage: node round-trip.js PHOTO

import { readFile } from "node:fs/promises";

import { compress, decompress, info } from "jpak";

const jpeg = await readFile(process.argv[2]);
const archive = await compress(jpeg);
const { width, height } = await info(archive);
const saved = 100 * (1 - archive.length / jpeg.length);
const outcome = jpeg.equals(await decompress(archive)) ? "the same" : "different";
console.log(`${width} × ${height}, ${saved.toFixed(1)}% smaller, and ${outcome} once restored`);
