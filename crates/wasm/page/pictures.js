// What the browser's own decoders do for the page and its worker.

const THUMBNAIL_SIDE = 480;

/** Safari on a phone draws nothing on a canvas of over 4096 × 4096 pixels. */
const MAX_SIDE = 4096;

/**
 * Draws any picture upright on white, or gives `null` if the browser cannot decode it.
 *
 * @param {Blob} picture
 * @param {{ type: string, quality?: number, side?: number }} output
 * @returns {Promise<Blob | null>}
 */
export async function redraw(picture, { side = MAX_SIDE, ...encoding }) {
  const bitmap = await createImageBitmap(picture).catch(() => null);
  if (!bitmap) return null;
  const scale = Math.min(1, side / Math.max(bitmap.width, bitmap.height));
  const [width, height] = [bitmap.width, bitmap.height].map((it) => Math.round(it * scale) || 1);
  const canvas = new OffscreenCanvas(width, height);
  try {
    const context = canvas.getContext("2d", { willReadFrequently: true });
    if (!context) return null;
    context.fillStyle = "white";
    context.fillRect(0, 0, width, height);
    context.imageSmoothingQuality = "high";
    context.drawImage(bitmap, 0, 0, width, height);
    return await canvas.convertToBlob(encoding);
  } finally {
    // The garbage collector does not know how large these are.
    bitmap.close();
    canvas.width = 0;
  }
}

/** @param {Blob} picture */
export function thumbnail(picture) {
  return redraw(picture, { type: "image/jpeg", quality: 0.85, side: THUMBNAIL_SIDE });
}

/**
 * A blob whose type a share sheet knows. That is never a type that can hold a script.
 *
 * @param {Uint8Array<ArrayBuffer>} bytes
 * @param {string} name
 */
export function typed(bytes, name) {
  const isJpeg = bytes[0] === 0xff && bytes[1] === 0xd8;
  const kind = isJpeg ? "jpeg" : name.toLowerCase().match(/\.(png|webp|gif|avif|heic|heif)$/)?.[1];
  return new Blob([bytes], { type: kind ? `image/${kind}` : "application/octet-stream" });
}
