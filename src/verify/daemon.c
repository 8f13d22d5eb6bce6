#include "verify/daemon.h"

#include <stdio.h>

#include "fib/prefix_text.h"

enum {
    FRR_METRIC = 20,
    BIRD_DEFAULT_METRIC = 32,
};

bool daemon_owns(enum origin daemon, const struct router *kernel, const struct route *route)
{
    static const char *const frr_protocols[] = {"bgp",   "196",   "ospf",       "isis", "rip",
                                                "ripng", "nhrp",  "eigrp",      "ldp",  "sharp",
                                                "pbr",   "babel", "openfabric", "srte", "zebra"};
    if (!origin_is_kernel(kernel->origin))
        return true;
    if (daemon == ORIGIN_BIRD)
        return route_has_protocol(route, "bird");
    /* With FRR's rt_protos, `ip route` prints both the kernel's 4 and FRR's 196 as "static". */
    if (route_has_protocol(route, "static"))
        return kernel->origin == ORIGIN_IPROUTE && route->metric == FRR_METRIC;
    return route->protocol && span_find(span_of(route->protocol), frr_protocols,
                                        ARRAY_LENGTH(frr_protocols)) < ARRAY_LENGTH(frr_protocols);
}

static const struct route *first_own_route(enum origin daemon, const struct router *kernel,
                                           const struct table *table)
{
    for (uint32_t number = 1; number <= table_route_count(table); number++) {
        if (daemon_owns(daemon, kernel, table_route(table, number)))
            return table_route(table, number);
    }
    return NULL;
}

bool daemon_has_route_in(enum origin daemon, const struct router *kernel, const struct table *table)
{
    return first_own_route(daemon, kernel, table) != NULL;
}

bool daemon_learnt(enum origin daemon, const struct route *route)
{
    return daemon == ORIGIN_FRR &&
           (route_has_protocol(route, "kernel") || route_has_protocol(route, "connected"));
}

uint32_t daemon_metric(enum origin daemon, const struct router *kernel, const struct table *table)
{
    if (daemon == ORIGIN_FRR)
        return FRR_METRIC;
    /* BIRD's is configurable, and it does not tell. */
    const struct route *const own = first_own_route(daemon, kernel, table);
    return own ? own->metric : BIRD_DEFAULT_METRIC;
}

static struct prefix unmapped(const struct prefix *host)
{
    const uint32_t *const word = host->address.word;
    if (host->family == FAMILY_IPV6 && word[0] == 0 && word[1] == 0 && word[2] == 0xffff)
        return (struct prefix){{{word[3]}}, FAMILY_IPV4, 32};
    return *host;
}

static bool same_gateway(const struct prefix *listed, const struct prefix *installed,
                         enum family family)
{
    /* Without nexthop objects, FRR up to 10.5 reaches an IPv6 neighbour by this IPv4 address. */
    static const struct prefix unnumbered = {{{0xa9fe0001}}, FAMILY_IPV4, 32};
    const struct prefix ours = unmapped(listed);
    const struct prefix theirs = unmapped(installed);
    return prefix_compare(&ours, &theirs) == 0 ||
           (family == FAMILY_IPV4 && ours.family == FAMILY_IPV6 &&
            prefix_compare(&theirs, &unnumbered) == 0);
}

static bool starts_with_words(const char *text, const char *words)
{
    const size_t length = strlen(words);
    return strncmp(text, words, length) == 0 && (text[length] == ' ' || text[length] == '\0');
}

static bool same_encap(const struct hop *listed, const char *installed)
{
    if (!listed->encap || !installed)
        return listed->encap == installed;
    if (starts_with_words(listed->encap, "seg6local"))
        return starts_with_words(installed, listed->encap);
    if (!starts_with_words(listed->encap, "mpls") || !starts_with_words(installed, "ip"))
        return strcmp(listed->encap, installed) == 0;
    /* EVPN lists a VNI as a label, and installs it as a tunnel to the gateway. */
    const struct prefix gateway = unmapped(&listed->gateway);
    char tunnel[128];
    snprintf(tunnel, sizeof tunnel, "ip id %.20s dst %s", listed->encap + strlen("mpls "),
             host_text(&gateway).text);
    return strcmp(installed, tunnel) == 0;
}

void daemon_respell(struct route *route, const struct route *installed, enum family family)
{
    for (uint32_t i = 0; i < route->hop_count; i++) {
        struct hop *const hop = &route->hops[i];
        for (uint32_t k = 0; k < installed->hop_count; k++) {
            const struct hop *const other = &installed->hops[k];
            if (optional_string_compare(hop->device, other->device) == 0 &&
                same_gateway(&hop->gateway, &other->gateway, family) &&
                same_encap(hop, other->encap)) {
                hop->gateway = other->gateway;
                hop->encap = other->encap;
                break;
            }
        }
    }
    /* What an IPv6 route through lo does depends on how it was installed, which is not listed. */
    const char *const device = route_direct_device(route);
    if (device && optional_string_compare(device, route_direct_device(installed)) == 0)
        route->flags = (route->flags & ~(uint32_t)ROUTE_INTO_LOOPBACK) |
                       (installed->flags & ROUTE_INTO_LOOPBACK);
}
