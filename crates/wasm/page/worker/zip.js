// ZIP files, since a phone saves one download at a time, and photo sites hand out albums that way.

/** @import { Report } from "../protocol.js" */

import { JpakError } from "jpak";

import { MAX_BYTES, each } from "./batch.js";

const [LOCAL, CENTRAL, END] = [0x04034b50, 0x02014b50, 0x06054b50];
const [STORED, DEFLATED] = [0, 8];
const [ENCRYPTED, UTF8_NAME] = [1, 1 << 11];
const [LOCAL_BYTES, CENTRAL_BYTES, END_BYTES] = [30, 46, 22];
const MAX_UNPACKED = 2 ** 31;

const CRC_STEPS = Int32Array.from({ length: 256 }, (_, value) => {
  for (let bit = 0; bit < 8; bit++) value = (value >>> 1) ^ (value & 1 ? 0xedb88320 : 0);
  return value;
});

/** @param {Blob} blob */
async function checksum(blob) {
  const bytes = new Uint8Array(await blob.arrayBuffer());
  let crc = -1;
  for (let i = 0; i < bytes.length; i++) crc = (crc >>> 8) ^ CRC_STEPS[(crc ^ bytes[i]) & 255];
  return ~crc >>> 0;
}

/** @param {number} value */
const short = (value) => [value & 255, (value >>> 8) & 255];
/** @param {number} value */
const long = (value) => [...short(value), ...short(value >>> 16)];
/** @param {number[][]} fields */
const record = (...fields) => Uint8Array.from(fields.flat());

/**
 * Stores the files as they are. One whose name is taken gets a number.
 *
 * @param {{ name: string, blob: Blob }[]} files
 * @param {Report} report
 */
export async function zip(files, report) {
  const now = new Date();
  const time = (now.getHours() << 11) | (now.getMinutes() << 5);
  const date = ((now.getFullYear() - 1980) << 9) | ((now.getMonth() + 1) << 5) | now.getDate();
  /** @type {BlobPart[][]} */
  const [body, directory] = [[], []];
  const taken = new Set();
  let offset = 0;
  for (const [index, { name: wanted, blob }] of files.entries()) {
    report({
      text: `Packing file ${index + 1} of ${files.length}`,
      fraction: index / files.length,
    });
    let unique = wanted;
    for (let number = 2; taken.has(unique.toLowerCase()); number++) {
      unique = wanted.replace(/(\.[^./]*)*$/, ` (${number})$&`);
    }
    taken.add(unique.toLowerCase());
    const name = new TextEncoder().encode(unique);
    const facts = [
      [20, UTF8_NAME, STORED, time, date].flatMap(short),
      [await checksum(blob), blob.size, blob.size].flatMap(long),
      [name.length, 0].flatMap(short),
    ].flat();
    // Unix, and a plain file's permissions: for any other system, unzip misreads the name.
    const [system, attributes] = [
      short(0x314),
      [0, 0, 0].flatMap(short).concat(long(0o100644 << 16)),
    ];
    directory.push(record(long(CENTRAL), system, facts, attributes, long(offset)), name);
    body.push(record(long(LOCAL), facts), name, blob);
    offset += LOCAL_BYTES + name.length + blob.size;
  }
  const list = new Blob(directory);
  if (files.length >= 0xffff || offset + list.size >= 0xffffffff) {
    throw new JpakError("zip_limit", "it would need ZIP64");
  }
  const counts = [0, 0, files.length, files.length].flatMap(short);
  const end = record(long(END), counts, long(list.size), long(offset), short(0));
  return new Blob([...body, list, end], { type: "application/zip" });
}

/**
 * Gives the files in ZIP files, without their folders and without hidden ones.
 *
 * @param {File[]} archives
 * @param {Report} report
 */
export async function unzip(archives, report) {
  /** @type {File[]} */
  const files = [];
  const skipped = await each(archives, { doing: "Unpacking file", report }, async (archive) => {
    try {
      for (const file of await entries(archive)) files.push(file);
    } catch (cause) {
      throw new JpakError("bad_zip", "it cannot be unpacked", { cause });
    }
  });
  return { files, skipped };
}

/**
 * Reading beyond the end of a view throws, which is the check on every offset.
 *
 * @param {Blob} blob
 * @param {number} start
 * @param {number} length
 */
async function view(blob, start, length) {
  const data = new DataView(await blob.slice(start, start + length).arrayBuffer());
  return {
    size: data.byteLength,
    short: (/** @type {number} */ at) => data.getUint16(at, true),
    long: (/** @type {number} */ at) => data.getUint32(at, true),
    text: (/** @type {number} */ at, /** @type {number} */ count) =>
      new TextDecoder().decode(new Uint8Array(data.buffer, at, count)),
  };
}

/** @param {Blob} archive */
async function entries(archive) {
  const reach = END_BYTES + 0xffff;
  const tail = await view(archive, Math.max(0, archive.size - reach), reach);
  let end = tail.size - END_BYTES;
  while (tail.long(end) !== END) end--;
  const list = await view(archive, tail.long(end + 16), tail.long(end + 12));

  const files = [];
  for (let left = tail.short(end + 10), at = 0, total = 0; left > 0; left--) {
    const [flags, method] = [list.short(at + 8), list.short(at + 10)];
    const [crc, packed, size, start] = [16, 20, 24, 42].map((field) => list.long(at + field));
    const path = list.text(at + CENTRAL_BYTES, list.short(at + 28));
    const isKnown = list.long(at) === CENTRAL && [STORED, DEFLATED].includes(method);
    at += CENTRAL_BYTES + list.short(at + 28) + list.short(at + 30) + list.short(at + 32);
    total += size;
    if (!isKnown || flags & ENCRYPTED || size > MAX_BYTES || total > MAX_UNPACKED) {
      throw new Error("it is of an unknown kind, or too large");
    }
    const name = path.split(/[/\\]/).pop();
    if (!name || name.startsWith(".")) continue;
    const local = await view(archive, start, LOCAL_BYTES);
    const from = start + LOCAL_BYTES + local.short(26) + local.short(28);
    const data = archive.slice(from, from + packed);
    const blob = method === STORED ? data : await inflate(data, size);
    if (blob.size !== size || (await checksum(blob)) !== crc) throw new Error("it is damaged");
    files.push(new File([blob], name));
  }
  return files;
}

/**
 * @param {Blob} data
 * @param {number} size It stops once it has more than this.
 */
async function inflate(data, size) {
  const reader = data.stream().pipeThrough(new DecompressionStream("deflate-raw")).getReader();
  const pieces = [];
  for (let length = 0; length <= size;) {
    const { value } = await reader.read();
    if (!value) break;
    pieces.push(value);
    length += value.length;
  }
  return new Blob(pieces);
}
