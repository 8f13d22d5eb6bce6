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
    struct operand *operands;
    size_t count;
    /* Spent in all reads together. */
    double seconds;
    /* What went wrong. A source that fails does not stop the others. */
    struct notes errors;
    /* What the readers want mentioned. */
    struct notes notes;
};

/* Call reading_close() even if these fail. If they fail with no errors listed, memory ran out. */

bool reading_open(struct reading *reading, const struct invocation *invocation);

/* Reads every source the first time, and only the live ones, anew, after that. */
bool reading_run(struct reading *reading);

void reading_close(struct reading *reading);

bool reading_has_live_source(const struct reading *reading);

#endif
