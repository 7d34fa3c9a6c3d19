// `cargo xtask web` writes the file that this describes.

/** Loads each model's files, by its index. There is a hole for the one that the modules hold. */
declare const loaders: (() => Promise<{ packed: string }>)[];
export default loaders;
