/* Files in memory, and the options. */
#include "check.h"

static bytes jpeg, archive;

static jpak_info *inspect(bytes file, const jpak_options *options) {
    jpak_info *info;
    OK(jpak_inspect(file.data, file.length, options, &info));
    return info;
}

static void each_method_gives_the_bytes_back(void) {
    bytes plain = load("astronaut.jpg"), usual = compressed(plain, NULL);
    for (jpak_method method = JPAK_METHOD_DICT; method <= JPAK_METHOD_BEST; method++) {
        jpak_options *options = with(JPAK_OPTION_METHOD, method);
        bytes made = compressed(plain, options);
        CHECK(made.length < plain.length);
        CHECK(same(usual, made.data, made.length) == (method == JPAK_METHOD_BALANCED));
        OK(restore(made, NULL, plain));

        jpak_info *info = inspect(made, NULL);
        CHECK(info->method == method && !info->reason && info->format == 2);
        CHECK(info->original_bytes == plain.length && info->width == 512 && info->height == 512);
        CHECK(!info->dictionary_id && !info->recovery_bytes);
        jpak_info_free(info);
        free(made.data);
        jpak_options_free(options);
    }
    free(usual.data), free(plain.data);
}

static void an_empty_file_is_stored(void) {
    bytes made = compressed((bytes){NULL, 0}, NULL);
    jpak_info *info = inspect(made, NULL);
    CHECK(info->method == JPAK_METHOD_STORED && !strcmp(info->reason, "not_jpeg"));
    /* The XXH3-64 hash of no bytes. */
    CHECK(info->original_checksum == 0x2D06800538D394C2 && !info->width && !info->height);

    uint8_t *out;
    size_t length;
    OK(jpak_decompress(made.data, made.length, NULL, &out, &length));
    CHECK(length == 0 && (uintptr_t)out > 4096);
    jpak_free(out, length);
    jpak_info_free(info);
    free(made.data);
}

static void any_finds_the_pictures_in_a_container(void) {
    jpak_options *options = with(JPAK_OPTION_ANY, 1);
    bytes zip = load("golden/containers/info-zip.zip");
    bytes searched = compressed(zip, options), stored = compressed(zip, NULL);
    jpak_info *found = inspect(searched, NULL), *none = inspect(stored, NULL);
    CHECK(found->pictures > 0 && none->pictures == 0 && searched.length < stored.length);
    OK(restore(searched, NULL, zip));
    jpak_info_free(found), jpak_info_free(none);
    free(searched.data), free(stored.data), free(zip.data);
    jpak_options_free(options);
}

static void bad_archives_are_named(void) {
    FAILS(restore(jpeg, NULL, jpeg), JPAK_ERROR_NOT_AN_ARCHIVE, "archive");
    FAILS(restore((bytes){archive.data, 1000}, NULL, jpeg), JPAK_ERROR_CUT_SHORT, "1000");
    for (size_t at = 0; at < archive.length; at += 1 + at / 8) {
        jpak_info *info;
        archive.data[at] ^= 0x55;
        CHECK(restore(archive, NULL, jpeg) > 0 && restore((bytes){archive.data, at}, NULL, jpeg) > 0);
        CHECK(jpak_inspect(archive.data, archive.length, NULL, &info) > 0 && !info);
        archive.data[at] ^= 0x55;
    }
}

static void recovery_data_repairs(void) {
    jpak_options *options = with(JPAK_OPTION_RECOVERY, 100000);
    bytes made = compressed(jpeg, options), hurt = compressed(jpeg, options);
    jpak_info *info = inspect(made, NULL);
    CHECK(info->width == 600 && info->height == 400);
    CHECK(info->recovery_bytes > archive.length / 10 && info->recovery_bytes < archive.length / 5);

    uint8_t *out;
    size_t length;
    memset(hurt.data + 5000, 0, 2000);
    FAILS(restore(hurt, NULL, jpeg), JPAK_ERROR_DAMAGED, "damaged");
    OK(jpak_repair(hurt.data, hurt.length, NULL, &out, &length));
    CHECK(same(made, out, length));
    jpak_free(out, length);
    memset(hurt.data + 5000, 0, 10000);
    FAILS(jpak_repair(hurt.data, hurt.length, NULL, &out, &length), JPAK_ERROR_DAMAGED, "damaged");

    /* The standard amount leaves out so small an archive. */
    OK(jpak_options_set(options, JPAK_OPTION_RECOVERY, JPAK_RECOVERY_STANDARD));
    bytes standard = compressed(jpeg, options);
    CHECK(same(archive, standard.data, standard.length));
    free(standard.data), free(hurt.data), free(made.data);
    jpak_info_free(info);
    jpak_options_free(options);
}

static void limits_refuse_or_store(void) {
    static const struct {
        jpak_option option;
        bool stores;
        const char *words;
    } limits[] = {
        {JPAK_OPTION_MAX_BYTES, false, "1000"},
        {JPAK_OPTION_MAX_STREAM_BYTES, false, "1000"},
        {JPAK_OPTION_MAX_PIXELS, true, "pixels"},
        {JPAK_OPTION_MAX_MEMORY, true, "memory"},
    };
    for (size_t i = 0; i < sizeof limits / sizeof *limits; i++) {
        jpak_options *options = with(limits[i].option, 1000);
        FAILS(restore(archive, options, jpeg), JPAK_ERROR_LIMIT, limits[i].words);
        jpak_info_free(inspect(archive, options));

        uint8_t *out;
        size_t length;
        jpak_status status = jpak_compress(jpeg.data, jpeg.length, options, &out, &length);
        CHECK(status == (limits[i].stores ? JPAK_OK : JPAK_ERROR_LIMIT));
        if (limits[i].stores) {
            jpak_info *info = inspect((bytes){out, length}, NULL);
            CHECK(!strcmp(info->reason, "limit"));
            jpak_info_free(info);
        }
        jpak_free(out, length);
        jpak_options_free(options);
    }
}

static void dictionaries_are_needed_and_found(void) {
    bytes dictionary = load("golden/v1/collection.dict"), file = load("golden/jpegs/nested.jpg");
    jpak_options *options = with(JPAK_OPTION_METHOD, JPAK_METHOD_DICT), *copy;
    FAILS(jpak_options_add_dictionary(options, dictionary.data, dictionary.length - 1),
          JPAK_ERROR_BAD_DICTIONARY, "dictionary");
    OK(jpak_options_add_dictionary(options, dictionary.data, dictionary.length));
    free(dictionary.data);
    OK(jpak_options_copy(options, &copy));
    bytes made = compressed(file, options), golden = load("golden/v1/nested.best-common.jpak");
    jpak_options_free(options);
    OK(restore(made, copy, file));
    OK(restore(golden, copy, file));

    char id[17];
    jpak_info *without = inspect(made, NULL), *info = inspect(made, copy);
    CHECK(without->width == 0 && info->width > 0);
    snprintf(id, sizeof id, "%016llx", (unsigned long long)without->dictionary_id);
    FAILS(restore(made, NULL, file), JPAK_ERROR_NEEDS_DICTIONARY, id);
    jpak_info_free(without), jpak_info_free(info);
    free(golden.data), free(made.data), free(file.data);
    jpak_options_free(copy);
}

static void pictures_decode(void) {
    jpak_picture *one, *other;
    OK(jpak_decode(archive.data, archive.length, NULL, &one));
    OK(jpak_decode(jpeg.data, jpeg.length, NULL, &other));
    CHECK(one->width == 600 && one->height == 400 && one->orientation == 1);
    CHECK(!one->icc_profile && !one->icc_profile_length && !one->incomplete);
    CHECK(!memcmp(one->pixels, other->pixels, 600 * 400 * 3));
    jpak_picture_free(one), jpak_picture_free(other);

    OK(jpak_decode(jpeg.data, jpeg.length / 2, NULL, &one));
    CHECK(one->incomplete);
    jpak_picture_free(one);
    FAILS(jpak_decode((const uint8_t *)"text", 4, NULL, &one), JPAK_ERROR_NOT_AN_ARCHIVE, "JPEG");

    /* The limit is on the result, which is three times a grey picture. */
    bytes grey = load("golden/jpegs/grey.jpg");
    OK(jpak_decode(grey.data, grey.length, NULL, &one));
    jpak_options *options = with(JPAK_OPTION_MAX_MEMORY, 3 * one->width * one->height - 1);
    FAILS(jpak_decode(grey.data, grey.length, options, &other), JPAK_ERROR_LIMIT, "memory");
    CHECK(!other);
    jpak_options_free(options);
    jpak_picture_free(one);
    free(grey.data);
}

static void two_components_have_no_colours(void) {
    static const uint8_t file[] = "\xFF\xD8"
                                  "\xFF\xC0\0\x0E\x08\0\x08\0\x08\x02\x01\x11\0\x02\x11\0"
                                  "\xFF\xDA\0\x0A\x02\x01\0\x02\0\0\x3F\0"
                                  "\x28\xAF\xFF\xD9";
    jpak_picture *picture;
    FAILS(jpak_decode(file, sizeof file - 1, NULL, &picture), JPAK_ERROR_UNWRITABLE, "2 components");
}

int main(void) {
    jpeg = load("coffee-progressive.jpg");
    archive = compressed(jpeg, NULL);
    each_method_gives_the_bytes_back();
    an_empty_file_is_stored();
    any_finds_the_pictures_in_a_container();
    bad_archives_are_named();
    recovery_data_repairs();
    limits_refuse_or_store();
    dictionaries_are_needed_and_found();
    pictures_decode();
    two_components_have_no_colours();
    free(archive.data), free(jpeg.data);
}
