#include "formats/bzip2.h"

#include <bzlib.h>
#include <errno.h>
#include <stdlib.h>

struct bunzip2 {
    bz_stream library;
    struct input *compressed;
    bool is_in_stream;
};

static bool read_decompressed(void *context, char *buffer, size_t *size, struct error *error)
{
    struct bunzip2 *const bunzip2 = context;
    bz_stream *const library = &bunzip2->library;
    library->next_out = buffer;
    library->avail_out = (unsigned)*size;
    while (library->avail_out == *size) {
        const struct span bytes = input_peek(bunzip2->compressed, 1);
        if (bunzip2->compressed->failed)
            return false;
        if (!bunzip2->is_in_stream && bytes.length == 0)
            break;
        if (!bunzip2->is_in_stream && BZ2_bzDecompressInit(library, 0, 0) != BZ_OK)
            return fail_errno(error, ENOMEM);
        bunzip2->is_in_stream = true;
        library->next_in = span_without_const(bytes);
        library->avail_in = (unsigned)bytes.length;
        const int status = BZ2_bzDecompress(library);
        input_skip(bunzip2->compressed, bytes.length - library->avail_in);
        if (status == BZ_STREAM_END) {
            BZ2_bzDecompressEnd(library);
            bunzip2->is_in_stream = false;
        } else if (status == BZ_MEM_ERROR) {
            return fail_errno(error, ENOMEM);
        } else if (status != BZ_OK) {
            return fail(error, "the bzip2 data is damaged");
        } else if (bytes.length == 0 && library->avail_out == *size) {
            return fail(error, "the bzip2 data is cut short");
        }
    }
    *size -= library->avail_out;
    return true;
}

static void close_bunzip2(void *context)
{
    struct bunzip2 *const bunzip2 = context;
    if (bunzip2->is_in_stream)
        BZ2_bzDecompressEnd(&bunzip2->library);
    free(bunzip2);
}

bool bunzip2_open(struct input *compressed, struct filter *filter)
{
    struct bunzip2 *const bunzip2 = calloc(1, sizeof *bunzip2);
    if (!bunzip2)
        return fail_errno(compressed->error, ENOMEM);
    bunzip2->compressed = compressed;
    *filter = (struct filter){{read_decompressed, bunzip2}, close_bunzip2};
    return true;
}
