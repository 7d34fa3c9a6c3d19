// Runs a job in a worker of its own, behind a dialog with its progress and a way to cancel.

/** @import { Failure, Jobs, Progress, Reply } from "../protocol.js" */

import { get } from "./dom.js";
import { toast } from "./messages.js";

const dialog = get("working", HTMLDialogElement);
const bar = get("working-bar", HTMLProgressElement);

const source = URL.createObjectURL(
  new Blob([get("worker").textContent], { type: "text/javascript" }),
);
get("worker").remove();

/** @param {Progress} progress */
function show({ text, fraction }) {
  get("working-text").textContent = text;
  if (fraction === undefined) bar.removeAttribute("value");
  else bar.value = fraction;
}

/**
 * Gives `undefined` if the job was cancelled, or failed.
 *
 * @template {keyof Jobs} Name
 * @param {Name} name
 * @param {Parameters<Jobs[Name]>[0]} request
 * @param {string} text What to say until the job reports its progress.
 * @param {(failure: Failure) => void} fail
 * @returns {Promise<Awaited<ReturnType<Jobs[Name]>> | undefined>}
 */
export async function run(name, request, text, fail) {
  show({ text });
  dialog.showModal();
  // A phone whose screen goes dark stops the work.
  const awake = navigator.wakeLock?.request().catch(() => undefined);
  /** @type {Worker | undefined} */
  let worker;
  /** @type {{ result?: any, failure?: Failure, isCancelled?: true }} */
  const { result, failure, isCancelled } = await new Promise((resolve) => {
    dialog.oncancel = get("working-cancel").onclick = () => resolve({ isCancelled: true });
    worker = new Worker(source);
    worker.onerror = ({ message }) => resolve({ failure: { code: "unavailable", message } });
    worker.onmessage = (/** @type {MessageEvent<Reply>} */ { data }) =>
      "progress" in data ? show(data.progress) : resolve(data);
    worker.postMessage({ name, request });
  }).catch((error) => ({ failure: { code: "unavailable", message: String(error) } }));
  worker?.terminate();
  awake?.then((lock) => lock?.release());
  dialog.close();
  if (isCancelled) toast("Cancelled. What you chose is still here.");
  if (failure) fail(failure);
  return result;
}
