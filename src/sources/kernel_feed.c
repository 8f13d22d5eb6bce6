#include "sources/kernel_feed.h"

#include <errno.h>

#include "sources/kernel.h"

enum {
    /* So that a flood cannot keep the caller from its timers. */
    MOST_DATAGRAMS_AT_ONCE = 20000
};

bool kernel_feed_open(struct kernel_feed *feed, const struct netns *netns, struct error *error)
{
    *feed = (struct kernel_feed){.netns = netns->identity};
    if (!rtnetlink_init(&feed->decoder, &feed->router))
        return fail_errno(error, ENOMEM);
    if (!route_socket_open(&feed->socket, netns, error))
        return false;
    if (!route_socket_subscribe(&feed->socket) || !route_socket_subscribe_to_causes(&feed->socket))
        return fail(error, "cannot listen to the kernel: %s", strerror(errno));
    return kernel_read_hop_targets(netns, &feed->decoder, error);
}

void kernel_feed_close(struct kernel_feed *feed)
{
    route_socket_close(&feed->socket);
    rtnetlink_free(&feed->decoder);
    router_free(&feed->router);
}

struct delivery {
    struct kernel_feed *feed;
    void (*take)(void *context, const struct route_event *event);
    void *context;
};

static const char *staleness_of(const struct nlmsghdr *message)
{
    switch (message->nlmsg_type) {
    case RTM_NEWLINK:
    case RTM_DELLINK:
        return "a link changed";
    case RTM_NEWADDR:
    case RTM_DELADDR:
        return "an address changed";
    case RTM_NEWNEXTHOP:
    case RTM_DELNEXTHOP:
        return "a nexthop changed";
    default:
        return "a setting changed";
    }
}

static void take_announcement(void *context, const struct nlmsghdr *message)
{
    const struct delivery *const delivery = context;
    struct kernel_feed *const feed = delivery->feed;
    struct error unused;
    if (message->nlmsg_type != RTM_NEWROUTE && message->nlmsg_type != RTM_DELROUTE) {
        /* No route uses a new nexthop object yet, and FRR makes them all the time. */
        const size_t known = feed->decoder.nexthops.objects.count;
        if (message->nlmsg_type != RTM_NEWNEXTHOP ||
            !rtnetlink_nexthop(&feed->decoder, message, &unused) ||
            feed->decoder.nexthops.objects.count == known)
            feed->staleness = staleness_of(message);
        return;
    }
    struct route_event event = {.home.netns = feed->netns, .route = feed->decoder.route};
    event.change = message->nlmsg_type == RTM_DELROUTE                   ? ROUTE_DELETED
                   : message->nlmsg_flags & (NLM_F_REPLACE | NLM_F_EXCL) ? ROUTE_SET
                                                                         : ROUTE_ADDED;
    if (!rtnetlink_announced_route(&feed->decoder, message, &event.home.id, &event.destination,
                                   &unused))
        feed->staleness = feed->staleness ? feed->staleness : "an announcement was not understood";
    else if (event.home.id)
        delivery->take(delivery->context, &event);
}

bool kernel_feed_drain(struct kernel_feed *feed,
                       void (*take)(void *context, const struct route_event *event), void *context)
{
    struct delivery delivery = {feed, take, context};
    unsigned taken = 0;
    while (taken < MOST_DATAGRAMS_AT_ONCE &&
           route_socket_take_announcements(&feed->socket, take_announcement, &delivery))
        taken++;
    if (feed->socket.has_lost_announcements)
        feed->staleness = "announcements were lost";
    return taken < MOST_DATAGRAMS_AT_ONCE;
}
