/*
 * Reads what zebra intends, over its VTY socket.
 *
 * zebra answers on its main thread and builds the whole reply in memory first. For a full table,
 * JSON takes it a minute and gigabytes, and text two seconds. So the tables are read as text, and
 * JSON is asked for only for a few suspects.
 */
#ifndef SOURCES_FRR_H
#define SOURCES_FRR_H

#include "sources/source.h"

/* `argument` is a socket, its directory, a pathspace, or NULL for the default. */

bool frr_locate(const char *argument, double timeout_seconds, struct daemon_site *site,
                struct error *error);

/* Fills an empty router and finishes it. After a failure the router is only fit to be freed. */
bool frr_read(const char *argument, const struct read_options *options, struct router *router,
              struct error *error);

#endif
