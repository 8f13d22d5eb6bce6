/* What is behind the public handles that more than one file of the library needs. */
#ifndef LIB_HANDLES_H
#define LIB_HANDLES_H

#include "fib/router.h"
#include "fibcheck.h"
#include "verify/options.h"

/* A router of one unnamed table. */
struct fibcheck_table {
    struct router router;
};

struct fibcheck_options {
    struct compare_options compare;
};

/* Returns false unless the text is a prefix without host bits. It may be NULL. */
bool parse_network(const char *text, struct prefix *prefix);

enum fibcheck_route_type public_route_type(enum route_type type);

#endif
