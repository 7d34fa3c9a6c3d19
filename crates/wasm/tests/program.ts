// It is only compiled, against the installed package.

import { JpakError, compress, decompress, generateKey, info, join, split } from "jpak";
import { createAlbum, openAlbum } from "jpak";
import type { ErrorCode, Method } from "jpak";

export async function use(file: File, method?: Method): Promise<Blob | ErrorCode> {
  try {
    const archive = await compress(await file.arrayBuffer(), { method, recovery: "standard" });
    const pixels: number = (await info(archive)).width ?? 0;
    const photo = await decompress(archive, { limits: { maxPixels: pixels } });
    const key = await generateKey();
    const { publicPart, secret } = await split(photo, { recipients: [key.recipient] });
    const { bytes, type } = await join(publicPart, { identities: key.identity, secret });
    const writer = await createAlbum({ recipients: key.recipient, fit: 1080 });
    const part = await writer.add(file.name, photo);
    const album = await openAlbum(await writer.finish(), { identities: key.identity });
    await album.preview((await album.pair(part.publicPart))?.index ?? 0);
    structuredClone(archive, { transfer: [archive.buffer] });

    // @ts-expect-error There is no such method.
    await compress(photo, { method: "quick" });
    // @ts-expect-error A name is not a file's contents.
    await decompress("photo.jpg.jpak");
    return new Blob([bytes], { type });
  } catch (error) {
    if (error instanceof JpakError) return error.code;
    throw error;
  }
}
