/* What the commands that write a snapshot share. */
#ifndef CLI_SAVING_H
#define CLI_SAVING_H

#include "cli/reading.h"

/* Opens the reading and reads once, and prints errors and notes. A lone source is read whole. */
bool read_for_saving(struct reading *reading, const struct invocation *invocation);

/* Prints notes on standard error, unless that is to be quiet. */
void mention_all(const struct invocation *invocation, const struct notes *notes);

/* Prints the error if it fails. */
bool write_snapshot(const struct invocation *invocation, const struct router *router);

#endif
