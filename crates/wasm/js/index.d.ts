/**
 * Shrinks JPEGs and gives back the exact bytes, and shares photos privately.
 *
 * There is nothing to set up: the first call loads the WebAssembly that it needs. The work runs on
 * the calling thread, so a page should call from a worker. A call rejects with a `TypeError` for a
 * wrong argument, and with a {@link JpakError} for anything else.
 *
 * @module
 */

/** The contents of a file. They are copied before the call returns its promise. */
export type Bytes = ArrayBufferView | ArrayBufferLike;

/** A `Uint8Array` that is all of its own `ArrayBuffer`, which can be transferred or put in a `Blob`. */
export type Output = ReturnType<Uint8Array["slice"]>;

/** From the quickest to the smallest. */
export type Method = "dict" | "fast" | "balanced" | "best";

/** Bounds on what an untrusted file may cost. An archive restores under those it was made in. */
export interface Limits {
  /** The length of an original. The default is 256 MiB. */
  maxBytes?: number | undefined;
  /** The pixels in a picture. The default is 2³⁰. */
  maxPixels?: number | undefined;
  /** The bytes of picture in memory at once. The default is 512 MiB. */
  maxMemory?: number | undefined;
}

/** The options of {@link compress}. */
export interface CompressOptions {
  /** The default is `balanced`. */
  method?: Method | undefined;
  /** A file from `jpak train`. It is used if it makes the archive smaller, which then needs it. */
  dictionary?: Bytes | undefined;
  /** Whether to restore the archive and compare it with the input. On by default. */
  verify?: boolean | undefined;
  /** Whether to look for JPEGs inside other files, such as ZIP, PDF and raw. Off by default. */
  any?: boolean | undefined;
  /** The per cent of recovery data to add, for `jpak repair`. `"standard"` is 0.4 to 1. */
  recovery?: number | "standard" | undefined;
  /** A picture beyond them is stored. Too long a file is refused. */
  limits?: Limits | undefined;
}

/**
 * Makes an archive, with the same bytes as the `jpak` command of this version. What cannot be
 * modelled as a picture is stored, and {@link info} says why.
 *
 * @example
 * const archive = await compress(await file.arrayBuffer(), { method: "fast" });
 */
export function compress(data: Bytes, options?: CompressOptions): Promise<Output>;

/** The options of {@link decompress} and {@link info}. */
export interface DecompressOptions {
  /** The file of the dictionary that the archive needs. */
  dictionary?: Bytes | undefined;
  /** An original beyond them is refused. */
  limits?: Limits | undefined;
}

/**
 * Restores the original bytes, and checks them against the archive's checksum. It refuses any damage.
 *
 * @example
 * image.src = URL.createObjectURL(new Blob([await decompress(archive)], { type: "image/jpeg" }));
 */
export function decompress(archive: Bytes, options?: DecompressOptions): Promise<Output>;

/** What an archive holds. */
export interface ArchiveInfo {
  /** `stored` if the file went through a general compressor. Later releases may add methods. */
  method: Method | "thesis" | "stored" | (string & {});
  /** Why it was stored. */
  reason: string | null;
  /** A word for `reason` that is the same in every release, such as `not_jpeg`. */
  reasonCode: string | null;
  /** The length of the original. */
  originalBytes: number;
  /** The id of the dictionary that it needs, in 16 hexadecimal digits. */
  dictionary: string | null;
  /** How many pictures were found inside it, if the original is a container. */
  pictures: number | null;
  /** Of the main picture, as it is stored, if the original is a JPEG. */
  width: number | null;
  /** As `width`. */
  height: number | null;
  /** When the photo was taken, by the camera's clock: `2024-06-30T18:05:59`. */
  date: string | null;
  /** The camera's make and model. */
  camera: string | null;
}

/**
 * Checks an archive against its own checksums and describes it, without restoring it. The photo's
 * size, date and camera may be `null` if it is beyond the limits, or its dictionary is not given.
 */
export function info(archive: Bytes, options?: DecompressOptions): Promise<ArchiveInfo>;

/** The options of {@link generateKey}. */
export interface GenerateKeyOptions {
  /** ML-KEM-768 with X25519. It adds 1.5 KB to each secret, and mixes only with its own kind. */
  postQuantum?: boolean | undefined;
}

/** An age key. */
export interface KeyPair {
  /** The public half, to give to those who will send photos. */
  recipient: string;
  /** The private half, as the text of a file that `jpak join -i` and `age` read. */
  identity: string;
}

/** Draws a new key from `crypto.getRandomValues`. */
export function generateKey(options?: GenerateKeyOptions): Promise<KeyPair>;

/** An age or SSH key, or the contents of a file of them, or a list of either. */
export type Keys = string | Bytes | readonly (string | Bytes)[];

/** The options of {@link createAlbum}. It needs either `recipients` or a `passphrase`. */
export interface CreateAlbumOptions {
  /** The public keys of those who may join the photo. */
  recipients?: Keys | undefined;
  /** In place of recipients. Stretching it takes 256 MiB and about a second. */
  passphrase?: string | undefined;
  /**
   * What the public part holds: shuffled texture (`scrambled`, the default), grey (`sealed`),
   * or the published P3 scheme (`paper`), from which **anyone can recover faces and text**.
   */
  mode?: "scrambled" | "sealed" | "paper" | undefined;
  /** A lower one moves more into the secret. The default is 7, or 15 for `paper`. */
  threshold?: number | undefined;
  /** First makes the photo a JPEG with no side longer than this. That JPEG is what a join gives. */
  fit?: number | undefined;
  /** A photo beyond them is refused. */
  limits?: Limits | undefined;
}

/** The options of {@link split}. */
export interface SplitOptions extends CreateAlbumOptions {
  /** Whether to keep the secret out of the public part. Most sites remove one that is inside. */
  detached?: boolean | undefined;
}

/** A photo that is ready to be shared. */
export interface Shared {
  /** A JPEG that a site can store and resize. */
  publicPart: Output;
  /** An age file. Unless it is `detached`, the public part carries it too. */
  secret: Output;
  /** Sentences for the user, about the photo, the keys or the passphrase. */
  warnings: string[];
}

/**
 * Splits a photo into a public part and an encrypted secret, with fresh randomness each time. A PNG,
 * WebP, BMP or PNM file is made a JPEG first. The mode `sealed` takes any file, and keeps its bytes.
 *
 * @example
 * const { publicPart, secret } = await split(jpeg, { recipients: key.recipient, detached: true });
 */
export function split(photo: Bytes, options: SplitOptions): Promise<Shared>;

/** The options of {@link openAlbum}. It needs `identities` or a `passphrase`. */
export interface OpenAlbumOptions {
  /** Private keys, of which any one may open the secret. */
  identities?: Keys | undefined;
  /** That of the secret, or of a protected key. */
  passphrase?: string | undefined;
  /** A public part or a photo beyond them is refused. */
  limits?: Limits | undefined;
}

/** The options of {@link join}. */
export interface JoinOptions extends OpenAlbumOptions {
  /** The secret, unless the public part carries it. */
  secret?: Bytes | undefined;
  /** Whether to reject, with the code `changed`, rather than give an approximation. */
  exact?: boolean | undefined;
  /** The pixels that a site kept of a `paper` public part. Needed only if it also resized them. */
  crop?: { left: number; top: number; width: number; height: number } | undefined;
}

/** A photo that has been joined. */
export interface Joined {
  /** A file: the original if `exact`, or else an upright JPEG with its date and camera. */
  bytes: Output;
  /** `image/jpeg`, or `application/octet-stream` for any other file that was sealed. */
  type: string;
  /** Whether it is the original, byte for byte. It is not if a site changed the public picture. */
  exact: boolean;
  /** False if the public part was too small or too flat to prove that it goes with the secret. */
  confirmed: boolean;
  /** Sentences for the user, about the public part or the passphrase. */
  warnings: string[];
}

/**
 * Joins a public part, as a JPEG, PNG, WebP, BMP or PNM file, with its secret. A site may have
 * resized, recompressed, turned or mirrored it.
 *
 * @example
 * const { bytes, type } = await join(publicPart, { identities: key.identity, secret });
 */
export function join(publicPart: Bytes, options: JoinOptions): Promise<Joined>;

/** What a site gets of one photo of an album. */
export interface AlbumPart {
  /** A random file name. */
  name: string;
  /** A JPEG that a site can store and resize. */
  publicPart: Output;
  /** Sentences for the user, about the photo. */
  warnings: string[];
}

/** An album that is being made. */
export interface AlbumWriter {
  /** Sentences for the user, about the keys or the passphrase. */
  readonly warnings: readonly string[];
  /**
   * Splits a photo as {@link split} does. `name` may have folders, each before a `/`. If it rejects,
   * the album is as it was, except after `out_of_memory` or `internal`: then every later call does too.
   */
  add(name: string, photo: Bytes): Promise<AlbumPart>;
  /** Gives the one secret of all the photos. Without it, their public parts are worthless. */
  finish(): Promise<Output>;
}

/**
 * Starts an album: many photos with one secret, for which a passphrase is stretched once.
 *
 * @example
 * const album = await createAlbum({ passphrase, fit: 2048 });
 * const { name, publicPart } = await album.add("beach.jpg", jpeg);
 * const secret = await album.finish();
 */
export function createAlbum(options: CreateAlbumOptions): Promise<AlbumWriter>;

/** The photo of an album that a picture is the public part of. */
export interface Pairing {
  /** Its place among the album's `names`. */
  index: number;
  /** Of several copies of one public part, that with the highest rank is likely to join best. */
  rank: number;
}

/** An album's secret, opened. Its memory is freed once nothing refers to it. */
export interface Album {
  /** Of its photos. Each is a relative path that is safe to save under, and no two are the same. */
  readonly names: readonly string[];
  /** Finds which photo a download belongs to, by its picture. Gives `null` for a foreign one. */
  pair(picture: Bytes): Promise<Pairing | null>;
  /** As {@link join}, except that a `sealed` photo always comes back whole. */
  join(index: number, publicPart: Bytes): Promise<Joined>;
  /** What the secret alone shows: a small picture with no fine texture, or a `sealed` original. */
  preview(index: number): Promise<Joined>;
}

/**
 * Decrypts and checks a secret. That of a single photo opens as an album of one.
 *
 * @example
 * const album = await openAlbum(secret, { passphrase });
 * const pairing = await album.pair(download);
 * if (pairing) save(album.names[pairing.index], await album.join(pairing.index, download));
 */
export function openAlbum(secret: Bytes, options: OpenAlbumOptions): Promise<Album>;

/** The cause of a {@link JpakError}. A code keeps its meaning, and later releases may add others. */
export type ErrorCode =
  | "not_an_archive"
  | "cut_short"
  | "damaged"
  | "newer_version"
  | "needs_dictionary"
  | "bad_dictionary"
  | "limit"
  | "mismatch"
  | "bad_jpeg"
  | "bad_picture"
  | "unwritable"
  | "unsupported"
  | "bad_key"
  | "no_randomness"
  | "needs_secret"
  | "not_a_secret"
  | "wrong_key"
  | "needs_passphrase"
  | "wrong_passphrase"
  | "other_photo"
  | "unrecognized"
  | "unrecoverable"
  | "changed"
  | "unsuitable"
  | "out_of_memory"
  | "unavailable"
  | "internal"
  | (string & {});

/** Why a call gave no result. Later calls work as before. */
export class JpakError extends Error {
  /** For making one again on the other side of a worker, whose messages drop the `code`. */
  constructor(code: ErrorCode, message: string, options?: { cause?: unknown });
  /** A word that is the same in every release, as the message is not. */
  readonly code: ErrorCode;
}
