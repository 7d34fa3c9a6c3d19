import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";

import { compress, generateKey, info, join, split } from "jpak";

import { assertFails, assertSame, command, file, read, testdata, withExif } from "./support.js";

const photo = read("astronaut.jpg");
const { recipient: recipients, identity: identities } = await generateKey();

for (const mode of ["scrambled", "sealed", "paper"]) {
  test(`${mode} photos pass both ways between the package and the command`, async () => {
    const { publicPart } = await split(photo, { recipients, mode });
    const [key, back] = [file("key", identities), file(`${mode}.back.jpg`)];
    command(["join", file("public.jpg", publicPart), "-i", key, "-o", back]);
    assertSame(readFileSync(back), photo);

    const theirs = file(`${mode}.jpg`);
    command(["split", testdata("astronaut.jpg"), "--mode", mode, "-r", recipients, "-o", theirs]);
    const { bytes, ...facts } = await join(readFileSync(theirs), { identities });
    assertSame(bytes, photo);
    assert.deepEqual(facts, { type: "image/jpeg", exact: true, confirmed: true, warnings: [] });
  });
}

test("keys and splits are fresh each time", async () => {
  assert.notEqual((await generateKey()).recipient, recipients);
  const [first, second] = await Promise.all(
    [1, 2].map(() => split(photo, { recipients, detached: true })),
  );
  await assertFails(join(first.publicPart, { identities, secret: second.secret }), "other_photo");
});

test("each recipient can join, and nobody else", async () => {
  const { publicPart } = await split(photo, {
    recipients: [recipients, read("keys/rsa.pub"), read("keys/protected.pub").toString()],
  });
  for (const options of [
    { identities },
    { identities: [read("keys/ed25519"), read("keys/rsa")] },
    { identities: read("keys/protected"), passphrase: "open sesame" },
  ]) {
    assertSame((await join(publicPart, options)).bytes, photo);
  }
  await assertFails(join(publicPart, { identities: read("keys/ed25519") }), "wrong_key");
});

test("a post-quantum key works", async () => {
  const key = await generateKey({ postQuantum: true });
  assert.match(key.recipient, /^age1pq1/);
  const { publicPart } = await split(photo, { recipients: key.recipient });
  assertSame((await join(publicPart, { identities: key.identity })).bytes, photo);
});

test("a passphrase works, and a doubtful one is warned of", async () => {
  const passphrase = "clé 🔑 ";
  const { publicPart, warnings } = await split(photo, { passphrase });
  assert.match(warnings.join(), /ends with a space/);
  assertSame((await join(publicPart, { passphrase })).bytes, photo);
  await assertFails(join(publicPart, { identities }), "needs_passphrase");
  await assertFails(join(publicPart, { passphrase: "other" }), "wrong_passphrase");
});

test("a lower threshold moves more into the secret", async () => {
  const [low, high] = await Promise.all(
    [1, 30].map((threshold) => split(photo, { recipients, threshold })),
  );
  assert.ok(low.secret.length > high.secret.length);
});

test("a public part that a site has changed gives an approximation", async () => {
  const { publicPart, secret } = await split(photo, { recipients, mode: "paper", detached: true });
  const changed = file("changed.jpg");
  command(["decode", file("paper.jpg", publicPart), "-o", file("pixels.png")]);
  command(["encode", file("pixels.png"), "-o", changed]);
  const [key, secretFile] = [file("key", identities), file("secret", secret)];
  command(["join", changed, "-i", key, "--secret", secretFile, "-o", file("theirs.jpg")]);

  const options = { identities, secret };
  const { bytes, ...facts } = await join(readFileSync(changed), options);
  assert.deepEqual(facts, { type: "image/jpeg", exact: false, confirmed: true, warnings: [] });
  assertSame(bytes, readFileSync(file("theirs.jpg")));

  await assertFails(join(readFileSync(changed), { ...options, exact: true }), "changed");
  const crop = { left: 500, top: 0, width: 100, height: 100 };
  await assertFails(join(readFileSync(changed), { ...options, crop }), "unsuitable");
});

test("a fitted photo keeps its date and camera, even once a site has changed it", async () => {
  const dated = withExif(photo, { camera: "Pinhole", date: "2024:06:30 18:05:59" });
  const { publicPart, secret } = await split(dated, { recipients, fit: 320, detached: true });
  const pixels = file("fitted.png");
  command(["decode", file("fitted.jpg", publicPart), "-o", pixels]);
  for (const download of [publicPart, readFileSync(pixels)]) {
    const { bytes, exact } = await join(download, { identities, secret });
    const { width, camera, date } = await info(await compress(bytes));
    const expected = [download === publicPart, 320, "Pinhole", "2024-06-30T18:05:59"];
    assert.deepEqual([exact, width, camera, date], expected);
  }
  assert.match((await split(readFileSync(pixels), { recipients })).warnings[0], /made a JPEG/);
  await assert.rejects(split(photo, { recipients, fit: 0 }), TypeError);
});

test("each mistake has its code", async () => {
  const { publicPart, secret } = await split(photo, { recipients, detached: true });
  await assertFails(split(photo, {}), "bad_key");
  await assertFails(split(photo, { passphrase: "" }), "bad_key", /empty/);
  await assertFails(split(photo, { recipients, passphrase: "both" }), "bad_key");
  await assertFails(split(secret, { recipients }), "bad_picture");
  await assertFails(split(read("coffee-lossless.jpg"), { recipients }), "unsupported");
  await assertFails(split(photo, { recipients, limits: { maxPixels: 1000 } }), "limit");
  await assertFails(join(publicPart, { identities }), "needs_secret");
  await assertFails(join(publicPart, { identities, secret: photo }), "not_a_secret");
  await assertFails(join(publicPart, { identities: recipients, secret }), "bad_key", /public key/);
  await assertFails(join(publicPart, { identities, secret, limits: { maxPixels: 9 } }), "limit");
});
