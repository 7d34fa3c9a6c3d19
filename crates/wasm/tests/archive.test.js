import assert from "node:assert/strict";
import { readFileSync, readdirSync } from "node:fs";
import { test } from "node:test";

import { compress, decompress, info } from "jpak";

import { assertFails, assertSame, command, file, read, testdata, withExif } from "./support.js";

const photo = read("astronaut.jpg");

function native(path, ...flags) {
  return command(["compress", "--stdout", ...flags, path]);
}

for (const method of ["dict", "fast", "balanced", "best"]) {
  test(`${method} gives the command's bytes for each kind of JPEG`, async () => {
    const kinds = readdirSync(testdata("golden/jpegs")).map((name) => `golden/jpegs/${name}`);
    for (const name of [...kinds, "astronaut-large.jpg", "coffee-progressive.jpg"]) {
      const archive = await compress(read(name), { method });
      assertSame(archive, native(testdata(name), "-m", method), name);
      assertSame(await decompress(archive), read(name), name);
    }
  });
}

test("each option gives the command's bytes", async () => {
  const [name, dictionary] = ["golden/jpegs/nested.jpg", "golden/v1/collection.dict"];
  for (const [options, ...flags] of [
    [undefined],
    [{ verify: false, method: undefined }],
    [{ recovery: 5 }, "--recovery=5"],
    [{ dictionary: read(dictionary) }, "-D", testdata(dictionary)],
    [{ limits: { maxPixels: 100 } }, "--max-pixels=100"],
  ]) {
    const expected = native(testdata(name), ...flags);
    assertSame(await compress(read(name), options), expected, flags.join(" "));
  }
});

test("standard recovery data is what the command adds before it removes a source", async () => {
  const path = file("only.jpg", photo);
  command(["compress", "--rm", path]);
  assertSame(await compress(photo, { recovery: "standard" }), readFileSync(`${path}.jpak`));
});

test("any bytes come back", async () => {
  for (const bytes of [new Uint8Array(), Buffer.from("no picture"), photo.subarray(0, 9000)]) {
    assertSame(await decompress(await compress(bytes)), bytes);
  }
});

test("info describes a photo, and says why a file was stored", async () => {
  const dated = withExif(photo, { camera: "Box camera", date: "2024:06:30 18:05:59" });
  assert.deepEqual(await info(await compress(dated)), {
    method: "balanced",
    reason: null,
    reasonCode: null,
    originalBytes: dated.length,
    pictures: null,
    dictionary: null,
    width: 512,
    height: 512,
    date: "2024-06-30T18:05:59",
    camera: "Box camera",
  });
  const stored = await info(await compress(Buffer.from("no picture")));
  assert.deepEqual([stored.method, stored.reasonCode, stored.width], ["stored", "not_jpeg", null]);
  assert.match(stored.reason, /JPEG/);
});

test("an archive names the dictionary that it needs", async () => {
  const archive = read("golden/v2/nested.dict-common.jpak");
  const { dictionary: id } = await info(archive);
  assert.match(id, /^[0-9a-f]{16}$/);
  assert.ok((await info(archive, { dictionary: read("golden/v1/collection.dict") })).width > 0);
  await assertFails(decompress(archive), "needs_dictionary", new RegExp(id));
  await assertFails(decompress(archive, { dictionary: photo }), "bad_dictionary");
});

test("a bad archive is refused with its code", async () => {
  const archive = await compress(photo);
  const flipped = archive.with(5000, archive[5000] ^ 1);
  for (const call of [decompress, info]) {
    await assertFails(call(photo), "not_an_archive");
    await assertFails(call(archive.subarray(0, 5000)), "cut_short");
    await assertFails(call(flipped), "damaged");
  }
});

test("no damaged JPEG crashes the module", async () => {
  for (const name of ["baseline", "progressive-arithmetic", "lossless", "hierarchical"]) {
    const sound = read(`golden/jpegs/${name}.jpg`);
    for (let at = 2; at < 700; at += 13) {
      const damaged = sound.with(at, sound[at] ^ (1 << (at % 8)));
      const archive = await compress(damaged, { limits: { maxPixels: 1e6 } });
      assert.notEqual((await info(archive)).reasonCode, "unverified", `${name} at ${at}`);
    }
  }
});

test("limits hold, and the default one for a file is 256 MiB", async () => {
  const archive = await compress(photo);
  for (const limits of [{ maxBytes: 1000 }, { maxPixels: 1000 }, { maxMemory: 1000 }]) {
    await assertFails(decompress(archive, { limits }), "limit");
  }
  const none = { maxBytes: Infinity, maxPixels: Infinity, maxMemory: Infinity };
  assertSame(await decompress(archive, { limits: none }), photo);
  await assertFails(compress(photo, { limits: { maxBytes: 1000 } }), "limit");
  await assertFails(compress(new Uint8Array(2 ** 28 + 1)), "limit");
  await assertFails(compress(new Uint8Array(2 ** 31), { limits: none }), "limit", /2 GiB/);
});

test("`any` finds the pictures in a container, as the command does", async () => {
  const name = "golden/containers/info-zip.zip";
  const archive = await compress(read(name), { any: true });
  assertSame(archive, command(["compress", "--stdout", "--any", testdata(name)]));
  assert.ok((await info(archive)).pictures > 0);
  assert.equal((await info(await compress(read(name)))).pictures, null);
});
