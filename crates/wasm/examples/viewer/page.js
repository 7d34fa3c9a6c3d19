const input = /** @type {HTMLInputElement} */ (document.querySelector("input"));
const output = /** @type {HTMLOutputElement} */ (document.querySelector("output"));
const image = /** @type {HTMLImageElement} */ (document.querySelector("img"));
const worker = new Worker(new URL("./worker.js", import.meta.url), { type: "module" });

input.onchange = () => input.files?.length && worker.postMessage(input.files[0]);

worker.onmessage = (/** @type {MessageEvent<{ photo?: Blob, failure?: string }>} */ { data }) => {
  URL.revokeObjectURL(image.src);
  if (data.photo) image.src = URL.createObjectURL(data.photo);
  image.hidden = !data.photo;
  output.value = data.failure ?? "";
};
