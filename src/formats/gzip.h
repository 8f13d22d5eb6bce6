/* gzip, in both directions, on zlib. */
#ifndef FORMATS_GZIP_H
#define FORMATS_GZIP_H

#include "fib/writer.h"
#include "formats/input.h"

/*
 * Makes a stream of what `compressed` decompresses to. It reads members that follow each other, and
 * fails on one that is cut short or damaged. Returns NULL when memory runs out.
 */
struct gunzip *gunzip_open(struct input *compressed, struct stream *stream);

/* Accepts NULL. */
void gunzip_close(struct gunzip *gunzip);

/* Gives `writer` a drain that compresses into `compressed`. Returns NULL when memory runs out. */
struct gzip *gzip_open(struct writer *compressed, struct writer *writer);

/* Ends the compressed data. Flush `writer` before, and `compressed` afterwards. */
void gzip_close(struct gzip *gzip);

#endif
