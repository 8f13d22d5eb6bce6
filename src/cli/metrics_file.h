/* What the metrics take from the file that they are written to. */
#ifndef CLI_METRICS_FILE_H
#define CLI_METRICS_FILE_H

#include <limits.h>

#include "report/metrics.h"

/* It may not be moved. */
struct metrics_file {
    struct metrics metrics;
    char name[NAME_MAX + 1];
};

/*
 * Starts metrics that are named after the file, and that know its last success, which must outlast
 * a run that fails. `path` is NULL for standard output.
 */
void metrics_file_start(struct metrics_file *file, const char *path);

#endif
