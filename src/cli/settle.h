/* Reads and compares the sources, and if any is live, as often as verify/confirm.h wants. */
#ifndef CLI_SETTLE_H
#define CLI_SETTLE_H

#include "cli/reading.h"

/*
 * Leaves the result in `check`, which must be zeroed and must be freed either way. A failure is
 * reported as by reading_run().
 */
bool check_until_settled(struct reading *reading, struct check *check);

/*
 * For --wait: tries until the sources agree or the time is up, and leaves the last try. Sources
 * that cannot be read yet are tried again too. The reading need not be open.
 */
bool check_until_consistent(struct reading *reading, struct check *check);

/* Pauses after a try, but not beyond the time for --wait. Returns false if that is up already. */
bool wait_for_another_try(const struct reading *reading, double started, double try_started);

void pause_for(double seconds);

/* check_prepare() for what has been read. It also fails if that would compare nothing, or guess. */
bool prepare_check(struct reading *reading, const struct compare_options *options,
                   struct check *check);

#endif
