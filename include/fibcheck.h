/*
 * libfibcheck: build routing tables in memory and find every address that they forward differently.
 *
 *     fibcheck_table *tables[] = {fibcheck_table_new(), fibcheck_table_new()};
 *     struct fibcheck_nexthop hop = {.gateway = "192.0.2.2"};
 *     fibcheck_table_add(tables[0], "10.0.0.0/8", FIBCHECK_UNICAST, &hop, 1, 0);
 *     ...
 *     fibcheck_result *result;
 *     if (fibcheck_compare(tables, 2, NULL, &result) == 0) {
 *         const struct fibcheck_finding *finding;
 *         while (fibcheck_result_next(result, &finding) > 0)
 *             printf("%s: %s addresses\n", finding->prefix, finding->addresses);
 *         fibcheck_result_free(result);
 *     }
 *
 * Errors: unless it says otherwise, a function that returns int returns 0, or -EINVAL for an
 * argument that makes no sense, -ENOMEM, or -EOVERFLOW beyond a limit. One that returns a handle
 * returns NULL when memory runs out. The library never prints, exits or does I/O.
 *
 * Ownership: arguments are copied. Each handle has a _free function, which accepts NULL.
 *
 * Threads: there is no global state. A handle may be used by one thread at a time.
 *
 * Compatibility: later releases only add. They may append members to the structs that the library
 * hands out, and values to the enums; struct fibcheck_nexthop, which you fill in, will not change.
 */
#ifndef FIBCHECK_H
#define FIBCHECK_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define FIBCHECK_VERSION "0.1.0"

/* The version of the library that is linked in. */
const char *fibcheck_version(void);

/* ---- Tables ---- */

typedef struct fibcheck_table fibcheck_table;

enum fibcheck_route_type {
    FIBCHECK_UNICAST,
    FIBCHECK_LOCAL,
    FIBCHECK_BLACKHOLE,
    FIBCHECK_UNREACHABLE,
    FIBCHECK_PROHIBIT,
    /* No route in this table, even under a shorter prefix that has one. */
    FIBCHECK_THROW
};

/* Any string may be NULL. */
struct fibcheck_nexthop {
    /* An address of either family, or any other label. */
    const char *gateway;
    const char *device;
    /* Any description of an encapsulation, such as "mpls 100/200". It is compared as text. */
    const char *encap;
    /* Up to 65536; 0 counts as 1. Only the ratios between a route's hops matter. */
    uint32_t weight;
};

fibcheck_table *fibcheck_table_new(void);
void fibcheck_table_free(fibcheck_table *table);

/*
 * Adds a route for a prefix such as "10.0.0.0/8" or "2001:db8::/32", which may have no host bits.
 * A unicast route needs at least one hop, and the types that drop take none. Of several routes for
 * one prefix, the lowest metric wins, then the first added. As in Linux, an IPv6 route whose only
 * hop is the device "lo" counts as unreachable.
 */
int fibcheck_table_add(fibcheck_table *table, const char *prefix, enum fibcheck_route_type type,
                       const struct fibcheck_nexthop *hops, size_t hop_count, uint32_t metric);

/* The same, for an address of 4 or 16 bytes in network order. */
int fibcheck_table_add_binary(fibcheck_table *table, const void *address, size_t address_size,
                              unsigned prefix_length, enum fibcheck_route_type type,
                              const struct fibcheck_nexthop *hops, size_t hop_count,
                              uint32_t metric);

/* ---- Options ---- */

typedef struct fibcheck_options fibcheck_options;

enum fibcheck_match {
    FIBCHECK_MATCH_GATEWAY = 1 << 0,
    FIBCHECK_MATCH_DEVICE = 1 << 1,
    FIBCHECK_MATCH_WEIGHT = 1 << 2,
    FIBCHECK_MATCH_ENCAP = 1 << 3
};

fibcheck_options *fibcheck_options_new(void);
void fibcheck_options_free(fibcheck_options *options);

/*
 * Compares exactly these fibcheck_match bits. The default is all of them, but if some gateway comes
 * without a device, gateways' devices are not compared.
 */
int fibcheck_options_match(fibcheck_options *options, unsigned fields);

/* If `exact` is not 0, entries that differ without affecting an address are findings too. */
int fibcheck_options_exact(fibcheck_options *options, int exact);

/* Compares only these prefixes, or all but these. Each call adds one. */
int fibcheck_options_only(fibcheck_options *options, const char *prefix);
int fibcheck_options_ignore(fibcheck_options *options, const char *prefix);

/* Makes two gateways, labels or devices count as one. */
int fibcheck_options_map(fibcheck_options *options, const char *one, const char *other);

/* ---- Comparing ---- */

typedef struct fibcheck_result fibcheck_result;

enum fibcheck_kind {
    /* All tables forward, but differently. */
    FIBCHECK_KIND_NEXT_HOP,
    /* One forwards while another drops or has no route. */
    FIBCHECK_KIND_BLACKHOLE,
    /* None forwards, but they drop differently. */
    FIBCHECK_KIND_DROP_TYPE,
    /* The prefix's own entry differs, though no address is affected. It has no ranges. */
    FIBCHECK_KIND_LATENT
};

/* Addresses of the finding's family, in network order. Both ends belong to the range. */
struct fibcheck_range {
    uint8_t first[16];
    uint8_t last[16];
};

struct fibcheck_route {
    const char *prefix;
    enum fibcheck_route_type type;
    uint32_t metric;
    const struct fibcheck_nexthop *hops;
    size_t hop_count;
};

struct fibcheck_finding {
    const char *prefix;
    enum fibcheck_kind kind;
    /* 4 for IPv4, 16 for IPv6. */
    size_t address_size;
    /* How many addresses are affected, in decimal, since it may be as much as 2^128. */
    const char *addresses;
    /* One of them; for a latent finding, the prefix's first address. */
    const char *example;
    /* The prefix less all more specific ones, ascending. Findings never overlap. */
    const struct fibcheck_range *ranges;
    size_t range_count;
    /* For each table, in the order given, the route that wins there, or NULL. */
    const struct fibcheck_route *const *routes;
};

/*
 * Compares two or more tables over every address of both families, except for routes to fe80::/64.
 * `options` may be NULL. The tables and options must not be freed, nor the options changed, before
 * the result is. Routes may be added to a table at any time; they count from the next comparison.
 */
int fibcheck_compare(fibcheck_table *const *tables, size_t table_count,
                     const fibcheck_options *options, fibcheck_result **result);

/* The fibcheck_match bits that were compared. FIBCHECK_MATCH_DEVICE is set only if every device
 * was. */
unsigned fibcheck_result_match(const fibcheck_result *result);

/* The number of findings. The tables are consistent if it is 0. */
size_t fibcheck_result_count(const fibcheck_result *result);

/*
 * Steps through the findings in address order, IPv4 first. Returns 1 with a finding that lasts
 * until the next call, 0 at the end, or -ENOMEM.
 */
int fibcheck_result_next(fibcheck_result *result, const struct fibcheck_finding **finding);

void fibcheck_result_free(fibcheck_result *result);

#ifdef __cplusplus
}
#endif

#endif
