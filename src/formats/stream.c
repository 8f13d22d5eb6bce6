#include "formats/stream.h"

static bool read_memory(void *context, char *buffer, size_t *size, struct error *error)
{
    (void)error;
    struct span *const bytes = context;
    if (*size > bytes->length)
        *size = bytes->length;
    memcpy(buffer, bytes->text, *size);
    *bytes = span_after(*bytes, *size);
    return true;
}

struct stream memory_stream(struct span *bytes)
{
    return (struct stream){read_memory, bytes};
}
