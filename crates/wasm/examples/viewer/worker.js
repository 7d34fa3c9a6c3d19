import { JpakError, decompress } from "jpak";

onmessage = async (/** @type {MessageEvent<File>} */ { data: file }) => {
  try {
    const jpeg = await decompress(await file.arrayBuffer());
    postMessage({ photo: new Blob([jpeg], { type: "image/jpeg" }) });
  } catch (error) {
    // An error would lose its code in a message.
    postMessage({
      failure: error instanceof JpakError ? `${error.code}: ${error.message}` : `${error}`,
    });
  }
};
