/* Too little memory is an error, after which the library works. No sanitizer can run so tight. */
#include <sys/resource.h>

#include "check.h"

int main(void) {
    bytes jpeg = load("astronaut.jpg"), archive = compressed(jpeg, NULL);
    bytes long_archive = load("golden/v2/baseline.tail33.recovery.jpak");
    bytes wide = load("astronaut.jpg"), zeros = {calloc(16, 1 << 20), 16 << 20};
    CHECK(zeros.data);
    /* Its frame header now declares 4096 by 4096 pixels. */
    uint8_t *frame = wide.data;
    while (frame[0] != 0xFF || frame[1] != 0xC0) frame++;
    frame[5] = frame[7] = 16;

    struct rlimit limit = {48 << 20, 48 << 20};
    CHECK(setrlimit(RLIMIT_DATA, &limit) == 0);
    uint8_t *out;
    size_t length;
    jpak_picture *picture;
    FAILS(jpak_compress(zeros.data, zeros.length, NULL, &out, &length), JPAK_ERROR_OUT_OF_MEMORY, "bytes");
    FAILS(restore(long_archive, NULL, jpeg), JPAK_ERROR_OUT_OF_MEMORY, "bytes");
    FAILS(jpak_decode(wide.data, wide.length, NULL, &picture), JPAK_ERROR_OUT_OF_MEMORY, "bytes");
    OK(restore(archive, NULL, jpeg));
}
