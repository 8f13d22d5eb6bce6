/*
 * The Optimal Routing Table Constructor of Draves, King, Venkatachary and Zill (1999): the fewest
 * entries that give every address the same label as a table does.
 *
 * The original fills a binary tree out until every node has no children or two, which takes about a
 * hundred nodes for each IPv6 prefix. This works on the PATRICIA trie instead. Along a compressed
 * edge every sibling has the inherited label, so two steps up, that label is the only best choice.
 */
#ifndef VERIFY_ORTC_H
#define VERIFY_ORTC_H

#include "fib/entry_list.h"

struct ortc_rules {
    /* Whether an entry may have label 0, and so punch an unrouted hole into a shorter one. */
    bool allows_holes;
    /* For each label: entries with it are host routes, and must stay as they are. */
    const bool *is_pinned;
};

/*
 * The entries have labels in place of route numbers, and are sorted with no prefix twice. Label 0
 * is "no route". Appends to `result`, in no order. Returns false when out of room.
 */
bool ortc_run(const struct entry_list *entries, struct ortc_rules rules, struct entry_list *result);

#endif
