/* Compresses a file in memory, and restores it.
 *
 *     cc shrink.c $(pkg-config --cflags --libs jpak) -o shrink && ./shrink photo.jpg
 */
#include <err.h>
#include <jpak.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void check(jpak_status status) {
    if (status != JPAK_OK) errx(1, "%s (%s)", jpak_error_message(), jpak_status_name(status));
}

static uint8_t *read_file(const char *path, size_t *length) {
    FILE *file = fopen(path, "rb");
    long end = file && fseek(file, 0, SEEK_END) == 0 ? ftell(file) : -1;
    uint8_t *bytes = end < 0 ? NULL : malloc((size_t)end + 1);
    if (!bytes) err(1, "%s", path);
    rewind(file);
    *length = fread(bytes, 1, end, file);
    if (ferror(file) || fclose(file) != 0) err(1, "%s", path);
    return bytes;
}

int main(int argc, char **argv) {
    if (argc != 2) errx(2, "usage: shrink FILE");
    size_t length, archive_length, restored_length;
    uint8_t *file = read_file(argv[1], &length), *archive, *restored;

    jpak_options *options;
    check(jpak_options_new(&options));
    check(jpak_options_set(options, JPAK_OPTION_THREADS, 0));
    check(jpak_compress(file, length, options, &archive, &archive_length));
    check(jpak_decompress(archive, archive_length, options, &restored, &restored_length));
    if (restored_length != length || memcmp(restored, file, length) != 0) errx(1, "other bytes");
    printf("%zu bytes became %zu, and came back\n", length, archive_length);

    jpak_free(restored, restored_length);
    jpak_free(archive, archive_length);
    jpak_options_free(options);
    free(file);
}
