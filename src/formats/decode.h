/* Reads a file of any format that we know, however it is compressed or encoded. */
#ifndef FORMATS_DECODE_H
#define FORMATS_DECODE_H

#include "formats/decoder.h"
#include "formats/file_settings.h"
#include "formats/format.h"

/* It is also the context of the file's decoder. */
struct file_request {
    /* For messages and notes, with the line number where there is one. */
    const char *name;
    /* NULL to detect it. */
    const struct format *format;
    /* The table or peer to keep, or NULL for all. */
    const char *part;
    /* The table is only marked as picked (fib/router.h). */
    bool keeps_all_tables;
    struct file_settings settings;
    /* May be NULL. */
    atomic_size_t *progress;
};

/* Fills an empty router and finishes it; a companion format only adds to one. After a failure the
 * router is only fit to be freed. */
bool decode_file(struct stream stream, const struct file_request *request, struct router *router,
                 struct error *error);

/* Fails if the router has more routes than that, and says how to allow them. */
bool check_route_limit(const struct router *router, uint64_t max_routes, struct error *error);

#endif
