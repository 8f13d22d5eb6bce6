/* gzip, in both directions, on zlib. */
#ifndef FORMATS_GZIP_H
#define FORMATS_GZIP_H

#include "fib/writer.h"
#include "formats/filter.h"

/* Reads members that follow each other, and fails on one that is cut short or damaged. */
bool gunzip_open(struct input *compressed, struct filter *filter);

/* Gives `writer` a drain that compresses into `compressed`. Returns NULL when memory runs out. */
struct gzip *gzip_open(struct writer *compressed, struct writer *writer);

/* Ends the compressed data. Flush `writer` before, and `compressed` afterwards. */
void gzip_close(struct gzip *gzip);

#endif
