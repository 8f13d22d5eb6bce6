/* Reads all the sources of a command side by side, and shows progress on a terminal. */
#ifndef CLI_READING_H
#define CLI_READING_H

#include "cli/invocation.h"

struct reading {
    size_t count;
    /* One for each source, in their order. */
    struct operand *operands;
    struct reading_slot *slots;
    double seconds;
    /* What went wrong. A source that fails does not stop the others. */
    struct notes errors;
    /* What the readers want mentioned. */
    struct notes notes;
};

/* Call reading_free() even if this fails. If it fails with no errors listed, memory ran out. */
bool reading_run(struct reading *reading, const struct invocation *invocation, bool with_inventory);
void reading_free(struct reading *reading);

#endif
