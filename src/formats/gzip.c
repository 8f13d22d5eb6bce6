#include "formats/gzip.h"

#include <errno.h>
#include <stdlib.h>

#define ZLIB_CONST
#include <zlib.h>

enum {
    /* zlib's way of asking for a gzip header and trailer. */
    GZIP_WINDOW_BITS = MAX_WBITS + 16,
    DEFLATE_MEMORY_LEVEL = 8,
};

struct gunzip {
    z_stream zlib;
    struct input *compressed;
    bool between_members;
};

static bool read_inflated(void *context, char *buffer, size_t *size, struct error *error)
{
    struct gunzip *const gunzip = context;
    z_stream *const zlib = &gunzip->zlib;
    zlib->next_out = (Bytef *)buffer;
    zlib->avail_out = (uInt)*size;
    while (zlib->avail_out == *size) {
        const struct span bytes = input_peek(gunzip->compressed, 1);
        if (gunzip->compressed->failed)
            return false;
        if (gunzip->between_members && bytes.length == 0)
            break;
        if (gunzip->between_members)
            inflateReset(zlib);
        zlib->next_in = (const Bytef *)bytes.text;
        zlib->avail_in = (uInt)bytes.length;
        const int status = inflate(zlib, Z_NO_FLUSH);
        input_skip(gunzip->compressed, bytes.length - zlib->avail_in);
        gunzip->between_members = status == Z_STREAM_END;
        if (status == Z_BUF_ERROR)
            return fail(error, "the gzip data is cut short");
        if (status == Z_MEM_ERROR)
            return fail_errno(error, ENOMEM);
        if (status != Z_OK && status != Z_STREAM_END)
            return fail(error, "the gzip data is damaged (%s)", zlib->msg ? zlib->msg : "unknown");
    }
    *size -= zlib->avail_out;
    return true;
}

static void close_gunzip(void *context)
{
    struct gunzip *const gunzip = context;
    inflateEnd(&gunzip->zlib);
    free(gunzip);
}

bool gunzip_open(struct input *compressed, struct filter *filter)
{
    struct gunzip *const gunzip = calloc(1, sizeof *gunzip);
    if (!gunzip || inflateInit2(&gunzip->zlib, GZIP_WINDOW_BITS) != Z_OK) {
        free(gunzip);
        return fail_errno(compressed->error, ENOMEM);
    }
    gunzip->compressed = compressed;
    *filter = (struct filter){{read_inflated, gunzip}, close_gunzip};
    return true;
}

struct gzip {
    z_stream zlib;
    struct writer *compressed;
};

static int deflate_all(struct gzip *gzip, int flush)
{
    char block[16 << 10];
    do {
        gzip->zlib.next_out = (Bytef *)block;
        gzip->zlib.avail_out = sizeof block;
        deflate(&gzip->zlib, flush);
        write_span(gzip->compressed, (struct span){block, sizeof block - gzip->zlib.avail_out});
    } while (gzip->zlib.avail_out == 0);
    return gzip->compressed->failure;
}

static int drain_into_gzip(void *context, const char *bytes, size_t size)
{
    struct gzip *const gzip = context;
    gzip->zlib.next_in = (const Bytef *)bytes;
    gzip->zlib.avail_in = (uInt)size;
    return deflate_all(gzip, Z_NO_FLUSH);
}

struct gzip *gzip_open(struct writer *compressed, struct writer *writer)
{
    struct gzip *const gzip = calloc(1, sizeof *gzip);
    if (!gzip || deflateInit2(&gzip->zlib, Z_DEFAULT_COMPRESSION, Z_DEFLATED, GZIP_WINDOW_BITS,
                              DEFLATE_MEMORY_LEVEL, Z_DEFAULT_STRATEGY) != Z_OK) {
        free(gzip);
        return NULL;
    }
    gzip->compressed = compressed;
    *writer = (struct writer){.drain = drain_into_gzip, .context = gzip};
    return gzip;
}

void gzip_close(struct gzip *gzip)
{
    deflate_all(gzip, Z_FINISH);
    deflateEnd(&gzip->zlib);
    free(gzip);
}
