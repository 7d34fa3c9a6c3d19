/* What the tests share. They run in a folder that has a copy of testdata/. */
#ifndef CHECK_H
#define CHECK_H

#include <jpak.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CHECK(condition)                                                                  \
    do {                                                                                  \
        if (!(condition)) {                                                               \
            fprintf(stderr, "%s:%d: not true: %s\nThe last error: %s\n", __FILE__,        \
                    __LINE__, #condition, jpak_error_message());                          \
            exit(1);                                                                      \
        }                                                                                 \
    } while (0)

#define OK(call) CHECK((call) == JPAK_OK)

/* The call fails with this status, and its message has these words. */
#define FAILS(call, status, words) CHECK((call) == (status) && strstr(jpak_error_message(), words))

/* Bytes from malloc. */
typedef struct {
    uint8_t *data;
    size_t length;
} bytes;

static inline void append(bytes *to, const void *data, size_t length) {
    to->data = (uint8_t *)realloc(to->data, to->length + length + 1);
    CHECK(to->data);
    memcpy(to->data + to->length, data, length);
    to->length += length;
}

static inline bytes load(const char *name) {
    char path[256], block[1 << 14];
    snprintf(path, sizeof path, "testdata/%s", name);
    FILE *file = fopen(path, "rb");
    CHECK(file);
    bytes all = {NULL, 0};
    for (size_t count; (count = fread(block, 1, sizeof block, file)) > 0;)
        append(&all, block, count);
    CHECK(!ferror(file) && fclose(file) == 0);
    return all;
}

static inline bool same(bytes one, const uint8_t *other, size_t length) {
    return one.length == length && memcmp(one.data, other, length) == 0;
}

static inline jpak_options *with(jpak_option option, uint64_t value) {
    jpak_options *options;
    OK(jpak_options_new(&options));
    OK(jpak_options_set(options, option, value));
    return options;
}

static inline bytes compressed(bytes file, const jpak_options *options) {
    uint8_t *out;
    size_t length;
    bytes archive = {NULL, 0};
    OK(jpak_compress(file.data, file.length, options, &out, &length));
    append(&archive, out, length);
    jpak_free(out, length);
    return archive;
}

/* The status of restoring an archive. If it succeeds, the result must be `file`. */
static inline jpak_status restore(bytes archive, const jpak_options *options, bytes file) {
    uint8_t unset, *out = &unset;
    size_t length = 1;
    jpak_status status = jpak_decompress(archive.data, archive.length, options, &out, &length);
    CHECK(status == JPAK_OK ? same(file, out, length) : !out && !length);
    jpak_free(out, length);
    return status;
}

#endif
