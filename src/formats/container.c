#include "formats/container.h"

#include "fib/vector.h"
#include "formats/bzip2.h"
#include "formats/gzip.h"

#define MAGIC(offset, bytes)     \
    offset,                      \
    {                            \
        bytes, sizeof(bytes) - 1 \
    }

/* An MRT dump starts with a time, which must not pass for a short magic: "BZh" is in April 2005. */
static const struct container containers[] = {
    {MAGIC(0, "\x1f\x8b"), gunzip_open, NULL, NULL},
    {MAGIC(4, "1AY&SY"), bunzip2_open, NULL, NULL},
    /* A bzip2 stream with nothing in it. */
    {MAGIC(4, "\x17rE8P\x90"), bunzip2_open, NULL, NULL},
    {MAGIC(0, "\xfd\x37zXZ"), NULL, "compressed with xz", "pipe it through xzcat"},
    {MAGIC(0, "\x5d\0\0\x80\0\xff"), NULL, "compressed with lzma", "pipe it through lzcat"},
    {MAGIC(0, "\x28\xb5\x2f\xfd"), NULL, "compressed with zstd", "pipe it through zstdcat"},
    {MAGIC(0, "\x04\x22\x4d\x18"), NULL, "compressed with lz4", "pipe it through lz4cat"},
    {MAGIC(0, "LZIP\x01"), NULL, "compressed with lzip", "pipe it through lzip -d"},
    {MAGIC(0, "\x89LZO"), NULL, "compressed with lzop", "pipe it through lzop -d"},
    {MAGIC(0, "\x1f\x9d"), NULL, "compressed with compress", "pipe it through zcat"},
    {MAGIC(0, "PK\x03\x04"), NULL, "a zip archive or a spreadsheet",
     "unpack it, or save it as CSV"},
    {MAGIC(0, "\xd0\xcf\x11\xe0"), NULL, "an Office document", "save it as CSV"},
    {MAGIC(0, "7z\xbc\xaf\x27\x1c"), NULL, "a 7-Zip archive", "unpack it"},
    {MAGIC(0, "Rar!\x1a\x07"), NULL, "a RAR archive", "unpack it"},
    {MAGIC(257, "ustar\0"), NULL, "a tar archive", "unpack it"},
    {MAGIC(257, "ustar  \0"), NULL, "a tar archive", "unpack it"},
};

const struct container *container_of(struct span start)
{
    for (size_t i = 0; i < ARRAY_LENGTH(containers); i++) {
        const struct container *const container = &containers[i];
        const struct span magic = container->magic;
        if (start.length >= container->magic_offset + magic.length &&
            memcmp(start.text + container->magic_offset, magic.text, magic.length) == 0)
            return container;
    }
    return NULL;
}
