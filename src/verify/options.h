/* What the user asked of a comparison. A zeroed struct holds the defaults. */
#ifndef VERIFY_OPTIONS_H
#define VERIFY_OPTIONS_H

#include "fib/fields.h"
#include "fib/interner.h"
#include "fib/route.h"

/* Two gateways, labels or devices that count as one. */
struct synonym {
    const char *one;
    const char *other;
};

enum exactness {
    /* Exact against a daemon, and not otherwise. */
    EXACT_BY_DEFAULT,
    EXACT_ALWAYS,
    EXACT_NEVER,
};

struct compare_options {
    bool skip_family[FAMILY_COUNT];
    /* The address space to compare: `only`, or all if that is empty, less `ignored`. */
    VECTOR(struct prefix) only;
    VECTOR(struct prefix) ignored;
    /* Canonical protocol names. */
    VECTOR(const char *) ignored_protocols;
    /* Patterns for fnmatch(). */
    VECTOR(const char *) ignored_devices;
    VECTOR(struct synonym) synonyms;
    /* Fields to compare and not to compare. match.h decides on those in neither set. */
    unsigned match_on;
    unsigned match_off;
    enum exactness exactness;
    /* Compare only whether there is a specific route. */
    bool is_coverage;
    bool include_housekeeping;
    /* If they are included, no filter applies to them. */
    bool spares_housekeeping;
    /* The tables are those of follow_rules.h. */
    bool follows_rules;
    /* Routes will be added to the tables after they have been judged (live_check.h). */
    bool expects_changes;
    /* The size of the trie's parts (partition.h), or 0 for the best. No result depends on it. */
    size_t part_entries;
    struct interner strings;
};

/* These copy their text, and return false when memory runs out. */
bool options_ignore_protocol(struct compare_options *options, struct span name_or_number);
bool options_ignore_device(struct compare_options *options, struct span pattern);
bool options_add_synonym(struct compare_options *options, struct span one, struct span other);

bool options_ignores_protocol(const struct compare_options *options, const char *protocol);

/* Whether the options leave a route out altogether, as if its source had not listed it. */
bool options_hide_route(const struct compare_options *options, const struct route *route);

/* Whether a hop counts: it is alive, and not on an ignored device. */
bool options_use_hop(const struct compare_options *options, const struct hop *hop);

void options_free(struct compare_options *options);

#endif
