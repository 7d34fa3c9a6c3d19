// What any release wrote opens here. testdata/golden/README.md lists the files.

import assert from "node:assert/strict";
import { existsSync, readdirSync } from "node:fs";
import { test } from "node:test";

import { decompress, info, join } from "jpak";

import { assertSame, read, testdata } from "./support.js";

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

async function restoreAll() {
  const dictionary = read("golden/v1/collection.dict");
  const methods = new Set();
  for (const { path, original } of files(".jpak")) {
    assertSame(await decompress(read(path), { dictionary }), original, path);
    const { method, originalBytes } = await info(read(path));
    assert.equal(originalBytes, original.length, path);
    methods.add(method);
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

test("the full module restores every archive", restoreAll);
