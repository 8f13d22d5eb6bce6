/* A netlink routing socket. It can send nothing but requests to read. */
#ifndef SOURCES_ROUTE_SOCKET_H
#define SOURCES_ROUTE_SOCKET_H

#include <stdatomic.h>

#include "formats/netlink.h"
#include "sources/netns.h"

enum dump_subject {
    DUMP_LINKS,
    DUMP_NEXTHOPS,
    DUMP_ADDRESSES,
    DUMP_NEIGHBOURS,
    DUMP_RULES,
    DUMP_ROUTES,
};

struct dump_request {
    enum dump_subject subject;
    /* For routes only. Table 0 is all tables. */
    enum family family;
    uint32_t table;
    /* For links only. If set, just the one with this index in the namespace with this id. */
    uint32_t link;
    uint32_t netnsid;
    /* If set, it grows by the number of messages received. */
    atomic_size_t *progress;
};

/* A zeroed one is closed. */
struct route_socket {
    struct mnl_socket *socket;
    void *buffer;
    uint32_t sequence;
    /* The kernel applies filters, and says if a table does not exist. Linux 4.20 and later do. */
    bool is_strict;
    bool has_lost_announcements;
};

/* Call route_socket_close() even if this fails. */
bool route_socket_open(struct route_socket *socket, const struct netns *netns, struct error *error);
void route_socket_close(struct route_socket *socket);

/*
 * Runs a dump to its end, through `dump`, of which only the handler and its context must be set.
 * After a failure that did not come from the kernel, the socket is only fit to be closed.
 */
bool route_socket_dump(struct route_socket *socket, const struct dump_request *request,
                       struct netlink_dump *dump, struct error *error);

/* Makes the socket receive the announcements of route changes. It is not for dumps after that. */
bool route_socket_subscribe(struct route_socket *socket);

/* Adds those of links, addresses, nexthop objects and settings, which can change routes
 * unannounced. */
bool route_socket_subscribe_to_causes(struct route_socket *socket);

/* Calls `take` for each announcement in one datagram. Returns false at once if none is waiting. */
bool route_socket_take_announcements(struct route_socket *socket,
                                     void (*take)(void *context, const struct nlmsghdr *message),
                                     void *context);

/* "links", "routes" and so on. */
const char *dump_subject_name(enum dump_subject subject);

#endif
