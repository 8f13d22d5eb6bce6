/* Prometheus's text format, for node_exporter's textfile collector. The names are a promise to
 * users. */
#ifndef REPORT_METRICS_H
#define REPORT_METRICS_H

#include "fib/writer.h"
#include "verify/check.h"

/* One comparison. */
struct metrics_row {
    struct comparison_name name;
    const struct table_set *set;
    size_t findings[FINDING_KIND_COUNT];
    /* For each column. */
    size_t *routes;
};

/* Start with the first four set. Times are in seconds since 1970. */
struct metrics {
    /* The label that keeps the series of several files apart. */
    const char *check;
    double now;
    /* 0 if there has been none. */
    double last_success;
    /* If false, the sources could not be checked, and there are no rows. */
    bool is_known;
    size_t unsettled;
    VECTOR(struct metrics_row) rows;
};

/* Adds a row of zeros. NULL when memory runs out. */
struct metrics_row *metrics_add_row(struct metrics *metrics, const struct comparison *comparison);

void metrics_write(struct writer *writer, const struct metrics *metrics);

/* The time of the last success on one line of an earlier file, or 0. */
double metrics_last_success_in(const char *line);

void metrics_free(struct metrics *metrics);

#endif
