// What passes between the page and its worker.

/** A result that can be looked at and saved. */
export interface Item {
  /** It may have folders, each before a `/`. */
  name: string;
  blob: Blob;
  /** What to show of it, if that is not the blob itself. */
  picture?: Blob;
  /** Unless the browser cannot draw it. */
  thumbnail: Blob | null;
}

/** An error, as far as a message can carry it. */
export interface Failure {
  code: string;
  message: string;
}

/** A file that failed while the others went on, or that there is something to say about. */
export interface Skipped extends Failure {
  name: string;
}

export interface Progress {
  text: string;
  /** From 0 to 1, where that is known. */
  fraction?: number | undefined;
}

export type Report = (progress: Progress) => void;

export interface OpenRequest {
  secret: File | undefined;
  pictures: File[];
  key: File | undefined;
  passphrase: string;
}

export interface Photo extends Item {
  quality: "exact" | "approximate" | "unconfirmed" | "preview";
}

export interface Opened {
  photos: Photo[];
  skipped: Skipped[];
}

export interface SendRequest {
  photos: File[];
  lock: { passphrase: string } | { recipients: string };
  fit: number | undefined;
  isSealed: boolean;
}

export interface Sent {
  pictures: Item[];
  secret: Blob;
  skipped: Skipped[];
  /** What the sender should know of photos that were taken, and of the keys. */
  remarks: Skipped[];
}

export interface Converted extends Item {
  /** The size of the file that was given. */
  before: number;
  isRestored: boolean;
}

/** Each job takes a request and a {@link Report}. */
export type Jobs = typeof import("./worker/main.js").JOBS;

export type Reply = { progress: Progress } | { result: unknown } | { failure: Failure };
