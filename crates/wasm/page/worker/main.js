// The worker. It does one job, and the page then ends it, which frees all its memory.

/** @import { Reply, Report } from "../protocol.js" */

import { generateKey } from "jpak";

import { describe } from "./batch.js";
import { open } from "./open.js";
import { send } from "./send.js";
import { shrink } from "./shrink.js";
import { unzip, zip } from "./zip.js";

export const JOBS = { open, send, shrink, zip, unzip, key: () => generateKey() };

/** @param {Reply} message */
const reply = (message) => postMessage(message);

addEventListener("message", async ({ data: { name, request } }) => {
  /** @type {(request: any, report: Report) => Promise<unknown>} */
  const job = JOBS[/** @type {keyof typeof JOBS} */ (name)];
  try {
    reply({ result: await job(request, (progress) => reply({ progress })) });
  } catch (error) {
    reply({ failure: describe(error) });
  }
});
