// The page's Shrink, and what all its views have in common.

import assert from "node:assert/strict";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { test } from "node:test";

import { assertSame, command, read, setting, testdata } from "./support.js";
import { DESKTOP, PHONE, named, unzipped, visit } from "./visitor.js";

const archive = command(["compress", "--stdout", testdata("astronaut.jpg")]);

for (const device of [PHONE, DESKTOP]) {
  test(`${device.viewport.width} pixels wide, files shrink and restore as with the command`, async (t) => {
    const user = await visit(t, device, "shrink");
    await user.inspect("shrink-empty");
    const best = read("golden/v2/coffee-progressive.best.jpak");
    await user.choose("Choose or drop files", [
      named("astronaut.jpg"),
      named("coffee.jpg.jpak", best),
      named("coffee.jpg", archive),
    ]);
    await user.sees(
      `${Math.round(100 - (100 * archive.length) / read("astronaut.jpg").length)}% smaller`,
    );
    await user.inspect("shrunk");
    const { folder } = unzipped((await user.save("Save all 3 files")).path);
    assertSame(readFileSync(`${folder}/astronaut.jpg.jpak`), archive);
    assertSame(readFileSync(`${folder}/coffee.jpg`), read("coffee-progressive.jpg"));
    assertSame(readFileSync(`${folder}/coffee (2).jpg`), read("astronaut.jpg"));
  });
}

test("dropped files that fail are each explained, and the rest go on", async (t) => {
  const { page, ...user } = await visit(t, DESKTOP, "shrink");
  const faults = {
    "The end of this file is missing.": archive.subarray(0, 500),
    "This file is damaged.": archive.map((byte, index) => (index === 2000 ? ~byte : byte)),
    "This isn’t a JPEG photo or a .jpak file.": Buffer.from("a letter"),
    "This was shrunk with a dictionary.": read("golden/v2/nested.dict-common.jpak"),
    "This can’t be made any smaller.": Buffer.from([0xff, 0xd8, 0xff, 0xd9]),
  };
  const files = [...Object.values(faults), read("commented.jpg")].map((bytes) => [...bytes]);
  await page.evaluate((files) => {
    const dataTransfer = new DataTransfer();
    for (const bytes of files) dataTransfer.items.add(new File([Uint8Array.from(bytes)], "<b>x"));
    dispatchEvent(new DragEvent("drop", { dataTransfer, cancelable: true }));
  }, files);
  for (const words of Object.keys(faults)) await user.isTold(words);
  await user.button("<b>x.jpak").waitFor();
  assert.equal(await page.locator("b").count(), 0);
});

test("the keyboard alone chooses, cancels, continues, views and saves", async (t) => {
  // The first worker is given nothing to do, so that it is sure to be running when it is cancelled.
  const prepare = () =>
    (Worker.prototype.postMessage = (
      (real) => () =>
        (Worker.prototype.postMessage = real)
    )(Worker.prototype.postMessage));
  const { page, ...user } = await visit(t, DESKTOP, "open", { prepare });
  const hasFocus = (locator) => locator.evaluate((it) => it === document.activeElement);
  async function enter(locator) {
    await locator.waitFor();
    for (let tabs = 0; !(await hasFocus(locator)); tabs++) {
      assert.ok(tabs < 12, `Tab does not reach ${locator}`);
      await page.keyboard.press("Tab");
    }
    await page.keyboard.press("Enter");
  }
  await enter(page.getByRole("link", { name: "Shrink" }));
  const [chooser] = await Promise.all([
    page.waitForEvent("filechooser"),
    enter(user.button("Choose")),
  ]);
  await chooser.setFiles([named("commented.jpg"), named("a.jpg.jpak", archive)]);
  await page.getByRole("dialog").getByRole("progressbar").waitFor();
  await page.keyboard.press("Escape");
  await enter(user.button("Continue with 2 files"));
  await enter(user.button("commented.jpg.jpak"));
  await page.keyboard.press("ArrowRight");
  const [download] = await Promise.all([
    page.waitForEvent("download"),
    enter(user.button(/^Save$/)),
  ]);
  assert.equal(download.suggestedFilename(), "a.jpg");
  await page.keyboard.press("Escape");
  assert.ok(await hasFocus(user.button("commented.jpg.jpak")));
});

test("a share sheet gets the files, and they are saved if it refuses them", async (t) => {
  const prepare = () => {
    navigator.canShare = () => true;
    navigator.share = async ({ files }) => {
      if (globalThis.shared) throw new DOMException("not this kind", "NotAllowedError");
      globalThis.shared = files.map(({ name, type }) => `${name} ${type}`);
    };
  };
  const { page, ...user } = await visit(t, PHONE, "shrink", { prepare });
  await user.choose("Choose or drop files", named("a.jpg.jpak", archive));
  await user.press("Share");
  assert.deepEqual(await page.evaluate(() => globalThis.shared), ["a.jpg image/jpeg"]);
  assertSame((await user.save("Share")).bytes, read("astronaut.jpg"));
});

test("a restored photo gets its ending, and going back closes the viewer", async (t) => {
  const { page, ...user } = await visit(t, PHONE, "open");
  await user.go("Shrink");
  await user.choose("Choose or drop files", named("photo.jpak", archive));
  await user.press(/^photo\.jpg/);
  await page.getByRole("dialog").waitFor();
  await page.goBack();
  await page.getByRole("dialog").waitFor({ state: "hidden" });
});

test("a browser that cannot start a worker is told so, and the files wait", async (t) => {
  const user = await visit(t, PHONE, "shrink", { prepare: () => delete globalThis.Worker });
  await user.isTold("This browser can’t run the page.");
  await user.choose("Choose or drop files", named("commented.jpg"));
  await user.button("Continue with 1 file").waitFor();
});

test("it works from a static host, to which its policy lets nothing go back", async (t) => {
  const asked = [];
  const server = createServer((request, response) => {
    asked.push(request.url);
    response.setHeader("Content-Type", "text/html").end(readFileSync(setting("JPAK_PAGE")));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const url = `http://127.0.0.1:${server.address().port}/`;
  const { page, faults, ...user } = await visit(t, DESKTOP, "shrink", { url });
  t.after(() => server.close());
  await user.choose("Choose or drop files", named("a.jpg.jpak", archive));
  await user.sees("1 file restored exactly.");
  await user.go("Send");
  await user.choose("Choose photos", named("commented.jpg"));
  await user.press("Lock photos");
  await user.sees(`${url}#open`);
  assert.deepEqual(faults, []);

  const logged = page.waitForEvent("console");
  await assert.rejects(page.evaluate((url) => fetch(`${url}upload`), url));
  assert.match((await logged).text(), /Content Security Policy/);
  assert.deepEqual(asked, ["/"]);
  await page.close();
  faults.length = 0;
});
