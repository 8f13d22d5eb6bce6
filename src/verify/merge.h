/* Makes the union of tables: the "super table" of the VeriTable paper. */
#ifndef VERIFY_MERGE_H
#define VERIFY_MERGE_H

#include "verify/check.h"

/*
 * Fills an empty router with one table for each set of a prepared check. Each prefix gets all its
 * routes from the first column that has one in use. Returns false when out of room. Free `result`
 * either way.
 */
bool merge_tables(const struct check *check, struct router *result);

#endif
