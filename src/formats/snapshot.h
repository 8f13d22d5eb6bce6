/*
 * Snapshots: all that was read from a source, as sorted text. docs/snapshots.md defines the format.
 *
 * Every version that was ever released must stay readable. A change that an older reader could not
 * take needs a new version, and a fixture for it in tests/fixtures.
 */
#ifndef FORMATS_SNAPSHOT_H
#define FORMATS_SNAPSHOT_H

#include "fib/writer.h"
#include "formats/decoder.h"

#define SNAPSHOT_MAGIC "fibcheck-snapshot"

enum {
    /* The newest. A snapshot is written in the oldest version that can hold it. */
    SNAPSHOT_VERSION = 2
};

bool snapshot_decode(struct decoder *decoder);

/* Writes a finished router, leaving out the routes of the skipped families. */
void snapshot_write(struct writer *writer, const struct router *router,
                    const bool skip_family[FAMILY_COUNT]);

#endif
