/* Holds the installed loader to gdk-pixbuf's own for JPEG. It runs beside a copy of testdata/. */
#include <gdk-pixbuf/gdk-pixbuf.h>
#include <jpak.h>
#include <stdlib.h>
#include <string.h>

static GString *contents(const char *path) {
    g_autofree char *bytes = NULL;
    gsize length;
    g_assert_true(g_file_get_contents(path, &bytes, &length, NULL));
    return g_string_new_len(bytes, length);
}

static void save(const char *path, const void *bytes, gsize length) {
    g_assert_true(g_file_set_contents(path, bytes, length, NULL));
}

static GdkPixbuf *load(const char *path) {
    GError *error = NULL;
    GdkPixbuf *pixbuf = gdk_pixbuf_new_from_file(path, &error);
    g_assert_no_error(error);
    return pixbuf;
}

static GdkPixbuf *thumbnail(const char *path) {
    g_autofree char *command = g_strdup_printf("gdk-pixbuf-thumbnailer -s 150 %s small.png", path);
    g_assert_cmpint(system(command), ==, 0);
    return load("small.png");
}

/* Takes over two pictures, whose samples may differ by so much on average. */
static void assert_alike(GdkPixbuf *one, GdkPixbuf *other, double tolerance) {
    int width = gdk_pixbuf_get_width(one), height = gdk_pixbuf_get_height(one);
    g_assert_cmpint(gdk_pixbuf_get_width(other), ==, width);
    g_assert_cmpint(gdk_pixbuf_get_height(other), ==, height);
    double sum = 0;
    for (int y = 0; y < height; y++) {
        const guint8 *a = gdk_pixbuf_read_pixels(one) + y * gdk_pixbuf_get_rowstride(one);
        const guint8 *b = gdk_pixbuf_read_pixels(other) + y * gdk_pixbuf_get_rowstride(other);
        for (int x = 0; x < width; x++) {
            for (int c = 0; c < 3; c++) sum += abs(a[c] - b[c]);
            a += gdk_pixbuf_get_n_channels(one), b += gdk_pixbuf_get_n_channels(other);
        }
    }
    g_assert_cmpfloat(sum / (3.0 * width * height), <=, tolerance);
    g_object_unref(one);
    g_object_unref(other);
}

static void test_kinds(void) {
    static const char *const names[] = {"baseline", "grey", "cmyk", "quality-100", "nested"};
    for (gsize i = 0; i < G_N_ELEMENTS(names); i++) {
        g_autofree char *jpeg = g_strdup_printf("testdata/golden/jpegs/%s.jpg", names[i]);
        g_autofree char *archive = g_strdup_printf("testdata/golden/v2/%s.balanced.jpak", names[i]);
        assert_alike(load(jpeg), load(archive), 2);
    }
}

/* The JPEG loader reads none of these, so they have only their sizes to agree with. */
static void test_other_processes(void) {
    static const char *const names[] = {"extended", "lossless", "hierarchical"};
    for (gsize i = 0; i < G_N_ELEMENTS(names); i++) {
        g_autofree char *archive = g_strdup_printf("testdata/golden/v1/%s.balanced.jpak", names[i]);
        g_autoptr(GdkPixbuf) pixbuf = load(archive);
        int width, height;
        GdkPixbufFormat *format = gdk_pixbuf_get_file_info(archive, &width, &height);
        g_autofree char *name = gdk_pixbuf_format_get_name(format);
        g_assert_cmpstr(name, ==, "jpak");
        g_assert_cmpint(gdk_pixbuf_get_width(pixbuf), ==, width);
        g_assert_cmpint(gdk_pixbuf_get_height(pixbuf), ==, height);
    }
}

static void test_orientation_and_profile(void) {
    static const char segments[] =
        "\xFF\xE1\0\x22" "Exif\0\0" "MM\0\x2A\0\0\0\x08"
        "\0\x01" "\x01\x12\0\x03\0\0\0\x01\0\x06\0\0" "\0\0\0\0"
        "\xFF\xE2\0\x17" "ICC_PROFILE\0\x01\x01" "colours";
    g_autoptr(GString) jpeg = contents("testdata/coffee-progressive.jpg");
    g_string_insert_len(jpeg, 2, segments, sizeof segments - 1);
    uint8_t *archive;
    size_t length;
    g_assert_cmpint(jpak_compress((uint8_t *)jpeg->str, jpeg->len, NULL, &archive, &length), ==, 0);
    save("turned.jpg", jpeg->str, jpeg->len);
    save("turned.jpg.jpak", archive, length);
    jpak_free(archive, length);

    GdkPixbuf *whole = load("turned.jpg.jpak"), *small = thumbnail("turned.jpg.jpak");
    g_assert_cmpstr(gdk_pixbuf_get_option(whole, "orientation"), ==, "6");
    g_assert_cmpstr(gdk_pixbuf_get_option(whole, "icc-profile"), ==, "Y29sb3Vycw==");
    assert_alike(whole, load("turned.jpg"), 2);
    g_assert_cmpint(gdk_pixbuf_get_width(small), ==, 100);
    g_assert_cmpint(gdk_pixbuf_get_height(small), ==, 150);
    assert_alike(small, thumbnail("turned.jpg"), 4);
}

static void assert_refused(const char *path, int code, const char *words) {
    g_autoptr(GError) error = NULL;
    g_assert_null(gdk_pixbuf_new_from_file(path, &error));
    g_assert_error(error, GDK_PIXBUF_ERROR, code);
    if (!strstr(error->message, words)) g_error("no \"%s\" in: %s", words, error->message);
}

static void test_damage(void) {
    const char *path = "testdata/golden/v2/quality-100.fast.jpak";
    g_autoptr(GString) archive = contents(path);
    archive->str[3000] ^= 1;
    save("hurt.jpak", archive->str, archive->len);
    assert_alike(load("hurt.jpak"), load(path), 0);

    memset(archive->str + 3000, 0, 500);
    save("hurt.jpak", archive->str, archive->len);
    assert_refused("hurt.jpak", GDK_PIXBUF_ERROR_CORRUPT_IMAGE, "damaged");
    save("hurt.jpak", archive->str, 2000);
    assert_refused("hurt.jpak", GDK_PIXBUF_ERROR_CORRUPT_IMAGE, "2000");
}

static void test_no_picture(void) {
    assert_refused("testdata/golden/v2/no-picture.balanced.jpak", GDK_PIXBUF_ERROR_CORRUPT_IMAGE, "JPEG");
    assert_refused("testdata/golden/v2/nested.dict-common.jpak", GDK_PIXBUF_ERROR_FAILED, "dictionary");
}

int main(int argc, char **argv) {
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/kinds", test_kinds);
    g_test_add_func("/other-processes", test_other_processes);
    g_test_add_func("/orientation-and-profile", test_orientation_and_profile);
    g_test_add_func("/damage", test_damage);
    g_test_add_func("/no-picture", test_no_picture);
    return g_test_run();
}
