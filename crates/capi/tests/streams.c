/* Writers, readers and seekables, with callbacks that dawdle, fail and lie. */
#include <pthread.h>

#include "check.h"

static bytes jpeg, archive;
static uint8_t buffer[1 << 20];
static pthread_t caller;

/* A file that moves up to 1000 bytes a call. Once `is_broken`, each call returns `result`. */
typedef struct {
    bytes all;
    size_t position, moved;
    bool is_broken;
    ptrdiff_t result;
} file;

static size_t smaller(size_t one, size_t other) { return one < other ? one : other; }

static ptrdiff_t write_some(void *context, const uint8_t *data, size_t length) {
    file *to = context;
    CHECK(length > 0 && pthread_equal(caller, pthread_self()));
    if (to->is_broken) return to->result;
    append(&to->all, data, smaller(length, 1000));
    return smaller(length, 1000);
}

static ptrdiff_t read_some(void *context, uint8_t *into, size_t capacity) {
    file *from = context;
    CHECK(capacity > 0 && pthread_equal(caller, pthread_self()));
    if (from->is_broken) return from->result;
    size_t count = smaller(smaller(capacity, 1000), from->all.length - from->position);
    memcpy(into, from->all.data + from->position, count);
    from->position += count, from->moved += count;
    return count;
}

static ptrdiff_t read_some_at(void *context, uint8_t *into, size_t capacity, uint64_t offset) {
    file *from = context;
    CHECK(offset + capacity <= from->all.length);
    from->position = offset;
    return read_some(from, into, capacity);
}

static void a_short_stream_gets_the_same_archive(void) {
    file out = {0};
    jpak_writer *writer;
    jpak_options *options = with(JPAK_OPTION_METHOD, JPAK_METHOD_FAST);
    OK(jpak_options_set(options, JPAK_OPTION_THREADS, 3));
    OK(jpak_writer_new(write_some, &out, options, &writer));
    jpak_options_free(options);
    OK(jpak_writer_write(writer, NULL, 0));
    for (size_t at = 0; at < jpeg.length; at += 777)
        OK(jpak_writer_write(writer, jpeg.data + at, smaller(777, jpeg.length - at)));
    OK(jpak_writer_finish(writer));
    CHECK(same(archive, out.all.data, out.all.length));
    FAILS(jpak_writer_write(writer, jpeg.data, 1), JPAK_ERROR_BAD_ARGUMENT, "finished");
    FAILS(jpak_writer_finish(writer), JPAK_ERROR_BAD_ARGUMENT, "finished");
    jpak_writer_free(writer);
    free(out.all.data);
}

static void a_long_stream_flows_and_has_a_limit(void) {
    enum { BLOCKS = 40 };
    file out = {0};
    jpak_writer *writer;
    OK(jpak_writer_new(write_some, &out, NULL, &writer));
    for (int block = 0; block < BLOCKS; block++)
        OK(jpak_writer_write(writer, memset(buffer, block, sizeof buffer), sizeof buffer));
    CHECK(out.all.length > 0);
    OK(jpak_writer_finish(writer));
    jpak_writer_free(writer);

    size_t count;
    jpak_reader *reader;
    jpak_options *options = with(JPAK_OPTION_MAX_BYTES, 16 << 20);
    OK(jpak_reader_new(read_some, &out, options, &reader));
    for (int block = 0; block < BLOCKS; block++) {
        OK(jpak_reader_read(reader, buffer, sizeof buffer, &count));
        CHECK(count == sizeof buffer && *buffer == block && !memcmp(buffer, buffer + 1, count - 1));
    }
    OK(jpak_reader_read(reader, buffer, sizeof buffer, &count));
    CHECK(count == 0);
    jpak_reader_free(reader);

    jpak_status status;
    out.position = 0;
    OK(jpak_options_set(options, JPAK_OPTION_MAX_STREAM_BYTES, 20 << 20));
    OK(jpak_reader_new(read_some, &out, options, &reader));
    do status = jpak_reader_read(reader, buffer, sizeof buffer, &count);
    while (status == JPAK_OK && count > 0);
    CHECK(status == JPAK_ERROR_LIMIT);
    jpak_reader_free(reader);
    jpak_options_free(options);
    free(out.all.data);
}

/* Reads the whole archive in both ways, and each must say whether it mended anything. */
static void read_all(bool is_damaged) {
    file in = {.all = archive};
    jpak_options *options = with(JPAK_OPTION_THREADS, 3);
    jpak_reader *reader;
    jpak_seekable *seekable;
    size_t count;
    bool mended;

    OK(jpak_reader_new(read_some, &in, options, &reader));
    FAILS(jpak_reader_mended(reader, &mended), JPAK_ERROR_BAD_ARGUMENT, "end");
    OK(jpak_reader_read(reader, buffer, 5, &count));
    OK(jpak_reader_read(reader, buffer + 5, sizeof buffer - 5, &count));
    OK(jpak_reader_mended(reader, &mended));
    CHECK(same(jpeg, buffer, 5 + count) && mended == is_damaged);

    OK(jpak_seekable_new(read_some_at, &in, archive.length, options, &seekable));
    OK(jpak_seekable_read(seekable, buffer, sizeof buffer, 0, &count));
    OK(jpak_seekable_mended(seekable, &mended));
    CHECK(same(jpeg, buffer, count) && mended == is_damaged);
    jpak_options_free(options);
    jpak_reader_free(reader);
    jpak_seekable_free(seekable);
}

static void damage_is_mended_and_reported(void) {
    read_all(false);
    archive.data[20000] ^= 4;
    read_all(true);
    archive.data[20000] ^= 4;
}

static void ranges_take_only_what_they_need(void) {
    file in = {.all = archive};
    jpak_seekable *seekable;
    uint64_t length;
    size_t count;
    OK(jpak_seekable_new(read_some_at, &in, archive.length, NULL, &seekable));
    OK(jpak_seekable_length(seekable, &length));
    CHECK(length == jpeg.length);
    const uint64_t offsets[] = {length - 50, 30000, 0, length, length + 1, UINT64_MAX};
    for (size_t i = 0; i < sizeof offsets / sizeof *offsets; i++) {
        OK(jpak_seekable_read(seekable, buffer, 100, offsets[i], &count));
        size_t start = offsets[i] < length ? offsets[i] : length;
        CHECK(same((bytes){jpeg.data + start, smaller(100, length - start)}, buffer, count));
        CHECK(i > 0 || in.moved < archive.length * 3 / 4);
    }
    jpak_seekable_free(seekable);

    /* A failure of the callback passes. */
    OK(jpak_seekable_new(read_some_at, &in, archive.length, NULL, &seekable));
    in.is_broken = true, in.result = -5;
    FAILS(jpak_seekable_read(seekable, buffer, 100, 30000, &count), JPAK_ERROR_IO, "-5");
    in.is_broken = false;
    OK(jpak_seekable_read(seekable, buffer, 100, 30000, &count));
    CHECK(same((bytes){jpeg.data + 30000, 100}, buffer, count));
    jpak_seekable_free(seekable);
}

static void a_cut_stream_is_no_end(void) {
    file in = {.all = {archive.data, archive.length / 2}};
    jpak_reader *reader;
    size_t count;
    OK(jpak_reader_new(read_some, &in, NULL, &reader));
    CHECK(jpak_reader_read(reader, buffer, sizeof buffer, &count) == JPAK_ERROR_CUT_SHORT);
    FAILS(jpak_reader_read(reader, buffer, sizeof buffer, &count), JPAK_ERROR_IO, "earlier");
    jpak_reader_free(reader);
}

static void bad_callbacks_are_named(void) {
    const ptrdiff_t results[] = {-28, PTRDIFF_MAX, 0};
    for (size_t i = 0; i < sizeof results / sizeof *results; i++) {
        file broken = {.all = archive, .is_broken = true, .result = results[i]};
        char words[64];
        snprintf(words, sizeof words, "callback returned %td ", results[i]);

        jpak_writer *writer;
        OK(jpak_writer_new(write_some, &broken, NULL, &writer));
        FAILS(jpak_writer_finish(writer), JPAK_ERROR_IO, words);
        jpak_writer_free(writer);

        /* To these, 0 is an empty file. */
        jpak_status expected = results[i] ? JPAK_ERROR_IO : JPAK_ERROR_NOT_AN_ARCHIVE;
        if (!results[i]) strcpy(words, "archive");
        jpak_reader *reader;
        jpak_seekable *seekable;
        size_t count;
        OK(jpak_reader_new(read_some, &broken, NULL, &reader));
        FAILS(jpak_reader_read(reader, buffer, 1, &count), expected, words);
        jpak_reader_free(reader);
        FAILS(jpak_seekable_new(read_some_at, &broken, archive.length, NULL, &seekable), expected, words);
        CHECK(!seekable);
    }
}

int main(void) {
    caller = pthread_self();
    jpak_options *options = with(JPAK_OPTION_METHOD, JPAK_METHOD_FAST);
    jpeg = load("astronaut-large.jpg");
    archive = compressed(jpeg, options);
    jpak_options_free(options);
    a_short_stream_gets_the_same_archive();
    a_long_stream_flows_and_has_a_limit();
    damage_is_mended_and_reported();
    ranges_take_only_what_they_need();
    a_cut_stream_is_no_end();
    bad_callbacks_are_named();
    free(archive.data), free(jpeg.data);
}
