// The package in Chromium, through Vite.

import assert from "node:assert/strict";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { gzipSync } from "node:zlib";

import { browser, tool } from "./chromium.js";
import { assertSame, command, file, read, testdata } from "./support.js";

const vite = await import(pathToFileURL(tool.resolve("vite")));

const SERVERS = {
  async development(settings) {
    return (await vite.createServer({ ...settings, server: { port: 0 } })).listen();
  },
  async production(settings) {
    await vite.build(settings);
    return vite.preview({ ...settings, preview: { port: 0 } });
  },
};

/** Gives a new page, and a list of the responses to it and to its workers. */
async function open(t, url) {
  const context = await browser.newContext();
  const [responses, messages] = [[], []];
  context.on("response", (response) => responses.push(response));
  context.on("weberror", (error) => messages.push(error.error().message));
  t.after(async () => {
    await context.close();
    assert.deepEqual(messages, []);
  });
  const page = await context.newPage();
  await page.goto(url);
  return { page, responses };
}

/** It ignores any file of configuration, unless `settings` say otherwise. */
async function serve(t, kind, root, settings) {
  const server = await SERVERS[kind]({ root, configFile: false, logLevel: "error", ...settings });
  const opened = await open(t, server.resolvedUrls.local[0]);
  t.after(() => server.close());
  return opened;
}

async function view(page, path, width) {
  await page.setInputFiles("input", path);
  await page.waitForFunction((width) => document.images[0].naturalWidth === width, width);
}

function assertExercised({ archive, joined, width, code }) {
  const expected = command(["compress", "--stdout", "-m", "best", testdata("astronaut.jpg")]);
  assertSame(Uint8Array.from(archive), expected);
  assertSame(Uint8Array.from(joined), read("astronaut.jpg"));
  assert.deepEqual([width, code], [512, "not_an_archive"]);
}

const archive = file("photo.jpak", command(["compress", "--stdout", testdata("astronaut.jpg")]));

for (const kind of Object.keys(SERVERS)) {
  test(`in ${kind}, every function works in a page`, async (t) => {
    const { page } = await serve(t, kind, "tests/page");
    await page.waitForFunction(() => globalThis.exercise);
    assertExercised(
      await page.evaluate((it) => globalThis.exercise(it), [...read("astronaut.jpg")]),
    );
  });

  test(`in ${kind}, the viewer restores any method in a worker`, async (t) => {
    const { page } = await serve(t, kind, "examples/viewer");
    await view(page, archive, 512);
    await view(page, testdata("golden/v1/coffee-progressive.best.jpak"), 600);
    await page.setInputFiles("input", testdata("astronaut.jpg"));
    await page.getByText(/^not_an_archive: /).waitFor();
  });
}

for (const [root, settings] of [
  ["tests/restoring"],
  ["examples/viewer", { configFile: undefined }],
]) {
  test(`${root} downloads at most 1 MB, gzipped, for the default method`, async (t) => {
    const { page, responses } = await serve(t, "production", root, settings);
    await view(page, archive, 512);
    const urls = responses.map((it) => it.url()).filter((url) => url.startsWith("http"));
    let total = 0;
    for (const url of urls) total += gzipSync(await (await fetch(url)).arrayBuffer()).length;
    t.diagnostic(`${total} bytes in ${urls.length} files`);
    assert.ok(total > 200_000 && total <= 1_000_000, `${total} bytes`);
  });
}

test("it works in a worker of a single file on a disk, which may connect to nothing", async (t) => {
  const [{ output }] = await vite.build({
    configFile: false,
    logLevel: "error",
    build: { write: false, lib: { entry: "tests/page/all.js", name: "all", formats: ["iife"] } },
  });
  const worker = `${output[0].code}\nonmessage = async ({ data }) => postMessage(await exercise(data));`;
  const policy = "default-src 'none'; script-src 'nonce-0' 'wasm-unsafe-eval'; worker-src blob:";
  const html = `<!doctype html><meta charset="utf-8">
    <meta http-equiv="Content-Security-Policy" content="${policy}">
    <script nonce="0">
      const source = ${JSON.stringify(worker).replaceAll("<", "\\u003c")};
      globalThis.worker = new Worker(URL.createObjectURL(new Blob([source])));
    </script>`;
  const { page } = await open(t, pathToFileURL(file("page.html", html)).href);
  const ask = (bytes) =>
    new Promise((resolve) => {
      globalThis.worker.onmessage = ({ data }) => resolve(data);
      globalThis.worker.postMessage(bytes);
    });
  assertExercised(await page.evaluate(ask, [...read("astronaut.jpg")]));
});
