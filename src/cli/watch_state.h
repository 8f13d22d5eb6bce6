/* All that a watch holds from one full read of its sources to the next. */
#ifndef CLI_WATCH_STATE_H
#define CLI_WATCH_STATE_H

#include "cli/reading.h"
#include "report/events.h"
#include "sources/lookout.h"
#include "verify/tracker.h"

/* Start zeroed, with `reading` open. It may not be moved. */
struct watch_state {
    struct reading reading;
    struct compare_options options;
    struct lookout lookout;
    struct check check;
    struct router **routers;
    struct live_check live;

    /* Why it no longer matches the sources, or NULL. */
    const char *staleness;
    bool has_daemon;
    /* Routes changed while they were dumped, so the dump may have skipped others. */
    bool was_disturbed;
    /* Memory ran out, or one of the tracker's hooks failed. */
    bool has_failed;
    struct watch_costs costs;
};

/*
 * Reads the live sources and the files that have changed, and compares them. If it fails with no
 * errors listed in the reading, memory ran out.
 */
bool watch_state_read(struct watch_state *state);

/* After that: builds the joint tries, and has the tracker follow them. False as for `has_failed`.
 */
bool watch_state_follow(struct watch_state *state, struct tracker *tracker);

/* Applies the announcements that are waiting, up to a limit. Returns whether that was all of them.
 */
bool watch_state_catch_up(struct watch_state *state);

/* Lets go of the tries, and of the namespaces. */
void watch_state_drop(struct watch_state *state);

#endif
