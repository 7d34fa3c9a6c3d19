// One Chromium for the tests of a file.

import { execFileSync } from "node:child_process";
import { createRequire } from "node:module";
import { after } from "node:test";

import { inCheckout } from "./support.js";

/** The tools are the checkout's, so that the fresh folder holds nothing but the package. */
export const tool = createRequire(inCheckout("crates/wasm/"));

export const browser = await tool("playwright-core").chromium.launch({
  executablePath: execFileSync("which", ["chromium"], { encoding: "utf8" }).trim(),
  args: ["--disable-quic"],
  // In the C locale, Chromium gives up on the name of a download that is not ASCII.
  env: { ...process.env, LC_ALL: "C.UTF-8" },
});
after(() => browser.close());
