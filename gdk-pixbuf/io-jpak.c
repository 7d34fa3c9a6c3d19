/* A gdk-pixbuf loader for jpak archives. It uses only the installed C interface. */
#define GDK_PIXBUF_ENABLE_BACKEND
#include <gdk-pixbuf/gdk-pixbuf.h>
#include <jpak.h>

/* The longest archive that is gathered, and the longest original that is restored. */
#define MAX_BYTES (1u << 30)

/* An archive shows nothing until all of it is there, so loading only gathers bytes until it stops. */
typedef struct {
    GdkPixbufModuleSizeFunc tell_size;
    GdkPixbufModulePreparedFunc prepared;
    GdkPixbufModuleUpdatedFunc updated;
    gpointer user_data;
    /* NULL once there are too many bytes. */
    GByteArray *archive;
} Load;

G_DEFINE_AUTOPTR_CLEANUP_FUNC(jpak_options, jpak_options_free)
G_DEFINE_AUTOPTR_CLEANUP_FUNC(jpak_info, jpak_info_free)

static gboolean refuse(GError **error, GdkPixbufError code, const char *cause) {
    g_set_error(error, GDK_PIXBUF_ERROR, code, "Cannot show this jpak archive: %s", cause);
    return FALSE;
}

static gboolean succeeded(jpak_status status, GError **error) {
    switch (status) {
    case JPAK_OK:
        return TRUE;
    case JPAK_ERROR_NOT_AN_ARCHIVE:
    case JPAK_ERROR_CUT_SHORT:
    case JPAK_ERROR_DAMAGED:
    case JPAK_ERROR_BAD_JPEG:
        return refuse(error, GDK_PIXBUF_ERROR_CORRUPT_IMAGE, jpak_error_message());
    case JPAK_ERROR_LIMIT:
    case JPAK_ERROR_OUT_OF_MEMORY:
        return refuse(error, GDK_PIXBUF_ERROR_INSUFFICIENT_MEMORY, jpak_error_message());
    default:
        return refuse(error, GDK_PIXBUF_ERROR_FAILED, jpak_error_message());
    }
}

/* Describes an archive, after mending it in memory if it is damaged. */
static jpak_status inspect(GByteArray *archive, const jpak_options *options, jpak_info **info) {
    jpak_status status = jpak_inspect(archive->data, archive->len, options, info);
    if (status != JPAK_ERROR_DAMAGED && status != JPAK_ERROR_CUT_SHORT &&
        status != JPAK_ERROR_NOT_AN_ARCHIVE)
        return status;
    uint8_t *mended;
    size_t length;
    status = jpak_repair(archive->data, archive->len, options, &mended, &length);
    if (status != JPAK_OK) return status;
    g_byte_array_append(g_byte_array_set_size(archive, 0), mended, length);
    jpak_free(mended, length);
    return jpak_inspect(archive->data, archive->len, options, info);
}

/* Whether the caller wants pixels of a picture of this size. gdk-pixbuf scales them for it. */
static gboolean is_wanted(const Load *load, gint width, gint height) {
    if (load->tell_size) load->tell_size(&width, &height, load->user_data);
    return width != 0 && height != 0;
}

static void free_picture(guchar *pixels G_GNUC_UNUSED, gpointer picture) {
    jpak_picture_free(picture);
}

/* Takes over a picture. As for a JPEG, turning it and applying its profile are left to the viewer. */
static GdkPixbuf *pixbuf_of(jpak_picture *picture) {
    GdkPixbuf *pixbuf =
        gdk_pixbuf_new_from_data(picture->pixels, GDK_COLORSPACE_RGB, FALSE, 8, picture->width,
                                 picture->height, 3 * picture->width, free_picture, picture);
    if (picture->orientation != 1) {
        g_autofree char *digit = g_strdup_printf("%u", picture->orientation);
        gdk_pixbuf_set_option(pixbuf, "orientation", digit);
    }
    if (picture->icc_profile) {
        g_autofree char *text = g_base64_encode(picture->icc_profile, picture->icc_profile_length);
        gdk_pixbuf_set_option(pixbuf, "icc-profile", text);
    }
    return pixbuf;
}

static gboolean show(const Load *load, GByteArray *archive, GError **error) {
    g_autoptr(jpak_options) options = NULL;
    g_autoptr(jpak_info) info = NULL;
    if (!succeeded(jpak_options_new(&options), error) ||
        !succeeded(jpak_options_set(options, JPAK_OPTION_THREADS, 0), error) ||
        !succeeded(jpak_options_set(options, JPAK_OPTION_MAX_BYTES, MAX_BYTES), error) ||
        !succeeded(jpak_options_set(options, JPAK_OPTION_MAX_STREAM_BYTES, MAX_BYTES), error) ||
        !succeeded(inspect(archive, options, &info), error))
        return FALSE;
    /* One that only asks for the size is spared the decoding. With no size, that names the cause. */
    if (info->width && !is_wanted(load, info->width, info->height)) return TRUE;

    jpak_picture *picture;
    if (!succeeded(jpak_decode(archive->data, archive->len, options, &picture), error)) return FALSE;
    g_autoptr(GdkPixbuf) pixbuf = pixbuf_of(picture);
    if (load->prepared) load->prepared(pixbuf, NULL, load->user_data);
    if (load->updated) load->updated(pixbuf, 0, 0, picture->width, picture->height, load->user_data);
    return TRUE;
}

static gpointer begin_load(GdkPixbufModuleSizeFunc tell_size, GdkPixbufModulePreparedFunc prepared,
                           GdkPixbufModuleUpdatedFunc updated, gpointer user_data,
                           GError **error G_GNUC_UNUSED) {
    Load *load = g_new(Load, 1);
    *load = (Load){tell_size, prepared, updated, user_data, g_byte_array_new()};
    return load;
}

static gboolean refuse_length(GError **error) {
    return refuse(error, GDK_PIXBUF_ERROR_INSUFFICIENT_MEMORY, "it is longer than 1 GiB");
}

static gboolean load_increment(gpointer context, const guchar *bytes, guint length, GError **error) {
    Load *load = context;
    if (!load->archive || length > MAX_BYTES - load->archive->len) {
        g_clear_pointer(&load->archive, g_byte_array_unref);
        return refuse_length(error);
    }
    g_byte_array_append(load->archive, bytes, length);
    return TRUE;
}

static gboolean stop_load(gpointer context, GError **error) {
    g_autofree Load *load = context;
    g_autoptr(GByteArray) archive = load->archive;
    return archive ? show(load, archive, error) : refuse_length(error);
}

G_MODULE_EXPORT void fill_vtable(GdkPixbufModule *module) {
    module->begin_load = begin_load;
    module->load_increment = load_increment;
    module->stop_load = stop_load;
}

G_MODULE_EXPORT void fill_info(GdkPixbufFormat *format) {
    static GdkPixbufModulePattern signature[] = {{"\x8AJPK", NULL, 100}, {NULL, NULL, 0}};
    static gchar *mime_types[] = {"image/x-jpak", NULL};
    static gchar *extensions[] = {"jpak", NULL};
    format->name = "jpak";
    format->description = "jpak archive";
    format->signature = signature;
    format->mime_types = mime_types;
    format->extensions = extensions;
    format->flags = GDK_PIXBUF_FORMAT_THREADSAFE;
    format->license = "MIT OR Apache-2.0";
}
