/* Options from a file: one a line, as "NAME", "NAME VALUE" or "NAME = VALUE", with or without
 * dashes. */
#ifndef CLI_CONFIG_H
#define CLI_CONFIG_H

#include "cli/invocation.h"

/* Applies them, but for those that the invocation's command does not take. */
bool config_apply(struct invocation *invocation, const char *path, struct error *error);

#endif
