/* Reads routing tables from a file or standard input. */
#ifndef SOURCES_FILE_H
#define SOURCES_FILE_H

#include <sys/stat.h>

#include "formats/stream.h"
#include "sources/source.h"

/*
 * The source's argument is FILE, FILE#TABLE or FILE#PEER, where FILE may be "-". Fills an empty
 * router and finishes it. After a failure the router is only fit to be freed.
 */
bool file_read(const struct source *source, const struct read_options *options,
               struct router *router, struct error *error);

/* Whether the argument asks for standard input. */
bool file_is_stdin(const char *argument);

/* Of the file that an argument names. False if there is none, and for standard input. */
bool file_status(const char *argument, struct stat *status);

/* The argument without any "#PART". Use free(). NULL when memory runs out. */
char *file_path(const char *argument);

/* `fd` must outlive it. */
struct stream descriptor_stream(int *fd);

#endif
