// What any release wrote opens here. testdata/golden/README.md lists the files.

import assert from "node:assert/strict";
import { existsSync, readdirSync } from "node:fs";
import { test } from "node:test";

import { compress, decompress, info, join, openAlbum } from "jpak";

import { assertSame, inNewProcess, read, testdata } from "./support.js";

/** Each golden file with this ending, and the one that it was made from. */
function files(ending) {
  const paths = readdirSync(testdata("golden"), { recursive: true });
  return paths
    .filter((path) => /^v\d+\//.test(path) && path.endsWith(ending))
    .map((path) => {
      const source = `${path.split(/[/.]/)[1]}.jpg`;
      const small = `golden/jpegs/${source}`;
      const tail = Buffer.alloc(Number(path.match(/\.tail(\d+)\./)?.[1] ?? 0) * 2 ** 20);
      const original = Buffer.concat([read(existsSync(testdata(small)) ? small : source), tail]);
      return { path: `golden/${path}`, original };
    });
}

function list(folder, ending) {
  const names = readdirSync(testdata(`golden/${folder}`)).filter((name) => name.endsWith(ending));
  assert.ok(names.length > 0, folder);
  return names.map((name) => `golden/${folder}/${name}`);
}

async function restoreAll() {
  const dictionary = read("golden/v1/collection.dict");
  const methods = new Set();
  for (const { path, original } of files(".jpak")) {
    assertSame(await decompress(read(path), { dictionary }), original, path);
    const { method, originalBytes } = await info(read(path));
    assert.equal(originalBytes, original.length, path);
    methods.add(method);
  }
  for (const name of list("containers", ".jpak")) {
    assertSame(await decompress(read(name)), read(name.replace(/\.jpak$/, "")), name);
  }
  assert.deepEqual(methods, new Set(["dict", "fast", "balanced", "best", "thesis", "stored"]));
}

// The order matters: the first call that shares or compresses brings in the full module for good.
test("the small module restores every archive", restoreAll);

test("every shared photo joins", async () => {
  const keys = ["golden/v1/age.key", "golden/v1/post-quantum.key", "keys/ed25519", "keys/rsa"];
  const photos = files(".jpg");
  assert.ok(photos.length >= 9);
  for (const { path, original } of photos) {
    const detached = path.replace(/jpg$/, "secret");
    const joined = await join(read(path), {
      identities: keys.map(read),
      passphrase: "open sesame",
      secret: existsSync(testdata(detached)) ? read(detached) : undefined,
    });
    assert.ok(joined.exact, path);
    assertSame(joined.bytes, original, path);
  }
});

test("every photo of envelope 2 joins, as it was sent and as a site has left it", async () => {
  const identities = read("keys/ed25519");
  for (const path of list("envelope-2", ".age")) {
    const [, name, mode] = path.match(/([^/.]+)\.(\w+)\.age$/);
    const original = read(mode === "file" ? `${name}.jxl` : `${name}.jpg`);
    const [options, as] = [
      { identities, secret: read(path) },
      (it) => read(path.replace(/age$/, it)),
    ];
    const { bytes, type } = await join(as("jpg"), options);
    if (mode === "fitted") {
      assert.equal((await info(await compress(bytes))).width, 96);
      continue;
    }
    assertSame(bytes, original, path);
    assert.equal(type, mode === "file" ? "application/octet-stream" : "image/jpeg");
    const { exact, confirmed } = await join(as("webp"), options);
    assert.deepEqual([exact, confirmed], [mode === "file", true], path);
    const preview = await (await openAlbum(read(path), { identities })).preview(0);
    assert.equal(preview.exact, mode === "file" || mode === "sealed", path);
  }
});

test("the album opens", async () => {
  const album = await openAlbum(read("golden/album-1/album.age"), { passphrase: "open sesame" });
  const found = [];
  for (const path of list("album-1/public", ".jpg")) {
    const { index } = await album.pair(read(path));
    const original = album.names[index] === "tiny.jpg" ? "commented.jpg" : "coffee-arithmetic.jpg";
    assertSame((await album.join(index, read(path))).bytes, read(original), path);
    found.push(album.names[index]);
  }
  assert.deepEqual(found.sort(), ["café.jpg", "tiny.jpg", "trip/second.jpg"]);
});

test("a secret of release 0.1.0, whose model is loaded midway, opens as an album", () => {
  const source = `
    import { readFileSync as read } from "node:fs";
    import { openAlbum } from "jpak";
    process.chdir(${JSON.stringify(testdata("golden/v1"))});
    const identities = read("../../keys/ed25519");
    const album = await openAlbum(read("saved-twice.ed25519.secret"), { identities });
    const { bytes } = await album.join(0, read("saved-twice.ed25519.jpg"));
    console.log(read("../jpegs/saved-twice.jpg").equals(bytes));`;
  assert.equal(inNewProcess([], source), true);
});

test("no folder of golden files is passed over", () => {
  const known = ["README.md", "album-1", "containers", "envelope-2", "jpegs", "v1", "v2"];
  assert.deepEqual(readdirSync(testdata("golden")).sort(), known);
});

test("the full module restores every archive", restoreAll);
