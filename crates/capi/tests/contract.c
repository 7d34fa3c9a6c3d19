/* What the header promises of every call, and the numbers that built programs hold. */
#include "check.h"

#define BAD(call, words) FAILS(call, JPAK_ERROR_BAD_ARGUMENT, words)
#define NAMED(status, number, name) CHECK(status == number && !strcmp(jpak_status_name(status), name))

static const uint8_t in[1];

static ptrdiff_t write_nothing(void *context, const uint8_t *data, size_t length) {
    return (void)context, (void)data, (void)length, -1;
}

static ptrdiff_t read_nothing(void *context, uint8_t *into, size_t capacity) {
    return (void)context, (void)into, (void)capacity, -1;
}

static ptrdiff_t read_at(void *context, uint8_t *into, size_t capacity, uint64_t offset) {
    memcpy(into, ((bytes *)context)->data + offset, capacity);
    return capacity;
}

static void numbers_and_layouts_stay(void) {
    NAMED(JPAK_OK, 0, "ok");
    NAMED(JPAK_ERROR_IO, 1, "io");
    NAMED(JPAK_ERROR_NOT_AN_ARCHIVE, 2, "not_an_archive");
    NAMED(JPAK_ERROR_CUT_SHORT, 3, "cut_short");
    NAMED(JPAK_ERROR_DAMAGED, 4, "damaged");
    NAMED(JPAK_ERROR_NEWER_VERSION, 5, "newer_version");
    NAMED(JPAK_ERROR_NEEDS_DICTIONARY, 6, "needs_dictionary");
    NAMED(JPAK_ERROR_BAD_DICTIONARY, 7, "bad_dictionary");
    NAMED(JPAK_ERROR_LIMIT, 8, "limit");
    NAMED(JPAK_ERROR_MISMATCH, 9, "mismatch");
    NAMED(JPAK_ERROR_CANCELLED, 10, "cancelled");
    NAMED(JPAK_ERROR_BAD_JPEG, 11, "bad_jpeg");
    NAMED(JPAK_ERROR_UNWRITABLE, 13, "unwritable");
    NAMED(JPAK_ERROR_BAD_ARGUMENT, -1, "bad_argument");
    NAMED(JPAK_ERROR_OUT_OF_MEMORY, -2, "out_of_memory");
    NAMED(JPAK_ERROR_INTERNAL, -3, "internal");
    CHECK(!strcmp(jpak_status_name(INT32_MIN), "other"));

    CHECK(JPAK_OPTION_METHOD == 1 && JPAK_OPTION_THREADS == 2 && JPAK_OPTION_VERIFY == 3);
    CHECK(JPAK_OPTION_RECOVERY == 4 && JPAK_RECOVERY_STANDARD == 0x7FFFFFFF);
    CHECK(JPAK_OPTION_MAX_BYTES == 5 && JPAK_OPTION_MAX_STREAM_BYTES == 6);
    CHECK(JPAK_OPTION_MAX_PIXELS == 7 && JPAK_OPTION_MAX_MEMORY == 8 && JPAK_OPTION_ANY == 9);
    CHECK(JPAK_METHOD_STORED == 0 && JPAK_METHOD_DICT == 1 && JPAK_METHOD_THESIS == 2);
    CHECK(JPAK_METHOD_FAST == 3 && JPAK_METHOD_BALANCED == 4 && JPAK_METHOD_BEST == 5);

    const size_t word = sizeof(void *);
    CHECK(offsetof(jpak_info, original_bytes) == 0 && offsetof(jpak_info, original_checksum) == 8);
    CHECK(offsetof(jpak_info, recovery_bytes) == 16 && offsetof(jpak_info, dictionary_id) == 24);
    CHECK(offsetof(jpak_info, format) == 32 && offsetof(jpak_info, method) == 36);
    CHECK(offsetof(jpak_info, width) == 40 && offsetof(jpak_info, height) == 44);
    CHECK(offsetof(jpak_info, reason) == 48 && offsetof(jpak_info, pictures) >= 48 + word);
    CHECK(offsetof(jpak_info, pictures) <= 56 && offsetof(jpak_picture, pixels) == 0);
    CHECK(offsetof(jpak_picture, width) == word && offsetof(jpak_picture, height) == word + 4);
    CHECK(offsetof(jpak_picture, icc_profile) == word + 8);
    CHECK(offsetof(jpak_picture, icc_profile_length) == 2 * word + 8);
    CHECK(offsetof(jpak_picture, orientation) == 3 * word + 8);
    CHECK(offsetof(jpak_picture, incomplete) == 3 * word + 12);
    CHECK(jpak_version_number() == JPAK_VERSION_NUMBER && strchr(jpak_version(), '.'));
}

static void files_in_memory_refuse_null(void) {
    jpak_status (*const calls[])(const uint8_t *, size_t, const jpak_options *, uint8_t **,
                                 size_t *) = {jpak_compress, jpak_decompress, jpak_repair};
    for (size_t i = 0; i < sizeof calls / sizeof *calls; i++) {
        uint8_t unset, *out = &unset;
        size_t length = 1;
        BAD(calls[i](in, 1, NULL, NULL, &length), "`out` is NULL");
        BAD(calls[i](in, 1, NULL, &out, NULL), "`out_length` is NULL");
        CHECK(!out && !length);
        BAD(calls[i](NULL, 1, NULL, &out, &length), "`in` is NULL");
        BAD(calls[i](in, (size_t)-1, NULL, &out, &length), "`in` cannot have");
    }
    jpak_info *info;
    jpak_picture *picture;
    BAD(jpak_inspect(NULL, 1, NULL, &info), "`in`");
    BAD(jpak_inspect(in, 1, NULL, NULL), "`info`");
    BAD(jpak_decode(NULL, 1, NULL, &picture), "`in`");
    BAD(jpak_decode(in, 1, NULL, NULL), "`picture`");
    jpak_free(NULL, 9), jpak_info_free(NULL), jpak_picture_free(NULL);
}

static void options_refuse_null_and_nonsense(void) {
    jpak_options *options = with(JPAK_OPTION_VERIFY, 0);
    BAD(jpak_options_new(NULL), "`options`");
    BAD(jpak_options_copy(options, NULL), "`copy`");
    BAD(jpak_options_cancel(NULL), "`options`");
    BAD(jpak_options_add_dictionary(NULL, in, 1), "`options`");
    BAD(jpak_options_add_dictionary(options, NULL, 1), "`in`");
    BAD(jpak_options_set(NULL, JPAK_OPTION_THREADS, 1), "`options`");
    BAD(jpak_options_set(options, 9999, 1), "no option 9999");
    BAD(jpak_options_set(options, JPAK_OPTION_METHOD, JPAK_METHOD_STORED), "method");
    BAD(jpak_options_set(options, JPAK_OPTION_METHOD, (1ULL << 32) + 1), "method");
    BAD(jpak_options_set(options, JPAK_OPTION_THREADS, 1025), "threads");
    BAD(jpak_options_set(options, JPAK_OPTION_VERIFY, 2), "0 or 1");
    BAD(jpak_options_set(options, JPAK_OPTION_RECOVERY, 1000001), "recovery");
    OK(jpak_options_set(options, JPAK_OPTION_RECOVERY, 1000000));
    CHECK(strstr(jpak_error_message(), "1000001"));
    jpak_options_free(options), jpak_options_free(NULL);
}

static void streams_refuse_null(void) {
    uint8_t buffer[1];
    uint64_t length;
    size_t count;
    bool mended;

    jpak_writer *writer;
    BAD(jpak_writer_new(NULL, NULL, NULL, &writer), "`write`");
    BAD(jpak_writer_new(write_nothing, NULL, NULL, NULL), "`writer`");
    OK(jpak_writer_new(write_nothing, NULL, NULL, &writer));
    BAD(jpak_writer_write(NULL, in, 1), "`writer`");
    BAD(jpak_writer_write(writer, NULL, 1), "`in`");
    BAD(jpak_writer_finish(NULL), "`writer`");
    jpak_writer_free(writer), jpak_writer_free(NULL);

    jpak_reader *reader;
    BAD(jpak_reader_new(NULL, NULL, NULL, &reader), "`read`");
    BAD(jpak_reader_new(read_nothing, NULL, NULL, NULL), "`reader`");
    OK(jpak_reader_new(read_nothing, NULL, NULL, &reader));
    BAD(jpak_reader_read(NULL, buffer, 1, &count), "`reader`");
    BAD(jpak_reader_read(reader, NULL, 1, &count), "`buffer`");
    BAD(jpak_reader_read(reader, buffer, 1, NULL), "`count`");
    BAD(jpak_reader_mended(NULL, &mended), "`reader`");
    BAD(jpak_reader_mended(reader, NULL), "`mended`");
    jpak_reader_free(reader), jpak_reader_free(NULL);

    jpak_seekable *seekable;
    bytes archive = load("golden/v2/baseline.fast.jpak");
    BAD(jpak_seekable_new(NULL, NULL, 1, NULL, &seekable), "`read_at`");
    BAD(jpak_seekable_new(read_at, NULL, 1, NULL, NULL), "`seekable`");
    BAD(jpak_seekable_new(read_at, NULL, (uint64_t)-1, NULL, &seekable), "cannot have");
    OK(jpak_seekable_new(read_at, &archive, archive.length, NULL, &seekable));
    BAD(jpak_seekable_length(NULL, &length), "`seekable`");
    BAD(jpak_seekable_length(seekable, NULL), "`length`");
    BAD(jpak_seekable_read(NULL, buffer, 1, 0, &count), "`seekable`");
    BAD(jpak_seekable_read(seekable, NULL, 1, 0, &count), "`buffer`");
    BAD(jpak_seekable_read(seekable, buffer, 1, 0, NULL), "`count`");
    BAD(jpak_seekable_mended(NULL, &mended), "`seekable`");
    BAD(jpak_seekable_mended(seekable, NULL), "`mended`");
    jpak_seekable_free(seekable), jpak_seekable_free(NULL);
    free(archive.data);
}

int main(void) {
    CHECK(!strcmp(jpak_error_message(), ""));
    numbers_and_layouts_stay();
    files_in_memory_refuse_null();
    options_refuse_null_and_nonsense();
    streams_refuse_null();
}
