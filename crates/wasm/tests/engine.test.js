// Loading, and getting over a call that was stopped midway. Each test has a process of its own.

import assert from "node:assert/strict";
import { test } from "node:test";

import { inNewProcess, testdata } from "./support.js";

/** Gives the `outcome` of each of the promises that `body` returns. */
function outcomes(flags, body) {
  return inNewProcess(
    flags,
    `import { readFileSync } from "node:fs";
    import * as jpak from "jpak";
    const read = (name) => readFileSync(${JSON.stringify(testdata("golden"))} + "/" + name);
    const photo = read("jpegs/baseline.jpg");
    const restore = async (method = "balanced") =>
      photo.equals(await jpak.decompress(read("v2/baseline." + method + ".jpak")));
    const outcome = (promise) => promise.catch((error) => error.code ?? String(error));
    const promises = await (async () => { ${body} })();
    console.log(JSON.stringify(await Promise.all(promises.map(outcome))));`,
  );
}

test("running out of memory fails that call alone, time after time", () => {
  const body = `
    const large = () => jpak.decompress(read("v2/baseline.tail33.recovery.jpak"));
    return [large(), restore(), large(), restore(), jpak.compress(new Uint8Array(2 ** 26)),
      jpak.split(photo, { passphrase: "takes 256 MiB" }),
      jpak.compress(photo).then(jpak.decompress).then((bytes) => photo.equals(bytes))];`;
  const none = "out_of_memory";
  const found = outcomes(["--wasm-max-mem-pages=400"], body);
  assert.deepEqual(found, [none, true, none, true, none, none, true]);
});

test("an album that has run out of memory gives no secret, and spoils nothing else", () => {
  const body = `
    const album = await jpak.createAlbum({ recipients: (await jpak.generateKey()).recipient });
    const small = () => album.add("small", photo).then(() => true);
    return [small(), album.add("large", new Uint8Array(2 ** 26)), small(), album.finish(), restore()];`;
  const none = "out_of_memory";
  assert.deepEqual(outcomes(["--wasm-max-mem-pages=400"], body), [true, none, none, none, true]);
});

test("having no memory to start in is the same error", () => {
  assert.deepEqual(outcomes(["--wasm-max-mem-pages=4"], "return [restore()]"), ["out_of_memory"]);
});

test("calls that wait for different models all finish", () => {
  const body = `return ["best", "balanced", "fast", "best", "fast"].map(restore)`;
  assert.deepEqual(outcomes([], body), [true, true, true, true, true]);
});

test("a module is compiled once, and an instance is kept until it has grown large", () => {
  const body = `
    const counts = { compile: 0, instantiate: 0 };
    void Response; // Node's own loads WebAssembly too.
    await new Promise((resolve) => setImmediate(resolve));
    for (const name of Object.keys(counts)) {
      const real = WebAssembly[name];
      WebAssembly[name] = (source, imports) => {
        if (source.length > 1e6 || imports?.["./jpak_bg.js"]) counts[name]++;
        return real(source, imports);
      };
    }
    await Promise.all([restore(), restore(), outcome(jpak.decompress(photo)), restore()]);
    const before = { ...counts };
    await outcome(jpak.decompress(new Uint8Array(2 ** 27)));
    await restore();
    return [before, counts].map(async (it) => it);`;
  const expected = [1, 2].map((instantiate) => ({ compile: 1, instantiate }));
  assert.deepEqual(outcomes([], body), expected);
});

test("a failure to load is tried again", () => {
  const body = `
    const real = DecompressionStream;
    const failing = async (method) => {
      globalThis.DecompressionStream = undefined;
      const code = await outcome(restore(method));
      globalThis.DecompressionStream = real;
      return code;
    };
    const found = [await failing(), await restore(), await failing("best"), await restore("best")];
    return found.map(async (it) => it);`;
  assert.deepEqual(outcomes([], body), ["unavailable", true, "unavailable", true]);
});

test("a panic is an error, after which the module works", () => {
  // The cipher's crates panic if they get no random numbers.
  const body = `
    crypto.getRandomValues = () => { throw new Error("none left"); };
    return [jpak.generateKey(), jpak.compress(photo).then(() => restore())];`;
  assert.deepEqual(outcomes([], body), ["internal", true]);
});
