/*
 * Finds the loops and blackholes of a network over the whole address space. All places go into one
 * joint trie, and each distinct row of it is inspected once.
 */
#ifndef VERIFY_NETWORK_CHECK_H
#define VERIFY_NETWORK_CHECK_H

#include "verify/faults.h"
#include "verify/space.h"

/* One fault, with all the addresses that have it. */
struct network_finding {
    const struct fault *fault;
    /* Some of its addresses, all of one row, and who shows the fault for those. */
    struct range sample;
    struct witnesses witnesses;
    range_list ranges;
    struct count addresses;
};

/* An address that the witnesses are for. */
struct address network_example(const struct network_finding *finding);

struct network_check {
    const struct network *network;
    /* Loops first, then IPv4 first, then by address. */
    VECTOR(struct network_finding) findings;
    struct count normal_deaths[NORMAL_DEATHS][FAMILY_COUNT];
    size_t rows;
    /* Findings that were dismissed because an earlier read did not have them. */
    size_t unsettled;
    struct interner faults;
};

/*
 * The network has its behaviours. Addresses that the kernel never forwards by these tables, such as
 * multicast, are left out along with those that the options leave out. Returns false when out of
 * room; free it either way.
 */
bool network_check_run(struct network_check *check, struct network *network,
                       const struct compare_options *options);

/* Keeps only the addresses that had the same fault in an earlier check. False when memory runs out.
 */
bool network_check_confirm(struct network_check *check, const struct network_check *earlier);

void network_check_free(struct network_check *check);

#endif
