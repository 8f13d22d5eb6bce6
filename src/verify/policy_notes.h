/* Says what following a router's rules has had to leave out or assume. A zeroed struct is empty. */
#ifndef VERIFY_POLICY_NOTES_H
#define VERIFY_POLICY_NOTES_H

#include "fib/name_list.h"
#include "verify/policy.h"

struct policy_notes {
    struct name_list rules;
    struct name_list slices;
    struct name_list without_rules;
    struct name_list idle_tables;
    struct name_list without_addresses;
};

void policy_notes_add(struct policy_notes *gathered, const struct policy *policy,
                      const char *label);

/* Also frees what was gathered. Returns false when memory runs out. */
bool policy_notes_finish(struct policy_notes *gathered, struct notes *notes);

#endif
