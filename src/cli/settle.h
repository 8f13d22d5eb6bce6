/* Reads and compares the sources, and if any is live, as often as verify/confirm.h wants. */
#ifndef CLI_SETTLE_H
#define CLI_SETTLE_H

#include "cli/reading.h"

/*
 * Leaves the result in `check`, which must be zeroed and must be freed either way. A failure is
 * reported as by reading_run().
 */
bool check_until_settled(struct reading *reading, struct check *check);

#endif
