/*
 * Turns a daemon's table into the table that the kernel should have.
 *
 * A kernel also holds routes that are none of the daemon's business: connected subnets, routes
 * added by hand, `throw`. Comparing the bare tables would report them all, and the addresses under
 * them. So the daemon's side takes over each such route, unless the daemon wants that prefix
 * itself. What is left to differ is the daemon's own routes: missing, stale, wrong or outranked.
 */
#ifndef VERIFY_INTENT_H
#define VERIFY_INTENT_H

#include "fib/error.h"
#include "verify/options.h"
#include "verify/pairing.h"

/*
 * Replaces the table of each daemon's column with the intended one, which the column then owns, if
 * the set also has a kernel's column. Returns false when out of room.
 */
bool intent_complete(struct table_set *set, const struct compare_options *options);

/* Redoes that for single prefixes of a column that has been completed. NULL when memory runs out.
 */
struct intent *intent_open(struct table_set *set, size_t column,
                           const struct compare_options *options);

/*
 * Replaces `intended` with the column's routes for a prefix, given those that the kernel has for it
 * now. The column's table may gain routes, but its entries stay. Returns false when out of room.
 */
bool intent_at(struct intent *intent, const struct prefix *prefix,
               const struct entry_list *installed, struct entry_list *intended);

/* Accepts NULL. */
void intent_close(struct intent *intent);

/*
 * Whether the set is of a table that a daemon has nothing to do with. Another program, or another
 * instance of BIRD, may well use it.
 */
bool set_is_unmanaged(const struct table_set *set);

/*
 * False, with advice in `error`, if a table lacks its partner only because nothing tells which one
 * that is. Taking the partner for empty would be a guess.
 */
bool set_is_comparable(const struct table_set *set, struct error *error);

#endif
