/* Reads a file of any format that we know, compressed or not. */
#ifndef FORMATS_DECODE_H
#define FORMATS_DECODE_H

#include <stdatomic.h>

#include "fib/router.h"
#include "formats/stream.h"

/*
 * Fills an empty router and finishes it. `name` goes into messages and notes, with the line number
 * where there is one. `progress` may be NULL. After a failure the router is only fit to be freed.
 */
bool decode_file(struct stream stream, const char *name, atomic_size_t *progress,
                 struct router *router, struct error *error);

#endif
