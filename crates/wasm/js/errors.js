/** @import { ErrorCode } from "./index.js" */

/** What every call rejects with, unless its arguments are of the wrong type. */
export class JpakError extends Error {
  /**
   * @param {ErrorCode} code
   * @param {string} message
   * @param {ErrorOptions} [options]
   */
  constructor(code, message, options) {
    super(message, options);
    this.name = "JpakError";
    this.code = code;
  }
}

/**
 * @param {unknown} cause
 * @returns {JpakError}
 */
export function outOfMemory(cause) {
  return new JpakError("out_of_memory", "there is not enough memory for this file", { cause });
}

/**
 * Explains an exception that broke out of WebAssembly.
 *
 * @param {unknown} cause
 * @returns {JpakError}
 */
export function crash(cause) {
  const { message } = /** @type {Error} */ (cause);
  // Rust aborts without a panic only when it gets no memory, and that traps as "unreachable".
  const hasAborted = cause instanceof WebAssembly.RuntimeError && /unreachable/i.test(message);
  return hasAborted || isRefusedMemory(cause) || /capacity overflow/.test(message)
    ? outOfMemory(cause)
    : new JpakError("internal", `a bug in jpak stopped this call: ${message}`, { cause });
}

/**
 * Whether the runtime would not give a buffer, or an instance its memory.
 *
 * @param {unknown} error
 * @returns {boolean}
 */
export function isRefusedMemory(error) {
  return error instanceof RangeError && !/call stack/i.test(error.message);
}
