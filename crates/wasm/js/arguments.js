// Checks the types of arguments. The module checks their values, and has the defaults.

import { JpakError, isRefusedMemory, outOfMemory } from "./errors.js";

/**
 * Gives what the module reads for an argument, or throws a `TypeError` that has its name.
 *
 * @template [T=unknown]
 * @typedef {(value: unknown, name: string) => T} Check
 */

/** The longest slice that Rust has where addresses have 32 bits. */
const ADDRESSABLE = 2 ** 31 - 1;

/**
 * Never repeats the value, which may be a key.
 *
 * @param {string} name
 * @param {string} expected
 * @returns {never}
 */
function refuse(name, expected) {
  throw new TypeError(`${name} must be ${expected}`);
}

/**
 * @template T
 * @param {string} expected
 * @param {(value: unknown) => boolean} isRight
 * @returns {Check<T>}
 */
function plain(expected, isRight) {
  return (value, name) => (isRight(value) ? /** @type {T} */ (value) : refuse(name, expected));
}

export const flag = plain("true or false", (value) => typeof value === "boolean");

/** @type {Check<string>} */
export const text = plain("a string", (value) => typeof value === "string");

/** @type {Check<number>} */
export const count = plain(
  "a whole number that is not negative",
  (value) => typeof value === "number" && value >= 0 && Math.floor(value) === value,
);

export const amount = plain(
  "a number or a string",
  (value) => typeof value === "number" || typeof value === "string",
);

/**
 * Copies them, so that the caller may change or transfer its buffer while the module loads.
 *
 * @type {Check<Uint8Array>}
 */
export function bytes(value, name) {
  const view = viewOf(value) ?? refuse(name, "a Uint8Array or an ArrayBuffer");
  if (view.length > ADDRESSABLE) {
    throw new JpakError("limit", `${name} is longer than WebAssembly's limit of 2 GiB`);
  }
  try {
    return view.slice();
  } catch (error) {
    throw isRefusedMemory(error) ? outOfMemory(error) : error;
  }
}

/**
 * Does without `instanceof`, which fails on the buffers of another frame or a test runner's context.
 *
 * @param {unknown} value
 * @returns {Uint8Array | undefined}
 */
function viewOf(value) {
  if (ArrayBuffer.isView(value)) {
    return new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
  }
  const isBuffer = /^\[object (Shared)?ArrayBuffer]$/.test(Object.prototype.toString.call(value));
  return isBuffer ? new Uint8Array(/** @type {ArrayBuffer} */ (value)) : undefined;
}

/**
 * One key file or a list of them, each as text or as bytes.
 *
 * @type {Check<{ file: Uint8Array }[]>}
 */
export function keys(value, name) {
  return Array.from(Array.isArray(value) ? value : [value], (key) => {
    const file = typeof key === "string" ? new TextEncoder().encode(key) : viewOf(key);
    return { file: bytes(file ?? refuse(name, "a string, bytes, or an array of those"), name) };
  });
}

/**
 * An object with these properties. Any other is refused, so that a mistyped one is never ignored.
 *
 * @param {Record<string, Check>} checks
 * @param {"optional" | "required"} [presence]
 * @returns {Check<object>}
 */
export function object(checks, presence = "optional") {
  return (value, name) => {
    if (Object.prototype.toString.call(value) !== "[object Object]") refuse(name, "an object");
    const given = /** @type {Record<string, unknown>} */ (value);
    const unknown = Object.keys(given).find((key) => !Object.hasOwn(checks, key));
    if (unknown !== undefined) {
      const known = Object.keys(checks).join(", ");
      throw new TypeError(`there is no ${name}.${unknown}; choose from ${known}`);
    }
    return Object.fromEntries(
      Object.entries(checks)
        .filter(([key]) => presence === "required" || given[key] !== undefined)
        .map(([key, check]) => [key, check(given[key], `${name}.${key}`)]),
    );
  };
}
