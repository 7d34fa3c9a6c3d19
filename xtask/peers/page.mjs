// The page as a benchmark worker. xtask/src/bench/worker.rs describes the protocol.
//
// Usage: node page.mjs PAGE PICTURES SECRET open. It reads the passphrase, and the time runs from
// there to the album. The memory is the peak of the tab's process, with its worker, plus what the
// browser's main process grew by to hold blobs. It writes the number of photos that opened in full,
// and how many KiB of that memory are Chromium's own program files, which all its tabs share.

import { execFileSync } from "node:child_process";
import { readFileSync, readdirSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { pathToFileURL } from "node:url";

const [html, pictures, secret] = process.argv.slice(2);
/** @type {typeof import("../../crates/wasm/node_modules/playwright-core/index.js")} */
const { chromium } = createRequire(new URL("../../crates/wasm/", import.meta.url))(
  "playwright-core",
);
const browser = await chromium.launch({
  executablePath: execFileSync("which", ["chromium"], { encoding: "utf8" }).trim(),
  args: ["--disable-quic"],
});
const session = await browser.newBrowserCDPSession();

/**
 * The peak and the mapped files, in KiB, of the largest process of a type.
 *
 * @param {string} type
 */
async function memory(type) {
  const { processInfo } = await session.send("SystemInfo.getProcessInfo");
  const chosen = processInfo.filter((it) => it.type === type);
  const figures = chosen.map(({ id }) => {
    const status = readFileSync(`/proc/${id}/status`, "utf8");
    const [peak, files] = [/VmHWM:\s*(\d+)/, /RssFile:\s*(\d+)/].map((it) => status.match(it)?.[1]);
    return { peak: Number(peak), files: Number(files) };
  });
  return figures.sort((a, b) => b.peak - a.peak)[0];
}

const page = await browser.newPage({ viewport: { width: 390, height: 844 } });
await page.goto(pathToFileURL(html).href);
const before = await memory("browser");
const files = [secret, ...readdirSync(pictures).map((name) => join(pictures, name))];
await page.setInputFiles("#open-pictures + input", files);
await page.locator("#open-secret-list li").waitFor();
await page.fill("#open-passphrase", await text(process.stdin));

const start = process.hrtime.bigint();
await page.keyboard.press("Enter");
await page.waitForFunction(() => document.querySelector("#album-photos li, .notice"), null, {
  timeout: 600_000,
  polling: 50,
});
const nanoseconds = process.hrtime.bigint() - start;

const [tab, after] = [await memory("renderer"), await memory("browser")];
const opened = await page.locator("#album-photos li:not(:has(.badge))").count();
process.stdout.write(`${opened} ${tab.files}`);
console.error(`${nanoseconds} ${tab.peak + after.peak - before.peak}`);
await browser.close();
