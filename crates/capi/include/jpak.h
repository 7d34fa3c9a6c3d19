/*
 * jpak shrinks JPEGs, and gives back the exact bytes.
 * SPDX-License-Identifier: MIT OR Apache-2.0
 *
 *     uint8_t *archive;
 *     size_t length;
 *     if (jpak_compress(jpeg, jpeg_length, NULL, &archive, &length) != JPAK_OK)
 *         errx(1, "%s", jpak_error_message());
 *     fwrite(archive, 1, length, file);
 *     jpak_free(archive, length);
 *
 * Build with `cc program.c $(pkg-config --cflags --libs jpak)`. Nothing needs setting up.
 *
 * For                             Use
 *   A file in memory              jpak_compress, jpak_decompress, jpak_repair, jpak_inspect
 *   A stream of any length        jpak_writer, jpak_reader
 *   Ranges of the original        jpak_seekable
 *   Pixels                        jpak_decode
 *   Methods, limits, threads,
 *   dictionaries and cancelling   jpak_options
 *
 * Errors. A call that can fail returns a jpak_status, and jpak_error_message tells the cause. A
 * call that fails sets its results to NULL or 0, unless it says otherwise. The library never
 * prints, and any bytes are safe to give it.
 *
 * Memory. A call needs 256 kB of stack, which is more than musl gives a thread by default. The calls
 * that take a whole file first ask the system for what it should need. If an allocation fails all
 * the same, or in a stream, the process is aborted.
 *
 * Pointers. NULL is JPAK_ERROR_BAD_ARGUMENT, with four exceptions: `options` that a call only
 * reads, where it stands for the defaults; bytes whose length is 0; a callback's `context`; and
 * the functions that free, which ignore it. Any other pointer must be valid, for the length that
 * comes with it. The library keeps none after the call, but for callbacks and their contexts.
 *
 * Ownership. Release what the library gives you with the function named for it, never with free().
 *
 * Threads. Any number of threads may call the library at once, and share one jpak_options while
 * none changes it. A writer, a reader or a seekable may move between threads, but serves one at a
 * time. The library starts threads only if JPAK_OPTION_THREADS asks for them.
 *
 * Callbacks. They run only on the thread that calls their object, and only during that call. They
 * may use the library, but not that object. They must return: no exception and no longjmp.
 *
 * Compatibility. A program built with this header works with every later libjpak.so.1. Later
 * versions may add functions, statuses, options and methods, and fields at the ends of jpak_info
 * and jpak_picture, which is why only the library allocates those.
 */

#ifndef JPAK_H
#define JPAK_H

/* Written by cbindgen from crates/capi/src. Make changes there. */

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/**
 * The value of `JPAK_OPTION_RECOVERY` for an archive that will be the only copy. It costs 0.4 to
 * 1%, and one of 500 kB or more then outlasts the loss of any 4096 bytes in a row. One under
 * 70 kB gets none.
 */
#define JPAK_RECOVERY_STANDARD 2147483647

/**
 * The version of this header: 10000 times the major number, 100 times the minor, and the patch.
 */
#define JPAK_VERSION_NUMBER 101

/**
 * How to compress and restore. One set serves any number of calls and threads. A writer, a reader
 * or a seekable takes what it needs when it is made, so the options may be freed before it.
 */
typedef struct jpak_options jpak_options;

/**
 * Gives the original of an archive from start to end, in bounded memory.
 *
 * It holds one picture or 4 MiB of the original, and gives out none of it before that has passed
 * its checksum. It mends damage on the way, for which it keeps up to 48 MiB of the archive.
 */
typedef struct jpak_reader jpak_reader;

/**
 * Gives any range of an archive's original.
 *
 * A read takes from the archive and decodes only the stripes under it, and keeps those until it
 * moves on to another picture. An arithmetic or lossless JPEG, or an archive of format 1, is
 * restored a picture at a time. Damage is mended in memory. If it is beyond repair, the ranges
 * that are intact can still be read.
 */
typedef struct jpak_seekable jpak_seekable;

/**
 * Makes one archive of all that is written to it, in bounded memory.
 *
 * It holds the first 32 MiB, and a file no longer than that gets the archive that `jpak_compress`
 * makes. From then on it holds one picture or 13 MiB, and with recovery data 48 MiB more. With
 * `JPAK_OPTION_ANY` it holds 32 MiB throughout.
 */
typedef struct jpak_writer jpak_writer;

/**
 * `JPAK_OK`, or one of the `JPAK_ERROR_` numbers, which are the same in every release. Take any
 * number that you do not know for a failure too.
 */
typedef int32_t jpak_status;

/**
 * One of the `JPAK_METHOD_` numbers.
 */
typedef uint32_t jpak_method;

/**
 * What an archive holds. Only `jpak_inspect` makes one, and it is not to be changed.
 */
typedef struct {
  /**
   * The length of the original.
   */
  uint64_t original_bytes;
  /**
   * Its XXH3-64 hash.
   */
  uint64_t original_checksum;
  /**
   * How many bytes of the archive are recovery data.
   */
  uint64_t recovery_bytes;
  /**
   * The dictionary that it needs, or 0 for none. The command shows an id as "%016" PRIx64.
   */
  uint64_t dictionary_id;
  /**
   * The version of the archive's format.
   */
  uint32_t format;
  /**
   * How its pictures are coded.
   */
  jpak_method method;
  /**
   * The width of the main picture, as it is stored. It is 0 if the original is no JPEG, or if
   * the options lack the dictionary or the limits to read its header.
   */
  uint32_t width;
  /**
   * Its height, likewise.
   */
  uint32_t height;
  /**
   * For `JPAK_METHOD_STORED`, a stable word for why, such as "not_jpeg", "unreadable", "limit"
   * or "smaller". Otherwise NULL.
   */
  const char *reason;
  /**
   * How many pictures `JPAK_OPTION_ANY` found inside the original, or 0 if it is no container.
   */
  uint64_t pictures;
} jpak_info;

/**
 * A decoded picture. Only `jpak_decode` makes one. You may change its pixels, but not its fields.
 */
typedef struct {
  /**
   * The rows from the top, with no padding. A pixel is three bytes: red, green and blue.
   */
  uint8_t *pixels;
  /**
   * Pixels in a row, from 1 to 65535.
   */
  uint32_t width;
  /**
   * Rows, likewise.
   */
  uint32_t height;
  /**
   * The ICC profile that the pixels are in, or NULL if the JPEG has none for RGB.
   */
  const uint8_t *icc_profile;
  /**
   * Its length.
   */
  size_t icc_profile_length;
  /**
   * How to turn the pixels to show them, from 1 to 8 as in Exif. 1 leaves them as they are.
   */
  uint32_t orientation;
  /**
   * Whether the JPEG itself is cut off or damaged, and was decoded only as far as it goes.
   */
  bool incomplete;
} jpak_picture;

/**
 * One of the `JPAK_OPTION_` numbers.
 */
typedef uint32_t jpak_option;

/**
 * Takes from 1 to `length` bytes, and returns how many, as `write` does. It is called again for
 * the rest. To fail, it returns a negative number, which the error message quotes.
 */
typedef ptrdiff_t (*jpak_write_fn)(void *context, const uint8_t *bytes, size_t length);

/**
 * Puts the next 1 to `capacity` bytes in `buffer`, and returns how many, as `read` does. It
 * returns 0 at the end. To fail, it returns a negative number, which the error message quotes.
 */
typedef ptrdiff_t (*jpak_read_fn)(void *context, uint8_t *buffer, size_t capacity);

/**
 * As `jpak_read_fn`, for the bytes from `offset` on, as `pread` does. It is never asked for any
 * beyond the archive's length.
 */
typedef ptrdiff_t (*jpak_read_at_fn)(void *context,
                                     uint8_t *buffer,
                                     size_t capacity,
                                     uint64_t offset);

/**
 * The status of success.
 */
#define JPAK_OK 0

/**
 * A callback failed, or an earlier call on the same stream did.
 */
#define JPAK_ERROR_IO 1

/**
 * The bytes are some other kind of file.
 */
#define JPAK_ERROR_NOT_AN_ARCHIVE 2

/**
 * The end of the archive is missing.
 */
#define JPAK_ERROR_CUT_SHORT 3

/**
 * The archive is not as it was written.
 */
#define JPAK_ERROR_DAMAGED 4

/**
 * The archive uses something that this version does not know.
 */
#define JPAK_ERROR_NEWER_VERSION 5

/**
 * The archive's dictionary is not among the options.
 */
#define JPAK_ERROR_NEEDS_DICTIONARY 6

/**
 * A dictionary's file cannot be read.
 */
#define JPAK_ERROR_BAD_DICTIONARY 7

/**
 * The file is beyond a limit.
 */
#define JPAK_ERROR_LIMIT 8

/**
 * What came back is not the original, which points at faulty hardware.
 */
#define JPAK_ERROR_MISMATCH 9

/**
 * `jpak_options_cancel` stopped the work.
 */
#define JPAK_ERROR_CANCELLED 10

/**
 * Pixels were wanted, and there is no JPEG that can be read.
 */
#define JPAK_ERROR_BAD_JPEG 11

/**
 * The picture's components have no known meaning, so it cannot be given as RGB.
 */
#define JPAK_ERROR_UNWRITABLE 13

/**
 * The call is wrong: a null pointer, an unknown option, or a value out of range.
 */
#define JPAK_ERROR_BAD_ARGUMENT -1

/**
 * The system does not give the memory that the file is estimated to need.
 */
#define JPAK_ERROR_OUT_OF_MEMORY -2

/**
 * A bug in jpak stopped the call. Free the writer, reader or seekable that it was made on.
 */
#define JPAK_ERROR_INTERNAL -3

/**
 * Option: how pictures are coded, as one of the `JPAK_METHOD_` numbers. Restoring needs none.
 */
#define JPAK_OPTION_METHOD 1

/**
 * Option: the threads that work on a file, up to 1024, or 0 for one on each core. The default is
 * 1, the caller's alone. Any others are a pool that starts when a picture first needs it, and
 * ends with the last object that shares it. A child of `fork` must neither use nor free those.
 */
#define JPAK_OPTION_THREADS 2

/**
 * Option: 1, the default, to restore and compare each archive as it is made, or 0 not to.
 */
#define JPAK_OPTION_VERIFY 3

/**
 * Option: recovery data, in millionths of the archive's size up to 1000000, or
 * `JPAK_RECOVERY_STANDARD`. It mends one run of damage of nearly its own size. The default is 0.
 */
#define JPAK_OPTION_RECOVERY 4

/**
 * Option: the longest original that is held in memory, and the longest picture in a stream. The
 * default is 4 GiB, or 256 MiB where addresses have 32 bits.
 */
#define JPAK_OPTION_MAX_BYTES 5

/**
 * Option: the longest original of any kind. By default there is no limit, so set one for streams
 * that you do not trust.
 */
#define JPAK_OPTION_MAX_STREAM_BYTES 6

/**
 * Option: the most pixels in a picture, 2^30 by default. Compressing stores a larger one as plain
 * bytes, and restoring refuses an archive in which one is modelled.
 */
#define JPAK_OPTION_MAX_PIXELS 7

/**
 * Option: the most bytes of picture in memory at once, with the same effect. The default is
 * 3 GiB, or 512 MiB where addresses have 32 bits.
 */
#define JPAK_OPTION_MAX_MEMORY 8

/**
 * Option: 1 to look for JPEGs inside a file of any kind, such as a PDF or a ZIP. With the default,
 * 0, what is no JPEG is stored. Restoring such an archive as a stream may take a temporary file.
 */
#define JPAK_OPTION_ANY 9

/**
 * No method: the file went through a general compressor. Only `jpak_info` has this.
 */
#define JPAK_METHOD_STORED 0

/**
 * The fastest method.
 */
#define JPAK_METHOD_DICT 1

/**
 * A method for research, which saves the least.
 */
#define JPAK_METHOD_THESIS 2

/**
 * Smaller than `JPAK_METHOD_DICT`, and slower.
 */
#define JPAK_METHOD_FAST 3

/**
 * Smaller again, and slower. It is the default.
 */
#define JPAK_METHOD_BALANCED 4

/**
 * The smallest, and several times slower.
 */
#define JPAK_METHOD_BEST 5

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

/**
 * The cause of this thread's latest failure, as a line of English in UTF-8, or "" if it has had
 * none. The string lasts until another call fails on this thread, or the thread ends. Its wording
 * may change between releases.
 */
const char *jpak_error_message(void);

/**
 * The word for a status, such as "cut_short", as a static string. It is the same in every
 * release, and in the command's JSON. A number that is no status has "other".
 */
const char *jpak_status_name(jpak_status status);

/**
 * Makes an archive of the `length` bytes at `in`. Pass `*out` and `*out_length` to `jpak_free`.
 *
 * Any bytes will do: what is no JPEG, or none that can be modelled within the limits, goes
 * through a general compressor. By default the archive is restored and compared before it is
 * returned. It is the same on every processor, and for any number of threads.
 */
jpak_status jpak_compress(const uint8_t *in,
                          size_t length,
                          const jpak_options *options,
                          uint8_t **out,
                          size_t *out_length);

/**
 * Restores the original from the archive at `in`. Pass `*out` and `*out_length` to `jpak_free`.
 *
 * It refuses an archive that is damaged in any way. After `JPAK_ERROR_DAMAGED`,
 * `JPAK_ERROR_CUT_SHORT` or `JPAK_ERROR_NOT_AN_ARCHIVE`, `jpak_repair` is worth a try.
 */
jpak_status jpak_decompress(const uint8_t *in,
                            size_t length,
                            const jpak_options *options,
                            uint8_t **out,
                            size_t *out_length);

/**
 * Gives the archive at `in` as it was written, once the original's checksum has proved that.
 * Pass `*out` and `*out_length` to `jpak_free`.
 *
 * Any archive outlasts a flipped bit, and one made with `JPAK_OPTION_RECOVERY` far more. One that
 * is intact comes back as it is, and one beyond repair fails as in `jpak_decompress`.
 */
jpak_status jpak_repair(const uint8_t *in,
                        size_t length,
                        const jpak_options *options,
                        uint8_t **out,
                        size_t *out_length);

/**
 * Releases the result of one of the three functions above. `out_length` must be the length that
 * came with it. Even an empty result is not NULL, and needs this.
 */
void jpak_free(uint8_t *out, size_t out_length);

/**
 * Checks the archive at `in` against its own checksums, and describes it. It decodes no picture.
 * Pass `*info` to `jpak_info_free`.
 */
jpak_status jpak_inspect(const uint8_t *in,
                         size_t length,
                         const jpak_options *options,
                         jpak_info **info);

/**
 * Releases a description, with its `reason`.
 */
void jpak_info_free(jpak_info *info);

/**
 * Decodes the main picture of the archive at `in`, or of a plain JPEG. Pass `*picture` to
 * `jpak_picture_free`.
 *
 * It reads every JPEG process. Grey, CMYK and deeper samples become 8-bit RGB. The orientation
 * and the colour profile are reported, and not applied. It refuses damage as `jpak_decompress`
 * does, and a picture beyond the limits.
 */
jpak_status jpak_decode(const uint8_t *in,
                        size_t length,
                        const jpak_options *options,
                        jpak_picture **picture);

/**
 * Releases a picture, with its pixels and its profile.
 */
void jpak_picture_free(jpak_picture *picture);

/**
 * Makes the default options. Pass `*options` to `jpak_options_free`.
 */
jpak_status jpak_options_new(jpak_options **options);

/**
 * Sets one option. One that this version does not know, or a value out of its range, is
 * `JPAK_ERROR_BAD_ARGUMENT` and changes nothing.
 */
jpak_status jpak_options_set(jpak_options *options, jpak_option option, uint64_t value);

/**
 * Adds a dictionary, from the bytes of a file that `jpak train` wrote. Restoring picks the one
 * that each archive names. Compressing uses the last one added, wherever that gives a smaller
 * archive, which then cannot be restored without it.
 */
jpak_status jpak_options_add_dictionary(jpak_options *options, const uint8_t *in, size_t length);

/**
 * Ends all work with these options, now and later, with `JPAK_ERROR_CANCELLED`. That includes the
 * writers, readers and seekables made with them. Call it from any thread, while others use the
 * options. The work stops before its next stripe, a band of the picture. The defaults cannot be
 * cancelled, so NULL is an error.
 */
jpak_status jpak_options_cancel(const jpak_options *options);

/**
 * Makes a cheap copy, which shares the dictionaries and the threads, but is cancelled on its own.
 * A server can so stop one request. Pass `*copy` to `jpak_options_free`.
 */
jpak_status jpak_options_copy(const jpak_options *options, jpak_options **copy);

/**
 * Releases options that no call is using.
 */
void jpak_options_free(jpak_options *options);

/**
 * Makes a writer that gives its archive to `write`. Pass `*writer` to `jpak_writer_free`.
 */
jpak_status jpak_writer_new(jpak_write_fn write,
                            void *context,
                            const jpak_options *options,
                            jpak_writer **writer);

/**
 * Takes all of the next `length` bytes of the original. After a failure, discard the archive.
 */
jpak_status jpak_writer_write(jpak_writer *writer, const uint8_t *in, size_t length);

/**
 * Writes the rest of the archive, which is whole only if this succeeds. The writer can then only
 * be freed.
 */
jpak_status jpak_writer_finish(jpak_writer *writer);

/**
 * Releases a writer, finished or not. It writes nothing.
 */
void jpak_writer_free(jpak_writer *writer);

/**
 * Makes a reader that takes its archive from `read`. Pass `*reader` to `jpak_reader_free`.
 */
jpak_status jpak_reader_new(jpak_read_fn read,
                            void *context,
                            const jpak_options *options,
                            jpak_reader **reader);

/**
 * Fills `buffer` with the next bytes of the original, and sets `*count` to their number. The rest
 * of `buffer` may be zeroed.
 *
 * Success with fewer than `capacity` is the end, and only that proves the whole original. After a
 * failure, `*count` bytes are still good, but the reader gives no more.
 */
jpak_status jpak_reader_read(jpak_reader *reader, uint8_t *buffer, size_t capacity, size_t *count);

/**
 * Tells whether the archive was damaged and had to be mended, so that its copy should be repaired
 * or replaced. Before the reader has come to the end, it is `JPAK_ERROR_BAD_ARGUMENT`.
 */
jpak_status jpak_reader_mended(const jpak_reader *reader, bool *mended);

/**
 * Releases a reader, at any point.
 */
void jpak_reader_free(jpak_reader *reader);

/**
 * Opens the archive of `length` bytes that `read_at` gives, and reads a few of its headers. Pass
 * `*seekable` to `jpak_seekable_free`.
 */
jpak_status jpak_seekable_new(jpak_read_at_fn read_at,
                              void *context,
                              uint64_t length,
                              const jpak_options *options,
                              jpak_seekable **seekable);

/**
 * Gives the length of the original.
 */
jpak_status jpak_seekable_length(const jpak_seekable *seekable, uint64_t *length);

/**
 * Fills `buffer` with the original from `offset` on, and sets `*count` to the number of bytes.
 * The rest of `buffer` may be zeroed.
 *
 * Success with fewer than `capacity` is the end. After a failure, `*count` bytes are still good,
 * and other reads may succeed.
 */
jpak_status jpak_seekable_read(jpak_seekable *seekable,
                               uint8_t *buffer,
                               size_t capacity,
                               uint64_t offset,
                               size_t *count);

/**
 * Tells whether it has met damage and mended it so far.
 */
jpak_status jpak_seekable_mended(const jpak_seekable *seekable, bool *mended);

/**
 * Releases a seekable.
 */
void jpak_seekable_free(jpak_seekable *seekable);

/**
 * The version of the library that is running, as `JPAK_VERSION_NUMBER` counts it.
 */
uint32_t jpak_version_number(void);

/**
 * The same as a static string, such as "1.2.3".
 */
const char *jpak_version(void);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* JPAK_H */
