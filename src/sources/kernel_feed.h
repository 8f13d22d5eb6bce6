/*
 * The announcements of one namespace's kernel. It deletes routes without a word when links,
 * addresses or nexthop objects change, and drops announcements that are not taken in time. A feed
 * then says that the tables must be dumped again.
 */
#ifndef SOURCES_KERNEL_FEED_H
#define SOURCES_KERNEL_FEED_H

#include "fib/route_event.h"
#include "formats/rtnetlink.h"
#include "sources/route_socket.h"

/* It may not be moved while it is open. */
struct kernel_feed {
    struct netns_identity netns;
    struct route_socket socket;
    /* Why the tables must be dumped again, or NULL. Only a new feed is of use after that. */
    const char *staleness;
    /* It has the links and nexthop objects, and the events' strings. */
    struct router router;
    struct rtnetlink decoder;
};

/* Open it before the dump that its events are for. Call kernel_feed_close() even if this fails. */
bool kernel_feed_open(struct kernel_feed *feed, const struct netns *netns, struct error *error);
void kernel_feed_close(struct kernel_feed *feed);

static inline int kernel_feed_descriptor(const struct kernel_feed *feed)
{
    return mnl_socket_get_fd(feed->socket.socket);
}

/* Calls `take` with the events that are waiting, up to a limit. Returns whether it took them all.
 */
bool kernel_feed_drain(struct kernel_feed *feed,
                       void (*take)(void *context, const struct route_event *event), void *context);

#endif
