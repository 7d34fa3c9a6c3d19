// Going through files one at a time, so that one which fails does not stop the rest.

/** @import { Failure, Report, Skipped } from "../protocol.js" */

import { JpakError } from "jpak";

/** The package's own limit, which is better met before a file is read than after. */
export const MAX_BYTES = 256 * 2 ** 20;

/**
 * @param {unknown} error
 * @returns {Failure}
 */
export function describe(error) {
  if (error instanceof JpakError) return { code: error.code, message: error.message };
  const isLost = error instanceof DOMException && /^Not(Readable|Found)Error$/.test(error.name);
  const code = isLost ? "unreadable" : error instanceof RangeError ? "out_of_memory" : "internal";
  return { code, message: String(error) };
}

/**
 * @param {unknown} error
 * @param {string[]} codes
 */
export function hasCode(error, codes) {
  return error instanceof JpakError && codes.includes(error.code);
}

/** @param {Blob} file */
export async function read(file) {
  if (file.size > MAX_BYTES) throw new JpakError("limit", "it is over 256 MiB");
  return file.arrayBuffer();
}

/**
 * Gives the files for which `work` failed.
 *
 * @template {{ name: string }} T
 * @param {T[]} files
 * @param {{ doing: string, report: Report, fatal?: string[] }} how A `fatal` code stops them all.
 * @param {(file: T, index: number) => Promise<unknown>} work
 * @returns {Promise<Skipped[]>}
 */
export async function each(files, { doing, report, fatal = [] }, work) {
  const skipped = [];
  for (const [index, file] of files.entries()) {
    report({ text: `${doing} ${index + 1} of ${files.length}`, fraction: index / files.length });
    try {
      await work(file, index);
    } catch (error) {
      if (hasCode(error, ["unavailable", ...fatal])) throw error;
      skipped.push({ name: file.name, ...describe(error) });
    }
  }
  return skipped;
}
