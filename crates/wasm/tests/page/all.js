import * as jpak from "jpak";

/** Uses every function. Bytes pass to and from the test as arrays. */
globalThis.exercise = async (bytes) => {
  const archive = await jpak.compress(Uint8Array.from(bytes), { method: "best" });
  const key = await jpak.generateKey();
  const { publicPart } = await jpak.split(await jpak.decompress(archive), {
    recipients: key.recipient,
  });
  const joined = await jpak.join(publicPart, { identities: key.identity });
  return {
    archive: [...archive],
    joined: [...joined.bytes],
    width: (await jpak.info(archive)).width,
    code: await jpak.decompress(publicPart).catch((error) => error.code),
  };
};
