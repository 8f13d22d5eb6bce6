/* One slice of one set of tables, verified in both families. */
#ifndef VERIFY_COMPARISON_H
#define VERIFY_COMPARISON_H

#include "verify/view.h"
#include "verify/walk.h"

enum {
    /* With fewer entries, a thread takes longer to start than to work. */
    ENTRIES_WORTH_A_THREAD = 32768
};

/* The times are those of all threads together. */
struct effort {
    size_t nodes;
    double build_seconds;
    double walk_seconds;
};

struct family_result {
    struct tally tally;
    struct effort effort;
    /* For each column, the number of prefixes with a route in use. */
    size_t *route_counts;

    /* The rest is for findings.h, and is kept only if there are findings. */
    size_t width;
    struct view *views;
    /* The views' entries, less the default routes that a check of coverage sets aside. */
    struct entry_list *lists;
    uint32_t *defaults;
    struct partition partition;
    /* The prefixes of findings that no longer count. */
    struct interner dismissed;
};

struct comparison {
    const struct judge *judge;
    /* One for each family. */
    const struct space *spaces;
    struct slice slice;
    struct family_result families[FAMILY_COUNT];
};

struct comparison_name {
    char text[sizeof(struct table_title) + 64];
};

/*
 * Runs a comparison whose first three members are set and whose others are zero. Returns false
 * when out of room. Call comparison_free() either way.
 */
bool comparison_run(struct comparison *comparison);
void comparison_free(struct comparison *comparison);

/* Copies what it shares with its tables, so that routes may be added to those. False without room.
 */
bool comparison_detach(struct comparison *comparison);

void effort_add(struct effort *sum, const struct effort *term);

size_t comparison_findings(const struct comparison *comparison);
size_t comparison_route_count(const struct comparison *comparison, size_t column);

/* The set's name and the slice: "main", "main tos 0x10", "red from 2001:db8::/32". */
struct comparison_name comparison_name(const struct comparison *comparison);

#endif
