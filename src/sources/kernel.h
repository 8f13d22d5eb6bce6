/* Reads routing tables from the kernel. */
#ifndef SOURCES_KERNEL_H
#define SOURCES_KERNEL_H

#include "formats/rtnetlink.h"
#include "sources/netns.h"
#include "sources/source.h"

struct kernel_selection {
    /* NULL for our own namespace. */
    const char *netns;
    /* At most one of these is set. With neither, the whole router is read. */
    const char *vrf;
    const char *table;
};

/* Fills an empty router and finishes it. After a failure the router is only fit to be freed. */
bool kernel_read(const struct kernel_selection *selection, const struct read_options *options,
                 struct router *router, struct error *error);

/* Gives a decoder the links and nexthop objects, which it needs to make sense of routes. */
bool kernel_read_hop_targets(const struct netns *netns, struct rtnetlink *decoder,
                             struct error *error);

#endif
