/*
 * Tells lasting faults from routes that were merely changing while live sources were read.
 *
 * Sources are not read at one instant, and an IPv6 dump that meets changes can omit a route that
 * did not change. Seeing a finding twice is not enough either: a prefix that flaps all the time is
 * soon caught twice. So a finding is confirmed only if it has stood, unchanged, in every read over
 * the settle time, and the kernel announced no change that could affect it meanwhile.
 *
 * The second read comes one settle time after the first; a third and a fourth follow half of it
 * apart if some finding may yet be confirmed. A finding of the first read is confirmed by the
 * second on a quiet router and by the third on a busy one. One that first holds still at the second
 * read is confirmed by the fourth. There is never a fifth.
 */
#ifndef VERIFY_CONFIRM_H
#define VERIFY_CONFIRM_H

#include "fib/memo.h"
#include "verify/check.h"
#include "verify/findings.h"

/* What the kernels have announced. Reads count from 1; 0 is "never". */
struct change_log {
    /* The last read that had begun when one of these routes for the prefix last changed. */
    unsigned (*last_change)(void *context, const struct table_home *home,
                            const struct prefix *prefix, struct rivals rivals);
    bool (*has_changes)(void *context);
    void *context;
};

/* Start with only `changes` set. */
struct confirmation {
    struct change_log changes;
    unsigned reads;
    struct interner comparison_names;
    /* From a comparison and a prefix to an index into `suspects`, plus 1. */
    struct memo index;
    VECTOR(struct suspect {
        uint64_t signature;
        /* It has been the same finding from the first of these reads to the second. */
        uint8_t since;
        uint8_t until;
    })
    suspects;
    /* The latest read had findings that the first had not. */
    bool has_newcomers;
};

/* Stays the same, from read to read, for as long as the routes that make a finding do. */
uint64_t finding_signature(const struct judge *judge, const struct finding *finding);

/* These return false when memory runs out. `check` is that of the latest read. */

/* Takes note of the findings of one more read. */
bool confirmation_add_read(struct confirmation *confirmation, const struct check *check);

/* Whether another read could confirm a finding that is not confirmed yet. */
bool confirmation_wants_read(struct confirmation *confirmation, const struct check *check,
                             bool *wants_read);

/* How long to wait before that read, in settle times. */
double confirmation_pause(const struct confirmation *confirmation);

/* Removes the findings that are not confirmed, and counts them as unsettled. */
bool confirmation_apply(struct confirmation *confirmation, struct check *check);

void confirmation_free(struct confirmation *confirmation);

#endif
