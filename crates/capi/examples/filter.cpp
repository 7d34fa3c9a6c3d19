// Compresses standard input to standard output, or restores it with -d, in bounded memory.
//
//     c++ filter.cpp $(pkg-config --cflags --libs jpak) -o filter && ./filter <photo.jpg >photo.jpak
#include <jpak.h>

#include <cstdio>
#include <memory>
#include <stdexcept>
#include <string>

static uint8_t block[1 << 16];

static void check(jpak_status status) {
    if (status != JPAK_OK) throw std::runtime_error(jpak_error_message());
}

static ptrdiff_t read_from(void *file, uint8_t *buffer, size_t capacity) noexcept {
    size_t count = std::fread(buffer, 1, capacity, static_cast<std::FILE *>(file));
    return std::ferror(static_cast<std::FILE *>(file)) ? -1 : ptrdiff_t(count);
}

static ptrdiff_t write_to(void *file, const uint8_t *bytes, size_t length) noexcept {
    size_t count = std::fwrite(bytes, 1, length, static_cast<std::FILE *>(file));
    return count < length ? -1 : ptrdiff_t(count);
}

static void compress() {
    jpak_writer *writer;
    check(jpak_writer_new(write_to, stdout, nullptr, &writer));
    std::unique_ptr<jpak_writer, decltype(&jpak_writer_free)> owner(writer, jpak_writer_free);
    while (ptrdiff_t count = read_from(stdin, block, sizeof block)) {
        if (count < 0) throw std::runtime_error("cannot read the input");
        check(jpak_writer_write(writer, block, count));
    }
    check(jpak_writer_finish(writer));
}

static void restore() {
    jpak_reader *reader;
    check(jpak_reader_new(read_from, stdin, nullptr, &reader));
    std::unique_ptr<jpak_reader, decltype(&jpak_reader_free)> owner(reader, jpak_reader_free);
    for (size_t count = sizeof block; count == sizeof block;) {
        check(jpak_reader_read(reader, block, sizeof block, &count));
        if (write_to(stdout, block, count) < 0) throw std::runtime_error("cannot write the output");
    }
}

int main(int argc, char **argv) try {
    bool restores = argc == 2 && std::string(argv[1]) == "-d";
    if (argc > 1 && !restores) throw std::runtime_error("usage: filter [-d] <INPUT >OUTPUT");
    restores ? restore() : compress();
    if (std::fflush(stdout) != 0) throw std::runtime_error("cannot write the output");
} catch (const std::exception &error) {
    std::fprintf(stderr, "filter: %s\n", error.what());
    return 1;
}
