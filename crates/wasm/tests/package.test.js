// The package as it is installed: its manifest, its types, its examples and its documents.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { copyFileSync, readFileSync, readdirSync, writeFileSync } from "node:fs";
import { test } from "node:test";

import * as jpak from "jpak";

import { command, inCheckout, testdata } from "./support.js";

const installed = (name) => readFileSync(`node_modules/jpak/${name}`, "utf8");
const node = (...args) => execFileSync(process.execPath, args, { encoding: "utf8" });

test("it has the command's version, its licences, and no dependency", () => {
  const { version, dependencies, scripts } = JSON.parse(installed("package.json"));
  assert.equal(command(["--version"]).toString().trim(), `jpak ${version}`);
  assert.deepEqual([dependencies, scripts], [undefined, undefined]);
  const files = ["LICENSE-APACHE", "LICENSE-MIT", "README.md", "built", "js", "package.json"];
  assert.deepEqual(readdirSync("node_modules/jpak").sort(), files);
});

test("its types declare just what it exports", () => {
  const declared = installed("js/index.d.ts").matchAll(/^export (?:function|class) (\w+)/gm);
  assert.deepEqual(Object.keys(jpak), Array.from(declared, ([, name]) => name).sort());
});

test("its types list each of the library's codes that a call can give", () => {
  const source = readFileSync(inCheckout("crates/base/src/code.rs"), "utf8");
  const codes = Array.from(source.matchAll(/= \d+, ("\w+");/g), ([, code]) => code);
  const missing = codes.filter((code) => !installed("js/index.d.ts").includes(`| ${code}`));
  assert.deepEqual(missing, ['"io"', '"cancelled"', '"no_samples"']);
});

test("a TypeScript program compiles against it", () => {
  const flags = ["--strict", "--exactOptionalPropertyTypes", "--noEmit", "--module", "nodenext"];
  const tsc = inCheckout("crates/wasm/node_modules/.bin/tsc");
  assert.equal(execFileSync(tsc, [...flags, "tests/program.ts"], { encoding: "utf8" }), "");
});

test("CommonJS can import it", () => {
  const source = `import("jpak").then((jpak) => jpak.generateKey()).then(console.log)`;
  assert.match(node("--input-type=commonjs", "--eval", source), /recipient: 'age1/);
});

test("the example for Node runs", () => {
  assert.match(node("examples/round-trip.js", testdata("astronaut.jpg")), /^512 × 512, \d+\.\d% /);
});

for (const document of ["docs/JAVASCRIPT.md", "crates/wasm/README.md"]) {
  test(`the code in ${document} runs`, () => {
    const text = readFileSync(inCheckout(document), "utf8");
    const blocks = Array.from(text.matchAll(/^```js\n(.*?)^```/gms), ([, code]) => code);
    copyFileSync(testdata("astronaut.jpg"), "photo.jpg");
    writeFileSync("document.js", `${blocks.join("")}console.log(restored.length);`);
    assert.match(node("document.js"), /^53962$/m);
  });
}
