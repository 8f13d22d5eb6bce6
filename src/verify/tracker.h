/*
 * Follows findings over time, and says when one has lasted long enough to report, and when it
 * clears.
 *
 * A finding is a suspect first. If the tables in memory are known to be the kernels', time alone
 * confirms it. They are not while a daemon's listing is only as new as the last read, or after a
 * dump that met changes and so may have skipped a route. It must then be seen again, in a read that
 * starts after the settle time.
 */
#ifndef VERIFY_TRACKER_H
#define VERIFY_TRACKER_H

#include "verify/finding_map.h"
#include "verify/live_check.h"

/* These return false to stop the watch. */
struct tracker_hooks {
    /* `description` may be set to memory from malloc(), which `converged` then gets. */
    bool (*diverged)(void *context, const char *name, const struct judge *judge,
                     const struct finding *finding, char **description);
    bool (*converged)(void *context, const char *name, const struct tracked_finding *finding);
    void *context;
};

/* Start with the first two set. Times are those of clock_seconds(). */
struct tracker {
    struct tracker_hooks hooks;
    double settle_seconds;
    /* The caller keeps it up to date. */
    double now;

    struct finding_map suspects;
    struct finding_map reported;
    /* No suspect is older. */
    double oldest;
    /* Comparisons go by their names, which outlast a read. */
    struct interner names;
    struct live_check *live;
    VECTOR(uint32_t) name_of_comparison;
    uint32_t reads;
};

/* The rest return false when memory runs out or a hook says so. */

/* Opens a live check of a new read, which starts with `check` and `routers` set, and follows that.
 */
bool tracker_open(struct tracker *tracker, struct live_check *live);

/* Reports the suspects that were there at `time` less the settle time, and are still. */
bool tracker_confirm(struct tracker *tracker, double time);

/* Makes `oldest` exact. */
void tracker_find_oldest(struct tracker *tracker);

/* Forgets the suspects, when the sources cannot be read. What was reported stays so. */
void tracker_interrupt(struct tracker *tracker);

/* The number that a comparison of the live check has in the keys. */
static inline uint32_t tracker_name_of(const struct tracker *tracker, size_t comparison)
{
    return tracker->name_of_comparison.items[comparison];
}

void tracker_free(struct tracker *tracker);

#endif
