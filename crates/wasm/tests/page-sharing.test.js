// The page's Open, Send and My key, with the command on the other side.

import assert from "node:assert/strict";
import { mkdirSync, readFileSync, readdirSync } from "node:fs";
import { test } from "node:test";

import { compress, createAlbum, info } from "jpak";

import { assertSame, command, file, read, testdata, withExif } from "./support.js";
import { DESKTOP, PHONE, named, unzipped, visit } from "./visitor.js";

const HOSTILE = `<img src=x onerror=alert(1)>&amp;.jpg`;
const [astronaut, coffee] = ["astronaut.jpg", "coffee-progressive.jpg"].map(read);
const inFolder = (folder) => readdirSync(folder).map((name) => `${folder}/${name}`);

test("on a phone, photos are sent with a suggested passphrase, and the command opens them", async (t) => {
  const { page, ...user } = await visit(t, PHONE, "send");
  await user.inspect("send-empty");
  await user.press("Lock photos");
  await user.isTold("First choose some photos.");
  const [turned, avif] = [
    withExif(coffee, { turn: 6 }),
    named("coffee.avif", readFileSync("tests/data/coffee.avif")),
  ];
  const text = named("notes.txt", Buffer.from("no picture"));
  await user.choose("Choose photos", [
    named(HOSTILE, astronaut),
    named("café.jpg", turned),
    avif,
    text,
    named("commented.jpg"),
  ]);
  await user.press("Remove commented.jpg");
  await page.getByRole("img", { name: HOSTILE }).waitFor();

  const field = page.getByRole("textbox", { name: "Passphrase" });
  const first = await field.inputValue();
  await field.fill("short");
  await user.press("Lock photos");
  await user.isTold("easy to guess");
  await user.press("New suggestion");
  const passphrase = await field.inputValue();
  assert.match(passphrase, /^[a-z]{5}(-[a-z]{5}){3}$/);
  assert.notEqual(passphrase, first);

  await user.press("Lock photos");
  await user.press("Cancel");
  await user.sees("Cancelled. What you chose is still here.");
  await user.inspect("send-chosen");
  await user.press("Lock photos");
  await user.inspect("working");
  await user.sees("Ready to send");
  await user.sees(/can’t read it as a photo/);
  await user.sees(passphrase);
  await user.sees("They are saved as one ZIP file.");
  await user.sees("Attach the HTML file that you opened.");
  await user.inspect("sent");

  await user.press("New album");
  await user.sees("The secret file isn’t saved");
  await user.inspect("asking");
  await user.press("Go back");
  const { folder, names } = unzipped((await user.save("Save pictures")).path);
  assert.match(names.join(), /^([0-9a-f]{16}\.jpg,?){3}$/);
  const secret = await user.save("Save secret file");
  await user.press("New album");
  await user.sees("Have you kept the passphrase?");
  await user.press("Yes, go on");
  await user.sees("Send photos privately");
  assert.deepEqual(page.workers(), []);

  const lock = ["--secret", secret.path, "--passphrase-file", file("passphrase", passphrase)];
  command(["join", folder, "--out-dir", file("joined"), ...lock]);
  const size = async (name) => {
    const { width, height } = await info(await compress(readFileSync(file(`joined/${name}`))));
    return [width, height];
  };
  // Fitting makes a photo upright. The AVIF file is stored on its side too, at 160 × 107.
  assert.deepEqual(await size("café.jpg"), [400, 600]);
  assert.deepEqual(await size(HOSTILE), [512, 512]);
  assert.deepEqual(await size("coffee.jpg"), [107, 160]);
});

test("a suggested passphrase opens as it was heard, and a like one as it was typed", async (t) => {
  const { page, ...user } = await visit(t, PHONE, "open");
  for (const [passphrase, typed] of [
    ["nefaz-jimos-jidef-mevaz", "Nefaz jimos, jidef–mevaz "],
    ["Lemon melon tiger robot", "Lemon melon tiger robot"],
  ]) {
    const writer = await createAlbum({ passphrase });
    const { publicPart } = await writer.add("small.jpg", read("commented.jpg"));
    const files = { "public.jpg": publicPart, "album.age": await writer.finish() };
    await user.choose(
      "Choose pictures",
      Object.entries(files).map(([name, bytes]) => named(name, Buffer.from(bytes))),
    );
    await user.sees("album.age");
    await page.getByLabel("The passphrase").fill(typed);
    await user.press("Open album");
    await user.sees("1 photo");
    await user.press("Close album");
  }
});

test("what the sender should know is said once for all its photos, in the page's words", async (t) => {
  const { page, ...user } = await visit(t, PHONE, "send");
  const webp = read("golden/envelope-2/astronaut.scrambled.webp");
  await user.choose("Choose photos", [
    named("a.webp", webp),
    named("b.avif", readFileSync("tests/data/coffee.avif")),
  ]);
  await page.getByRole("radio", { name: "Their own key" }).check();
  await page.getByRole("radio", { name: "Email or a cloud drive" }).check();
  const keys = page.getByRole("textbox", { name: "Public keys" });
  await keys.fill(read("golden/v1/age.key").toString());
  await user.press("Lock photos");
  await user.isTold("That is a private key");
  await keys.fill(read("keys/ed25519.pub").toString());
  await user.press("Lock photos");
  const remark = page.locator(".notice", { hasText: "They will get a JPEG copy of this." });
  await remark.waitFor();
  assert.deepEqual(await remark.getByRole("listitem").allTextContents(), ["a.webp", "b.avif"]);
  await user.inspect("sent-remarks");
});

test("on a phone, the command's album opens after a wrong passphrase", async (t) => {
  const { page, ...user } = await visit(t, PHONE, "open");
  await user.inspect("open-empty");
  await user.press("Open album");
  await user.isTold("First choose the pictures");
  await user.choose("Choose pictures", inFolder(testdata("golden/album-1/public")));
  await user.sees("3 pictures");
  await user.press("Open album");
  await user.isTold("Type the passphrase, or choose your key file.");
  const field = page.getByLabel("The passphrase");
  await field.fill("Open sesame");
  await user.press("Open album");
  await user.isTold("The secret file is missing.");
  await user.choose("Choose secret file", testdata("golden/album-1/album.age"));
  await user.sees("album.age");
  await user.press("Open album");
  await user.isTold("That passphrase isn’t right.");
  await user.inspect("open-wrong");
  await field.fill("open sesame");
  await field.press("Enter");
  await user.sees("3 photos");

  const { folder, names } = unzipped((await user.save("Save all")).path);
  assert.deepEqual(names, ["café.jpg", "tiny.jpg", "trip", "trip/second.jpg"]);
  assertSame(readFileSync(`${folder}/trip/second.jpg`), read("coffee-arithmetic.jpg"));
  await user.press("Close album");
  assert.deepEqual([await field.inputValue(), await page.locator("img").count()], ["", 0]);
});

for (const device of [PHONE, DESKTOP]) {
  test(`${device.viewport.width} pixels wide, a new key opens what the command locks for it`, async (t) => {
    const { page, ...user } = await visit(t, device, "key");
    await user.inspect("key-start");
    await user.press("Make my key");
    await user.sees("It appears once you have saved the key file.");
    await user.press("Done");
    await user.press("Go back");
    const isGuarded = () =>
      page.evaluate(() => !dispatchEvent(new Event("beforeunload", { cancelable: true })));
    assert.equal(await isGuarded(), true);
    const key = await user.save("Save key file");
    assert.equal(await isGuarded(), false);
    await user.inspect("key-made");
    await user.press("Done");
    await user.choose("I already have a key file", key.path);
    const recipient = await page.getByText(/^age1\w{58}$/).textContent();

    const at = (name, contents) => file(`${device.viewport.width}/${name}`, contents);
    mkdirSync(at("photos"), { recursive: true });
    for (const [name, bytes] of [
      ["Astronaut.jpg", astronaut],
      ["Coffee.jpg", coffee],
    ])
      at(`photos/${name}`, bytes);
    command([
      "split",
      at("photos"),
      "--out-dir",
      at("public"),
      "--secret",
      at("secret"),
      "-r",
      recipient,
    ]);
    await user.go("Open");
    await user.choose("Choose pictures", [...inFolder(at("public")), at("secret"), key.path]);
    await user.button("Remove secret").waitFor();
    await user.inspect("open-chosen");
    await user.press("Open album");
    await user.sees("2 photos");
    await user.inspect("album");
    await user.press("Astronaut.jpg");
    await user.press("Next");
    await user.sees("Exactly as it was sent.");
    await user.inspect("viewer");
    const { name, bytes } = await user.save(/^Save$/);
    assert.equal(name, "Coffee.jpg");
    assertSame(bytes, coffee);
  });
}

test("on a desktop, a sealed album for keys goes from Send to Open as a ZIP", async (t) => {
  const { page, ...user } = await visit(t, DESKTOP, "send");
  await user.choose("Choose photos", [named("astronaut.jpg"), named("commented.jxl")]);
  await page.getByRole("radio", { name: "Their own key" }).check();
  await page.getByRole("radio", { name: "Email or a cloud drive" }).check();
  await page.getByRole("checkbox", { name: "Extra private" }).check();
  await user.choose("Add from a file", testdata("keys/ed25519"));
  await user.isTold("That is a private key");
  const keys = page.getByRole("textbox", { name: "Public keys" });
  await keys.fill("age1mistyped");
  await user.press("Lock photos");
  await user.isTold("Those keys can’t be used");
  await keys.fill("");
  await user.choose("Add from a file", testdata("keys/protected.pub"));
  await page.waitForFunction(() => document.querySelector("textarea").value);
  await user.inspect("send-keys");
  await user.press("Lock photos");
  await user.sees("Ready to send");
  await user.inspect("sent");
  const files = [await user.save("Save pictures"), await user.save("Save secret file")];

  await user.go("Open");
  await user.choose(
    "Choose pictures",
    files.map(({ path }) => path),
  );
  await user.sees("2 pictures");
  await user.choose("Use my key file", testdata("keys/protected"));
  await user.press("Open album");
  await user.isTold("Your key file has a passphrase of its own.");
  await page.getByLabel("The passphrase").fill("open sesame");
  await user.press("Open album");
  const { folder } = unzipped((await user.save("Save all")).path);
  for (const name of ["astronaut.jpg", "commented.jxl"])
    assertSame(readFileSync(`${folder}/${name}`), read(name));
});

test("each fault of a secret or a picture is explained, and what was chosen stays", async (t) => {
  const writer = await createAlbum({ recipients: read("keys/ed25519.pub") });
  const { publicPart } = await writer.add(`../${HOSTILE}`, astronaut);
  await writer.add("lost.jpg", coffee);
  const secret = Buffer.from(await writer.finish());
  const damaged = secret.map((byte, index) => (index === 2000 ? ~byte : byte));

  const { page, ...user } = await visit(t, PHONE, "open");
  const strays = [named(`foreign ${HOSTILE}`, coffee), named("empty.png", Buffer.from("nothing"))];
  await user.choose("Choose pictures", [named("download.jpg", Buffer.from(publicPart)), ...strays]);
  await user.choose(
    "Choose more pictures",
    named("cut.zip", read("golden/containers/info-zip.zip").subarray(0, 900)),
  );
  await user.isTold("This ZIP file can’t be unpacked here.");
  await page.getByLabel("The passphrase").fill("none is needed");
  for (const [index, [bytes, key, words]] of [
    [secret, undefined, "This album opens with a key"],
    [secret, "keys/rsa", "locked for a different key"],
    [secret, "keys/ed25519.pub", "can’t be used as a key"],
    [secret.subarray(0, -7), "keys/ed25519", "The secret is incomplete."],
    [damaged, undefined, "The secret is damaged."],
    [Buffer.from("a letter"), undefined, "That isn’t a secret file"],
    [secret],
  ].entries()) {
    await user.choose(
      index ? "Choose a different secret file" : "Choose secret file",
      named(`${index}.age`, bytes),
    );
    await user.sees(`${index}.age`);
    if (key && index > 1) await user.press(/^Remove (rsa|ed25519)/);
    if (key) await user.choose("Use my key file", testdata(key));
    await user.press("Open album");
    if (words) await user.isTold(words);
  }
  for (const words of [
    "Some pictures are missing",
    "lost (preview).jpg",
    "Not part of this album",
    `foreign ${HOSTILE}`,
    "isn’t a picture that can be read",
  ]) {
    await user.sees(words);
  }
  await user.button("_img src=x onerror=alert(1)_&amp;.jpg").waitFor();
  assert.equal(await page.locator("img:not([src^='blob:'])").count(), 0);
  await user.inspect("album-faults");
});

test("a picture opens as a turned WebP, as AVIF, from a deflated ZIP, or with its secret inside", async (t) => {
  const user = await visit(t, DESKTOP, "open");
  const golden = (name) => testdata(`golden/${name}`);
  await user.choose("Choose pictures", [golden("v2/nested.scrambled.jpg"), golden("v1/age.key")]);
  await user.sees("age.key");
  await user.press("Open album");
  assertSame((await user.save("Save photo")).bytes, read("golden/jpegs/nested.jpg"));

  const secret = golden("envelope-2/astronaut.scrambled.age");
  for (const picture of [
    golden("envelope-2/astronaut.scrambled.webp"),
    "tests/data/download.zip",
  ]) {
    await user.press("Close album");
    await user.choose("Choose pictures", [picture, secret, testdata("keys/ed25519")]);
    await user.sees("ed25519");
    await user.press("Open album");
    await user.press(/^photo\.jpg$/);
    await user.sees("Rebuilt from a picture that a site changed");
    await user.press(/^Close$/);
  }
});
