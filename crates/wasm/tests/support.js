// What the tests share. They run in a fresh folder, where the packed package is installed.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

import { JpakError } from "jpak";

export function setting(name) {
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

/** A JPEG with an Exif segment that says these things. */
export function withExif(jpeg, { camera = "Camera", date = "2020:01:02 03:04:05", turn = 1 }) {
  const [model, time] = [camera, date].map((text) => Buffer.from(`${text}\0`));
  const short = (value) => [value >> 8, value & 255];
  const entry = (tag, type, count, high, low) => [tag, type, 0, count, high, low].flatMap(short);
  const end = 8 + 2 + 3 * 12 + 4;
  const body = Buffer.from([
    ...Buffer.from("Exif\0\0MM\0*\0\0\0\x08\0\x03"),
    ...entry(0x110, 2, model.length, 0, end),
    ...entry(0x112, 3, 1, turn, 0),
    ...entry(0x132, 2, time.length, 0, end + model.length),
    ...Buffer.concat([Buffer.alloc(4), model, time]),
  ]);
  const start = Buffer.from([0xff, 0xd8, 0xff, 0xe1, ...short(body.length + 2)]);
  return Buffer.concat([start, body, jpeg.subarray(2)]);
}
