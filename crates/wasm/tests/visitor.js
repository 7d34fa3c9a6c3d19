// Someone who uses the page. They find everything by its role and name, as a screen reader does.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync, readdirSync } from "node:fs";
import { pathToFileURL } from "node:url";

import { browser } from "./chromium.js";
import { file, read, setting } from "./support.js";

export const PHONE = { viewport: { width: 390, height: 844 }, isMobile: true, hasTouch: true };
export const DESKTOP = { viewport: { width: 1280, height: 860 } };

const screenshots = process.env.JPAK_SCREENSHOTS;
let downloads = 0;

/** A file to choose, under any name. */
export function named(name, buffer = read(name)) {
  return {
    name,
    mimeType: /\.jpg$/.test(name) ? "image/jpeg" : "application/octet-stream",
    buffer,
  };
}

/** Gives the folder that `unzip` makes of a file, and the names in it. */
export function unzipped(path) {
  const folder = `${path}.folder`;
  execFileSync("unzip", ["-q", path, "-d", folder], { env: { ...process.env, LC_ALL: "C.UTF-8" } });
  return { folder, names: readdirSync(folder, { recursive: true }).sort() };
}

/** Opens the page from the disk. Any request, error or breach of its policy fails the test. */
export async function visit(t, device, view, { prepare, url } = {}) {
  const address = url ?? pathToFileURL(setting("JPAK_PAGE")).href;
  const context = await browser.newContext({ ...device, deviceScaleFactor: screenshots ? 2 : 1 });
  const faults = [];
  context.on("request", (request) => {
    const isOwn = request.url().startsWith(address) || /^(blob|data):/.test(request.url());
    if (!isOwn) faults.push(request.url());
  });
  context.on("weberror", (error) => faults.push(error.error().message));
  context.on("console", (message) => message.type() === "error" && faults.push(message.text()));
  t.after(async () => {
    await context.close();
    assert.deepEqual(faults, []);
  });
  if (prepare) await context.addInitScript(prepare);
  const page = await context.newPage();
  await page.goto(`${address}#${view}`);

  const button = (name) => page.getByRole("button", { name }).last();
  const press = (name) => button(name)[device.hasTouch ? "tap" : "click"]();
  const sees = (text) => page.getByText(text).filter({ visible: true }).first().waitFor();
  return {
    page,
    faults,
    button,
    press,
    sees,
    isTold: (text) => page.getByRole("alert").getByText(text).waitFor(),
    go: (name) => page.getByRole("link", { name }).click(),

    async choose(name, files) {
      const [chooser] = await Promise.all([page.waitForEvent("filechooser"), press(name)]);
      await chooser.setFiles(files);
    },

    async save(name) {
      const [download] = await Promise.all([page.waitForEvent("download"), press(name)]);
      const path = file(`download-${downloads++}`);
      await download.saveAs(path);
      return { path, name: download.suggestedFilename(), bytes: readFileSync(path) };
    },

    /** Checks the screen as it stands, and keeps pictures of it if they are wanted. */
    async inspect(name) {
      await page.waitForFunction(() => [...document.images].every((image) => image.complete));
      const tree = await page.locator("body").ariaSnapshot();
      assert.doesNotMatch(
        tree,
        /- (button|link|textbox|radio|checkbox|combobox|img|dialog)(:| \[|$)/m,
      );
      assert.deepEqual(await page.evaluate(layoutFaults), [], name);
      for (const colorScheme of screenshots ? ["dark", "light"] : []) {
        await page.emulateMedia({ colorScheme });
        const size = device === PHONE ? "phone" : "desktop";
        await page.screenshot({
          path: `${screenshots}/${size}-${colorScheme}-${name}.png`,
          caret: "initial",
        });
      }
    },
  };
}

/** Runs in the page: whatever is too small for a finger, or sticks out sideways. */
function layoutFaults() {
  const controls = [...document.querySelectorAll("a, button, input, select, textarea, summary")];
  const faulty = controls.filter((control) => {
    const { width, height, right } = (control.closest("label") ?? control).getBoundingClientRect();
    return width > 0 && (Math.min(width, height) < 43.5 || right > innerWidth);
  });
  const { scrollWidth, clientWidth } = document.documentElement;
  return [...faulty.map((it) => it.outerHTML), ...(scrollWidth > clientWidth ? ["the page"] : [])];
}
