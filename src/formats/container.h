/* Kinds of file that hold another: those that we can open, and those that we can only name. */
#ifndef FORMATS_CONTAINER_H
#define FORMATS_CONTAINER_H

#include "formats/filter.h"

enum {
    /* A tar archive's magic comes this late. */
    CONTAINER_MAGIC_BYTES = 265
};

struct container {
    size_t magic_offset;
    struct span magic;
    /* NULL if we cannot open it. Then there is a description for "it is ...", and a remedy. */
    filter_opener *open;
    const char *description;
    const char *remedy;
};

/* NULL if a file that starts like this is no container. */
const struct container *container_of(struct span start);

#endif
