/*
 * The kernel balances over IPv6 routes of equal metric that have gateways. /proc lists them one by
 * one, as did netlink before Linux 4.11, and `ip route append` adds them that way.
 */
#ifndef FORMATS_IPV6_ECMP_H
#define FORMATS_IPV6_ECMP_H

#include "formats/decoder.h"

enum {
    IPV6_DEFAULT_METRIC = 1024,
    IPV6_CONNECTED_METRIC = 256,
};

bool ipv6_can_join_ecmp(const struct route *route);

/* Finishes the table, and makes one route of each such group. */
bool ipv6_join_ecmp(struct decoder *decoder, struct table *table);

#endif
