/* A stream that is made from another's bytes, such as a decompressor's. */
#ifndef FORMATS_FILTER_H
#define FORMATS_FILTER_H

#include "formats/input.h"

struct filter {
    struct stream stream;
    /* Frees the stream's context. */
    void (*close)(void *context);
};

/* `below` must outlive the filter. After a failure, which sets its error, nothing needs closing. */
typedef bool filter_opener(struct input *below, struct filter *filter);

#endif
