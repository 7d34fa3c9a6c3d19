import assert from "node:assert/strict";
import { test } from "node:test";
import { runInNewContext } from "node:vm";

import { compress, decompress, generateKey, join, split } from "jpak";

import { assertSame, read } from "./support.js";

const photo = read("golden/jpegs/baseline.jpg");
const archive = read("golden/v2/baseline.balanced.jpak");

test("the caller may transfer its buffer while the module loads", async () => {
  const mine = Uint8Array.from(archive);
  const promise = decompress(mine);
  structuredClone(mine, { transfer: [mine.buffer] });
  assertSame(await promise, photo);
  await assert.rejects(compress(mine), TypeError);
});

test("any buffer or view will do", async () => {
  const padded = Uint8Array.from([1, 2, 3, ...archive, 4]);
  const shared = new Uint8Array(new SharedArrayBuffer(archive.length));
  shared.set(archive);
  for (const bytes of [
    Uint8Array.from(archive).buffer,
    padded.subarray(3, -1),
    new DataView(padded.buffer, 3, archive.length),
    shared.buffer,
    runInNewContext("Uint8Array.from(archive).buffer", { archive }),
  ]) {
    assertSame(await decompress(bytes), photo);
  }
});

test("a result is all of a buffer of its own", async () => {
  const restored = await decompress(archive);
  await decompress(read("golden/v2/cmyk.balanced.jpak"));
  assert.equal(Object.getPrototypeOf(restored), Uint8Array.prototype);
  assertSame(new Uint8Array(restored.buffer), photo);
});

test("a wrong argument is a TypeError that names it", async () => {
  const { recipient: recipients } = await generateKey();
  for (const [call, message] of [
    [() => compress("photo.jpg"), /^data must be a Uint8Array or an ArrayBuffer$/],
    [() => decompress(new Blob([archive])), /^archive must be a Uint8Array/],
    [() => compress(photo, "fast"), /^options must be an object$/],
    [() => compress(photo, { level: 9 }), /no options\.level; choose from method, /],
    [() => compress(photo, { method: "quick" }), /no method "quick"; choose from dict, fast/],
    [() => compress(photo, { verify: "no" }), /options\.verify must be true or false/],
    [() => compress(photo, { recovery: 101 }), /recovery must be a percentage/],
    [() => compress(photo, { recovery: NaN }), /recovery must be a percentage/],
    [() => compress(photo, { recovery: "lots" }), /recovery must be a percentage/],
    [() => decompress(archive, { limits: { maxBytes: -1 } }), /limits\.maxBytes must be a whole/],
    [() => decompress(archive, { limits: { maxPixels: NaN } }), /maxPixels must be a whole/],
    [() => split(photo), /^options must be an object$/],
    [() => split(photo, { recipients: [7] }), /options\.recipients must be a string, bytes/],
    [() => split(photo, { recipients, mode: "open" }), /no mode "open"; choose from scrambled/],
    [() => split(photo, { recipients, threshold: 1024 }), /threshold/],
    [() => split(photo, { recipients, threshold: 65537 }), /threshold/],
    [() => join(photo, { crop: { left: 0, top: 0 } }), /options\.crop\.width must be/],
  ]) {
    await assert.rejects(call(), { name: "TypeError", message });
  }
});
