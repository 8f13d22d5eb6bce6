/*
 * Parses one route in the syntax of `ip route` into the decoder's route. Captures, batch files and
 * snapshots share it. Every word is either understood or an error.
 */
#ifndef FORMATS_ROUTE_SYNTAX_H
#define FORMATS_ROUTE_SYNTAX_H

#include "fib/writer.h"
#include "formats/decoder.h"

/* What the text said beyond the route itself. */
struct route_facts {
    struct prefix destination;
    /* The destination was written "default", which does not tell its family. */
    bool is_default;
    /* The word after "table", or NULL. */
    const char *table;
    bool has_metric;
    bool has_preference;
    bool has_scope;
    bool has_nexthop_list;
    /* A gateway came with "inet" or "inet6", so the route is of the other family. */
    bool has_foreign_gateway;
    /* "dead" came before a list of next hops. */
    bool all_dead;
};

enum route_dialect {
    /* As `ip route` prints. */
    DIALECT_LISTING,
    /* As `ip route add` takes: the destination may come anywhere, and be abbreviated. */
    DIALECT_COMMAND,
    /* Names are escaped, and "via label NAME" is allowed. */
    DIALECT_SNAPSHOT,
};

struct route_syntax {
    struct decoder *decoder;
    enum route_dialect dialect;
    struct route_facts facts;
    struct writer scratch;
};

/* Whether a word can follow a route's destination. */
bool route_syntax_has_keyword(struct span word);

/* Reads a route's type: a name, or the kernel's number for it as `ip -N` prints. */
bool route_syntax_type(struct span word, enum route_type *type);

/* Makes the route and the facts blank. */
void route_syntax_reset(struct route_syntax *syntax);

/* Takes one keyword and its value off `rest`. */
bool route_syntax_clause(struct route_syntax *syntax, struct span *rest);

/* Parses the first line of a route. */
bool route_syntax_begin(struct route_syntax *syntax, struct span line);

/* Parses a further line, which starts with "nexthop". */
bool route_syntax_continue(struct route_syntax *syntax, struct span line);

/*
 * Checks that the route makes sense as a whole, once its family is settled. Outside a snapshot, one
 * that gives only a nexthop id passes, with a blank hop.
 */
bool route_syntax_finish(struct route_syntax *syntax);

void route_syntax_free(struct route_syntax *syntax);

/* Reads a TOS value: a number, or a name such as AF11. */
bool tos_parse(struct span word, uint8_t *tos);

#endif
