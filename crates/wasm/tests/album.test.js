import assert from "node:assert/strict";
import { mkdirSync, readFileSync } from "node:fs";
import { test } from "node:test";

import { createAlbum, openAlbum } from "jpak";

import { assertFails, assertSame, command, file, read, testdata } from "./support.js";

const [recipients, identities] = [read("keys/ed25519.pub"), read("keys/ed25519")];
const photos = { "a/one.jpg": read("astronaut.jpg"), "two.jpg": read("coffee-progressive.jpg") };

const writer = await createAlbum({ recipients });
const parts = [];
for (const [name, photo] of Object.entries(photos)) {
  await assertFails(writer.add("notes.txt", Buffer.from("no picture")), "bad_picture");
  parts.push(await writer.add(name, photo));
}
const secret = await writer.finish();

test("the command joins an album that has passed over a bad photo", () => {
  mkdirSync(file("public"));
  for (const { name, publicPart } of parts) file(`public/${name}`, publicPart);
  const lock = ["--secret", file("album.age", secret), "-i", testdata("keys/ed25519")];
  command(["join", file("public"), "--out-dir", file("out"), ...lock]);
  for (const [name, photo] of Object.entries(photos))
    assertSame(readFileSync(file(`out/${name}`)), photo);
});

test("downloads are paired in any order, and the unchanged copy ranks highest", async () => {
  const album = await openAlbum(secret, { identities });
  assert.deepEqual(album.names, Object.keys(photos));
  command(["decode", file("second.jpg", parts[1].publicPart), "-o", file("second.png")]);
  const changed = await album.pair(readFileSync(file("second.png")));
  const unchanged = await album.pair(parts[1].publicPart);
  assert.deepEqual([changed.index, unchanged.index, unchanged.rank > changed.rank], [1, 1, true]);
  assert.equal(await album.pair(photos["two.jpg"]), null);
  await assertFails(album.join(0, parts[1].publicPart), "other_photo");
  assertSame((await album.join(1, parts[1].publicPart)).bytes, photos["two.jpg"]);
  const { type, exact } = await album.preview(0);
  assert.deepEqual([type, exact], ["image/jpeg", false]);
  for (const index of [2, -1, 0.5, "0"]) await assert.rejects(album.preview(index), TypeError);
});

test("each mistake has its error", async () => {
  await assert.rejects(writer.add("late.jpg", photos["two.jpg"]), /TypeError.*finished/);
  await assert.rejects(writer.finish(), /TypeError.*finished/);
  await assert.rejects(createAlbum({ recipients, detached: true }), TypeError);
  await assertFails(createAlbum({}), "bad_key");
  await assertFails(openAlbum(secret, { identities: read("keys/rsa") }), "wrong_key");
  await assertFails(openAlbum(secret.subarray(0, -7), { identities }), "cut_short");
  await assertFails(openAlbum(photos["two.jpg"], { identities }), "not_a_secret");
});
