// What the tests share. They run in a fresh folder, where the packed package is installed.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

import { JpakError } from "jpak";

function setting(name) {
  return process.env[name] ?? assert.fail(`${name} is not set; run these tests with .ci/web`);
}

const checkout = setting("JPAK_CHECKOUT");
const scratch = mkdtempSync(join(tmpdir(), "jpak-"));
process.on("exit", () => rmSync(scratch, { recursive: true }));

export const inCheckout = (path) => join(checkout, path);
export const testdata = (name) => inCheckout(`testdata/${name}`);
export const read = (name) => readFileSync(testdata(name));

/** Runs the native command, and gives its output. */
export function command(args, input) {
  return execFileSync(setting("JPAK_COMMAND"), args, { input, stdio: "pipe", maxBuffer: 2 ** 28 });
}

/** The path of a scratch file, with these contents if any are given. */
export function file(name, contents) {
  const path = join(scratch, name);
  if (contents) writeFileSync(path, contents);
  return path;
}

/** Runs an ES module in a Node of its own, and gives the JSON that it prints. */
export function inNewProcess(flags, source) {
  const args = [...flags, "--input-type=module", "--eval", source];
  return JSON.parse(execFileSync(process.execPath, args, { encoding: "utf8" }));
}

export function assertSame(actual, expected, message) {
  assert.ok(Buffer.compare(actual, expected) === 0, message ?? "the bytes differ");
}

export function assertFails(promise, code, message = /./) {
  return assert.rejects(promise, (error) => {
    assert.ok(error instanceof JpakError, error);
    assert.equal(error.code, code, error.message);
    assert.match(error.message, message);
    return true;
  });
}
