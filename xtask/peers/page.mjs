// The page as a benchmark worker. xtask/src/bench/worker.rs describes the protocol.
//
// Usage: node page.mjs PAGE PICTURES SECRET open. It reads the passphrase, and writes the number of
// photos that opened in full. The time runs from the button to the album. The memory is the peak of
// the tab's process, with its worker, plus what the browser's main process grew by to hold blobs.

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
 * The highest peak among the processes of a type, in KiB.
 *
 * @param {string} type
 */
async function peak(type) {
  const { processInfo } = await session.send("SystemInfo.getProcessInfo");
  const chosen = processInfo.filter((it) => it.type === type);
  const statuses = chosen.map(({ id }) => readFileSync(`/proc/${id}/status`, "utf8"));
  return Math.max(...statuses.map((status) => Number(status.match(/VmHWM:\s*(\d+)/)?.[1])));
}

const page = await browser.newPage({ viewport: { width: 390, height: 844 } });
await page.goto(pathToFileURL(html).href);
const before = await peak("browser");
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

process.stdout.write(String(await page.locator("#album-photos li:not(:has(.badge))").count()));
console.error(`${nanoseconds} ${(await peak("renderer")) + (await peak("browser")) - before}`);
await browser.close();
