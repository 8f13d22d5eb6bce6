/*
 * Decodes the kernel's routing messages into a router. It needs no socket, so that live runs and
 * tests share it. Feed it links first, then nexthop objects, then the rest. A router that has link
 * indexes for names takes routes alone.
 */
#ifndef FORMATS_RTNETLINK_H
#define FORMATS_RTNETLINK_H

#include <linux/rtnetlink.h>

#include "fib/memo.h"
#include "fib/router.h"
#include "fib/writer.h"
#include "formats/netlink.h"
#include "formats/nexthop_objects.h"

struct rtnetlink {
    struct router *router;
    /* Routes of other tables are passed over, unless this is 0. Old kernels cannot filter. */
    uint32_t only_table;
    /* So are routes of the other family, which a kernel without IPv6 sends when asked for IPv6. */
    enum family only_family;
    /* Set on a failure that comes from a link or nexthop being newer than our list of them. */
    bool is_outdated;

    struct nexthop_objects nexthops;
    struct route *route;
    struct table *latest_table;
    const char *protocols[UINT8_MAX + 1];
    /* For the table of the latest route: what followed destinations, and by number what it meant.
     */
    uint32_t known_table;
    struct interner known_tails;
    VECTOR(struct known_route {
        struct rtmsg header;
        uint32_t number;
    })
    known;
    /* From an encapsulation's bytes to the number of its text among the router's strings. */
    struct memo known_encaps;
    struct writer scratch;
};

/* Returns false when memory runs out. Call rtnetlink_free() either way. */
bool rtnetlink_init(struct rtnetlink *decoder, struct router *router);
void rtnetlink_free(struct rtnetlink *decoder);

/* Takes a message of any kind. It fits netlink_dump.take_message, with the decoder as context. */
bool rtnetlink_take_message(void *decoder, const struct nlmsghdr *message, struct error *error);

/* Call this after the links and after the nexthop objects, so that they can be looked up. */
void rtnetlink_index(struct rtnetlink *decoder);

/* Finds or adds the table with this id, named after its VRF. NULL when memory runs out. */
struct table *rtnetlink_table(struct rtnetlink *decoder, uint32_t id);

/* Leaves the route, normalised, in the decoder. Sets `table` to 0 if the message is of no concern.
 */
bool rtnetlink_announced_route(struct rtnetlink *decoder, const struct nlmsghdr *message,
                               uint32_t *table, struct prefix *destination, struct error *error);

/* Which route an announcement is about. */
struct route_place {
    struct prefix destination;
    uint32_t table;
    uint32_t metric;
    /* It is only for some TOS value or source prefix. */
    bool is_qualified;
};

/* False if the announcement is not of a route. */
bool rtnetlink_route_place(const struct nlmsghdr *message, struct route_place *place);

/* The rest is shared between the files that decode one kind of message each. */

bool rtnetlink_link(struct rtnetlink *decoder, const struct nlmsghdr *message, struct error *error);
bool rtnetlink_address(struct rtnetlink *decoder, const struct nlmsghdr *message,
                       struct error *error);
bool rtnetlink_neighbour(struct rtnetlink *decoder, const struct nlmsghdr *message,
                         struct error *error);
bool rtnetlink_rule(struct rtnetlink *decoder, const struct nlmsghdr *message, struct error *error);
bool rtnetlink_nexthop(struct rtnetlink *decoder, const struct nlmsghdr *message,
                       struct error *error);
bool rtnetlink_route(struct rtnetlink *decoder, const struct nlmsghdr *message,
                     struct error *error);

/* Forgets what route messages have meant so far. */
void rtnetlink_forget_routes(struct rtnetlink *decoder);

/* Index 0 gives NULL. */
bool rtnetlink_device(struct rtnetlink *decoder, uint32_t index, const char **name,
                      struct error *error);

/* Sets `text` unless both attributes are absent. */
bool rtnetlink_encap(struct rtnetlink *decoder, const struct nlattr *type,
                     const struct nlattr *value, const char **text, struct error *error);

/* From the kernel's RTNH_F flags. */
uint32_t rtnetlink_hop_flags(uint32_t kernel_flags);

#endif
