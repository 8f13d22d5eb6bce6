/* Where a decoder gets its bytes: a file, a decompressor, or memory. */
#ifndef FORMATS_STREAM_H
#define FORMATS_STREAM_H

#include "fib/error.h"
#include "fib/span.h"

struct stream {
    /* Reads up to `*size` bytes and stores how many it got, which is 0 only at the end. */
    bool (*read)(void *context, char *buffer, size_t *size, struct error *error);
    void *context;
};

/* A stream that consumes `*bytes`. */
struct stream memory_stream(struct span *bytes);

#endif
