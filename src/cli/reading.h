/* Reads all the sources of a command side by side, and shows progress on a terminal. */
#ifndef CLI_READING_H
#define CLI_READING_H

#include "cli/plan.h"

/* It may not be moved while it is open. */
struct reading {
    const struct invocation *invocation;
    struct plan plan;
    /* For the caller to adjust before a read. */
    struct read_options options;
    /* One for each of the plan's sources. The first `count` are the operands. */
    struct reading_slot *slots;
    size_t slot_count;
    struct operand *operands;
    size_t count;
    /* With --follow-rules, the operands' routers are these. */
    struct router *effective;
    /* Spent in all reads together. */
    double seconds;
    /* What went wrong. A source that fails does not stop the others. */
    struct notes errors;
    /* What the readers want mentioned. */
    struct notes notes;
};

/* Call reading_close() after it. It plans nothing yet, so reading_restart() must follow. */
void reading_init(struct reading *reading, const struct invocation *invocation);

/* If these fail with no errors listed, memory ran out. */

/* Finds the daemons anew, and forgets the errors and notes. */
bool reading_restart(struct reading *reading);

/* Both of those. */
bool reading_open(struct reading *reading, const struct invocation *invocation);

/* Reads every source the first time. After that, the live ones and the files that have changed. */
bool reading_run(struct reading *reading);

void reading_close(struct reading *reading);

bool reading_has_live_source(const struct reading *reading);

bool reading_has_changed_file(const struct reading *reading);

/* How long to leave the sources alone after a read that took this long. A daemon has other work. */
double reading_rest_seconds(const struct reading *reading, double read_seconds);

struct router *reading_router(struct reading *reading, size_t index);

#endif
