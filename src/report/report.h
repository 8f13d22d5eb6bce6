/* The output formats. Each is a small table of functions, so that the commands know none of them.
 */
#ifndef REPORT_REPORT_H
#define REPORT_REPORT_H

#include "fib/writer.h"
#include "verify/check.h"
#include "verify/lookup.h"
#include "verify/network_check.h"
#include "verify/trace.h"

/* What a run cost. */
struct run_costs {
    double read_seconds;
    double total_seconds;
    size_t peak_memory_bytes;
};

#define REPORT_SCREENFUL SIZE_MAX
#define REPORT_ALL (SIZE_MAX - 1)

/* A format records any failure, also of its own memory, in the writer. */
struct report {
    struct writer *writer;
    const struct notes *notes;
    /* NULL unless statistics are wanted. */
    const struct run_costs *costs;
    /* For text: how many findings to show. */
    size_t limit;
    bool color;
    /* Some source was a kernel or a daemon. */
    bool was_live;
    /* The findings of the command are not in comparisons. */
    bool is_of_network;
    /* For Prometheus: metrics without rows, to start from. */
    const struct metrics *metrics;
};

struct lookup_results {
    const struct packet *packet;
    /* One for each set of tables. */
    const struct lookup *lookups;
    size_t count;
    bool agree;
};

struct report_format {
    const char *name;
    /* Programs read it, so it is written to standard output even when the verdict is unknown. */
    bool is_for_programs;
    /* Those but the first are NULL if the format is not for that. */
    void (*unknown)(const struct report *report, const struct notes *errors);
    void (*check)(const struct report *report, const struct check *check);
    void (*lookup)(const struct report *report, const struct lookup_results *results);
    void (*network)(const struct report *report, const struct network_check *check);
    void (*trace)(const struct report *report, const struct trace *trace);
};

extern const struct report_format report_text;
extern const struct report_format report_json;
extern const struct report_format report_prometheus;
extern const struct report_format report_nagios;
extern const struct report_format report_dot;

/* The exit statuses of a monitoring plugin. */
enum plugin_status {
    PLUGIN_OK,
    /* Entries differ, but no address is affected. */
    PLUGIN_WARNING,
    PLUGIN_CRITICAL,
    PLUGIN_UNKNOWN,
};

enum plugin_status nagios_status(const struct check *check);

#endif
