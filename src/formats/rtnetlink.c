#include "formats/rtnetlink.h"

#include <errno.h>
#include <inttypes.h>
#include <linux/rtnetlink.h>
#include <stdlib.h>

#include "fib/link_indexes.h"

bool rtnetlink_init(struct rtnetlink *decoder, struct router *router)
{
    router->origin = ORIGIN_KERNEL;
    router->stated_fields = FIELDS_ALL;
    *decoder = (struct rtnetlink){.router = router, .route = route_new(ROUTE_MAX_HOPS)};
    return decoder->route != NULL;
}

void rtnetlink_free(struct rtnetlink *decoder)
{
    nexthop_objects_free(&decoder->nexthops);
    free(decoder->route);
    interner_free(&decoder->known_tails);
    free(decoder->known.items);
    memo_free(&decoder->known_encaps);
    writer_free(&decoder->scratch);
    *decoder = (struct rtnetlink){0};
}

bool rtnetlink_take_message(void *decoder, const struct nlmsghdr *message, struct error *error)
{
    switch (message->nlmsg_type) {
    case RTM_NEWROUTE:
        return rtnetlink_route(decoder, message, error);
    case RTM_NEWNEXTHOP:
        return rtnetlink_nexthop(decoder, message, error);
    case RTM_NEWLINK:
        return rtnetlink_link(decoder, message, error);
    case RTM_NEWADDR:
        return rtnetlink_address(decoder, message, error);
    case RTM_NEWNEIGH:
        return rtnetlink_neighbour(decoder, message, error);
    case RTM_NEWRULE:
        return rtnetlink_rule(decoder, message, error);
    default:
        return fail(error, "unexpected message of type %u", message->nlmsg_type);
    }
}

struct table *rtnetlink_table(struct rtnetlink *decoder, uint32_t id)
{
    if (decoder->latest_table && decoder->latest_table->name.id == id)
        return decoder->latest_table;
    decoder->latest_table = router_table_by_id(decoder->router, id);
    if (decoder->latest_table)
        return decoder->latest_table;

    struct table_name name = {.id = id};
    const struct inventory *const inventory = &decoder->router->inventory;
    /* A VRF may be given the main table, but that is still main. */
    for (size_t i = 0; i < inventory->links.count && !name.vrf && id != TABLE_MAIN; i++) {
        if (inventory->links.items[i].vrf_table == id)
            name.vrf = inventory->links.items[i].name;
    }
    decoder->latest_table = router_add_table(decoder->router, name);
    return decoder->latest_table;
}

bool rtnetlink_device(struct rtnetlink *decoder, uint32_t index, const char **name,
                      struct error *error)
{
    if (decoder->router->has_link_indexes && index != 0) {
        *name = link_index_name(decoder->router, index);
        return *name || fail_errno(error, ENOMEM);
    }
    const struct link *const link = inventory_link(&decoder->router->inventory, index);
    *name = link ? link->name : NULL;
    if (link || index == 0)
        return true;
    decoder->is_outdated = true;
    return fail(error, "there is no link with index %" PRIu32, index);
}

uint32_t rtnetlink_hop_flags(uint32_t kernel_flags)
{
    /* The kernel reports a linkdown hop as dead too if ignore_routes_with_linkdown applies. */
    return (kernel_flags & RTNH_F_DEAD ? HOP_DEAD : 0U) |
           (kernel_flags & RTNH_F_LINKDOWN ? HOP_LINKDOWN : 0U) |
           (kernel_flags & RTNH_F_ONLINK ? HOP_ONLINK : 0U);
}
