/* Reads what BIRD 2 or 3 exports to the kernel, over its control socket in restricted mode. */
#ifndef SOURCES_BIRD_H
#define SOURCES_BIRD_H

#include "sources/source.h"

/* `argument` is the socket, or NULL to look in the usual places. */

bool bird_locate(const char *argument, double timeout_seconds, struct daemon_site *site,
                 struct error *error);

/*
 * Fills an empty router with one table for each kernel protocol. Its alias is the protocol's name,
 * its VRF the protocol's, and it manages one family. bird_tables.h then says which kernel table
 * each one feeds. After a failure the router is only fit to be freed.
 */
bool bird_read(const char *argument, const struct read_options *options, struct router *router,
               struct error *error);

#endif
