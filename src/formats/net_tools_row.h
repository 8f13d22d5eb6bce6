/* One row of /proc/net/route, /proc/net/ipv6_route, `route` or `netstat -r`. */
#ifndef FORMATS_NET_TOOLS_ROW_H
#define FORMATS_NET_TOOLS_ROW_H

#include "fib/error.h"
#include "fib/prefix.h"
#include "fib/span.h"

enum {
    ROW_MOST_WORDS = 11
};

enum row_kind {
    ROW_NONE,
    ROW_PROC_IPV4,
    ROW_PROC_IPV6,
    ROW_ROUTE_IPV4,
    ROW_ROUTE_IPV6,
};

/* The kernel's RTF flags. */
#define ROW_GATEWAY UINT32_C(0x2)
#define ROW_REJECT UINT32_C(0x200)
#define ROW_FROM_ADVERTISEMENT UINT32_C(0x40000)
#define ROW_NO_NEXTHOP UINT32_C(0x200000)
#define ROW_CACHED UINT32_C(0x1000000)
#define ROW_LOCAL UINT32_C(0x80000000)

struct row_words {
    enum row_kind kind;
    size_t count;
    struct span word[ROW_MOST_WORDS];
};

/* What the file as a whole tells about its rows. */
struct row_context {
    /* /proc/net/route prints addresses in the byte order of its machine. */
    bool is_big_endian;
    /* `netstat` has other columns in place of the metric. */
    bool lacks_metric;
};

struct row {
    struct prefix destination;
    struct prefix from;
    struct prefix gateway;
    struct span device;
    uint32_t metric;
    uint32_t flags;
};

/* Splits a line, and tells its kind from its shape alone. */
struct row_words row_split(struct span line);

bool row_parse(const struct row_words *words, const struct row_context *context, struct row *row,
               struct error *error);

/* Looks for a netmask in rows of /proc/net/route that only a big-endian machine prints. */
bool rows_are_big_endian(struct span text);

#endif
