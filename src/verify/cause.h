/* Why a kernel does not forward as a daemon intends. */
#ifndef VERIFY_CAUSE_H
#define VERIFY_CAUSE_H

#include "verify/findings.h"

enum cause {
    /* No daemon takes part in the comparison. */
    CAUSE_NONE,
    CAUSE_MISSING,
    CAUSE_STALE,
    CAUSE_MISMATCH,
    CAUSE_FAILED,
    CAUSE_SHADOWED,
    CAUSE_COUNT,
};

/* The two columns that a cause speaks of. */
struct opponents {
    size_t daemon;
    size_t kernel;
};

/* The first daemon, and the first other column that disagrees with it. False if there is no daemon.
 */
bool finding_opponents(const struct judge *judge, const struct finding *finding,
                       struct opponents *opponents);

enum cause finding_cause(const struct judge *judge, const struct finding *finding);

/* As JSON spells it; NULL for CAUSE_NONE. */
const char *cause_name(enum cause cause);

#endif
