// The JavaScript package as a benchmark worker. xtask/src/bench/worker.rs describes the protocol.
//
// Usage: node node.mjs PACKAGE CALLS ACTION. Only the last of so many calls is timed. The first
// also loads the module, and runs much of it before the optimising compiler has.

import { resolve } from "node:path";
import { buffer } from "node:stream/consumers";
import { pathToFileURL } from "node:url";

const [folder, calls, action] = process.argv.slice(2);
/** @type {typeof import("../../crates/wasm/js/index.js")} */
const jpak = await import(pathToFileURL(resolve(folder, "js/index.js")).href);
const input = await buffer(process.stdin);

/** @type {Record<string, () => Promise<Uint8Array | string>>} */
const actions = {
  version: async () => process.versions.node,
  encode: () => jpak.compress(input, { verify: false }),
  decode: () => jpak.decompress(input),
};

for (let call = 1; call < Number(calls); call++) await actions[action]();
const start = process.hrtime.bigint();
const output = await actions[action]();
const nanoseconds = process.hrtime.bigint() - start;

console.error(`${nanoseconds} ${process.resourceUsage().maxRSS}`);
process.stdout.write(output);
