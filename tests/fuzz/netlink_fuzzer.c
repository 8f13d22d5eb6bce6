/* Fuzzes the decoders of the kernel's links, addresses, neighbours, rules, nexthops and routes. */
#include <linux/rtnetlink.h>
#include <stdlib.h>

#include "formats/rtnetlink.h"
#include "round_trip.h"

/* Does between two messages what the kernel's reader does between two dumps. */
static bool take_message(void *context, const struct nlmsghdr *message, struct error *error)
{
    struct rtnetlink *const decoder = context;
    const struct rtmsg *const header = netlink_header(message, sizeof *header);
    if (message->nlmsg_type == RTM_NEWROUTE && header) {
        struct route_place place;
        rtnetlink_route_place(message, &place);
        rtnetlink_announced_route(decoder, message, &place.table, &place.destination, error);
        family_from_af(header->rtm_family, &decoder->only_family);
    }
    /* Links come first, since tables are named after them. */
    if (message->nlmsg_type == RTM_NEWLINK && decoder->router->tables.count > 0)
        return true;
    const bool done = rtnetlink_take_message(decoder, message, error);
    if (message->nlmsg_type == RTM_NEWLINK || message->nlmsg_type == RTM_NEWNEXTHOP)
        rtnetlink_index(decoder);
    return done;
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    struct router router = {.is_whole = true};
    struct rtnetlink decoder;
    struct netlink_dump dump = {.take_message = take_message, .context = &decoder};
    struct error error;
    /* libFuzzer's copy of the input comes from malloc(), so it is aligned. */
    if (rtnetlink_init(&decoder, &router) && netlink_decode_batch(&dump, bytes, size, &error) &&
        rtnetlink_table(&decoder, TABLE_MAIN) && router_finish(&router))
        demand_round_trip(&router);
    rtnetlink_free(&decoder);
    router_free(&router);
    return 0;
}
