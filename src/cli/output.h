/* Where a command's result goes: standard output, or a file that is replaced whole or not at all.
 */
#ifndef CLI_OUTPUT_H
#define CLI_OUTPUT_H

#include "fib/writer.h"

/* It may not be moved while it is open. */
struct output {
    /* Write to this. */
    struct writer *writer;
    bool is_terminal;

    const char *name;
    int fd;
    /* Set while a temporary file stands in for `target_path`. */
    char *temporary_path;
    char *target_path;
    struct writer to_file;
    struct writer to_gzip;
    struct gzip *gzip;
};

/* `path` is NULL for standard output. If it ends in ".gz", the file is gzipped. */
bool output_open(struct output *output, const char *path, struct error *error);

/* Puts the file in place if every write succeeded, and otherwise leaves the old one. */
bool output_close(struct output *output, struct error *error);

/* Adds to the end of a file, or writes to standard output if `path` is NULL. */
bool output_append(const char *path, struct span text, struct error *error);

/* Prints "fibcheck: KINDMESSAGE" on standard error, with any control characters defused. */
void complain(const char *kind, const char *message);

#endif
