/*
 * A comparison that follows its tables as their routes change: the incremental verification that
 * the VeriTable paper leaves open.
 *
 * A change to one prefix can affect only its own node, the nodes below that inherit from it, and
 * the nearest REAL node above, which gains or loses its addresses. Only those are judged again.
 */
#ifndef VERIFY_LIVE_COMPARISON_H
#define VERIFY_LIVE_COMPARISON_H

#include "verify/findings.h"
#include "verify/live_trie.h"

/*
 * Hears of each finding that is new or may have changed, and of each that is gone, which may then
 * have only its prefix and FINDING_NONE. They come without ranges. It returns false when memory
 * runs out.
 */
typedef bool finding_listener(void *context, size_t comparison, const struct finding *finding);

/*
 * Hears, while both have a finding, that differing addresses have passed from one prefix to another
 * because a more specific one came or went.
 */
typedef void handover_listener(void *context, size_t comparison, const struct prefix *from,
                               const struct prefix *to);

/* Start with the first seven set; `hand_over` may be NULL. It may not be moved once it is open. */
struct live_comparison {
    const struct judge *judge;
    const struct space *spaces;
    struct slice slice;
    finding_listener *listen;
    handover_listener *hand_over;
    void *context;
    /* What the listener is told that this comparison is. */
    size_t index;

    struct live_trie tries[FAMILY_COUNT];
    /* For each column, as comparison_route_count(). */
    size_t *route_counts;
    /* Of the tries: for a slice, the plain views follow those of the columns (walk.h). */
    size_t width;
    /* A row of each for every depth of REAL nodes. */
    uint32_t *rows;
    uint8_t *lengths;
    struct finding finding;
};

/* These return false when out of room. The comparison is then only fit to be closed. */

/* Builds the tries, and tells the listener of every finding. */
bool live_comparison_open(struct live_comparison *live);

/* The routes that a column now has for a prefix, as entries with that prefix in their order. */
bool live_comparison_update(struct live_comparison *live, size_t column,
                            const struct prefix *prefix, const struct entry_list *routes);

/* Sets `finding` to that of a prefix, with its ranges, or to NULL. It lasts until the next call. */
bool live_comparison_describe(struct live_comparison *live, const struct prefix *prefix,
                              const struct finding **finding);

void live_comparison_close(struct live_comparison *live);

#endif
