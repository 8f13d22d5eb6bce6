#include "sources/route_socket.h"

#include <errno.h>
#include <linux/fib_rules.h>
#include <linux/neighbour.h>
#include <linux/nexthop.h>
#include <linux/rtnetlink.h>
#include <stdlib.h>

enum {
    /* The kernel fills 32 KiB at a time if offered that much, and more for one huge message. */
    RECEIVE_BUFFER = 256 << 10,
    ANNOUNCEMENT_BACKLOG = 16 << 20,
};

static const struct {
    const char *name;
    uint16_t request_type;
    size_t header_size;
} subjects[] = {
    [DUMP_LINKS] = {"links", RTM_GETLINK, sizeof(struct ifinfomsg)},
    [DUMP_NEXTHOPS] = {"nexthops", RTM_GETNEXTHOP, sizeof(struct nhmsg)},
    [DUMP_ADDRESSES] = {"addresses", RTM_GETADDR, sizeof(struct ifaddrmsg)},
    [DUMP_NEIGHBOURS] = {"neighbours", RTM_GETNEIGH, sizeof(struct ndmsg)},
    [DUMP_RULES] = {"rules", RTM_GETRULE, sizeof(struct fib_rule_hdr)},
    [DUMP_ROUTES] = {"routes", RTM_GETROUTE, sizeof(struct rtmsg)},
};

const char *dump_subject_name(enum dump_subject subject)
{
    return subjects[subject].name;
}

struct opening {
    struct mnl_socket *socket;
    int failure;
};

static void open_here(void *context)
{
    struct opening *const opening = context;
    opening->socket = mnl_socket_open2(NETLINK_ROUTE, SOCK_CLOEXEC);
    if (!opening->socket || mnl_socket_bind(opening->socket, 0, MNL_SOCKET_AUTOPID) != 0)
        opening->failure = errno;
}

static bool turn_on(struct mnl_socket *socket, int option)
{
    int on = 1;
    return mnl_socket_setsockopt(socket, option, &on, sizeof on) == 0;
}

bool route_socket_open(struct route_socket *socket, const struct netns *netns, struct error *error)
{
    struct opening opening = {0};
    const bool entered = netns_run(netns, open_here, &opening, error);
    *socket = (struct route_socket){.socket = opening.socket, .buffer = malloc(RECEIVE_BUFFER)};
    if (!entered)
        return false;
    if (opening.failure)
        return fail(error, "cannot open a netlink socket: %s", strerror(opening.failure));
    turn_on(socket->socket, NETLINK_EXT_ACK);
    turn_on(socket->socket, NETLINK_CAP_ACK);
    socket->is_strict = turn_on(socket->socket, NETLINK_GET_STRICT_CHK);
    return socket->buffer || fail_errno(error, ENOMEM);
}

void route_socket_close(struct route_socket *socket)
{
    if (socket->socket)
        mnl_socket_close(socket->socket);
    free(socket->buffer);
    *socket = (struct route_socket){0};
}

static bool send_request(struct route_socket *socket, const struct dump_request *request,
                         struct error *error)
{
    struct nlmsghdr *const message = mnl_nlmsg_put_header(socket->buffer);
    message->nlmsg_type = subjects[request->subject].request_type;
    message->nlmsg_flags = request->link ? NLM_F_REQUEST : NLM_F_REQUEST | NLM_F_DUMP;
    message->nlmsg_seq = ++socket->sequence;
    void *const header =
        mnl_nlmsg_put_extra_header(message, subjects[request->subject].header_size);
    if (request->subject == DUMP_ROUTES) {
        /* AF_UNSPEC would add MPLS and multicast routes, and hide that a table is missing. */
        ((struct rtmsg *)header)->rtm_family = request->family == FAMILY_IPV4 ? AF_INET : AF_INET6;
        if (request->table)
            mnl_attr_put_u32(message, RTA_TABLE, request->table);
    }
    if (request->link) {
        ((struct ifinfomsg *)header)->ifi_index = (int)request->link;
        mnl_attr_put_u32(message, IFLA_TARGET_NETNSID, request->netnsid);
    }
    /* This also makes the kernel size its batches for the largest link. */
    if (request->subject == DUMP_LINKS)
        mnl_attr_put_u32(message, IFLA_EXT_MASK, RTEXT_FILTER_SKIP_STATS);
    return mnl_socket_sendto(socket->socket, message, message->nlmsg_len) >= 0 ||
           fail_errno(error, errno);
}

/* Returns the datagram's full size, or -1. mnl_socket_recvfrom() would not tell us who sent it. */
static ssize_t receive_from_kernel(struct route_socket *socket, int flags)
{
    for (;;) {
        struct sockaddr_nl sender = {0};
        socklen_t sender_size = sizeof sender;
        const ssize_t received =
            recvfrom(mnl_socket_get_fd(socket->socket), socket->buffer, RECEIVE_BUFFER,
                     flags | MSG_TRUNC, (struct sockaddr *)&sender, &sender_size);
        if (received < 0 ? errno != EINTR : sender.nl_pid == 0)
            return received;
    }
}

static bool receive_batch(struct route_socket *socket, size_t *size, struct error *error)
{
    const ssize_t received = receive_from_kernel(socket, 0);
    if (received < 0)
        return fail_errno(error, errno);
    *size = (size_t)received;
    return (received > 0 && received <= RECEIVE_BUFFER) ||
           fail(error, "a netlink message is cut short");
}

bool route_socket_dump(struct route_socket *socket, const struct dump_request *request,
                       struct netlink_dump *dump, struct error *error)
{
    if (!send_request(socket, request, error))
        return false;
    dump->sequence = socket->sequence;
    while (!dump->is_done && !(request->link && dump->message_count > 0)) {
        const size_t before = dump->message_count;
        size_t size;
        if (!receive_batch(socket, &size, error) ||
            !netlink_decode_batch(dump, socket->buffer, size, error))
            return false;
        if (request->progress)
            atomic_fetch_add_explicit(request->progress, dump->message_count - before,
                                      memory_order_relaxed);
    }
    return true;
}

static bool join(struct route_socket *socket, int group)
{
    return mnl_socket_setsockopt(socket->socket, NETLINK_ADD_MEMBERSHIP, &group, sizeof group) == 0;
}

bool route_socket_subscribe(struct route_socket *socket)
{
    const int fd = mnl_socket_get_fd(socket->socket);
    const int size = ANNOUNCEMENT_BACKLOG;
    /* Only root may go beyond rmem_max. */
    if (setsockopt(fd, SOL_SOCKET, SO_RCVBUFFORCE, &size, sizeof size) != 0)
        setsockopt(fd, SOL_SOCKET, SO_RCVBUF, &size, sizeof size);
    return join(socket, RTNLGRP_IPV4_ROUTE) && join(socket, RTNLGRP_IPV6_ROUTE);
}

bool route_socket_subscribe_to_causes(struct route_socket *socket)
{
    /* A kernel that lacks this group has no nexthop objects. */
    join(socket, RTNLGRP_NEXTHOP);
    return join(socket, RTNLGRP_LINK) && join(socket, RTNLGRP_IPV4_IFADDR) &&
           join(socket, RTNLGRP_IPV6_IFADDR) && join(socket, RTNLGRP_IPV4_NETCONF) &&
           join(socket, RTNLGRP_IPV6_NETCONF);
}

bool route_socket_take_announcements(struct route_socket *socket,
                                     void (*take)(void *context, const struct nlmsghdr *message),
                                     void *context)
{
    const ssize_t received = receive_from_kernel(socket, MSG_DONTWAIT);
    socket->has_lost_announcements |= received < 0 ? errno != EAGAIN : received > RECEIVE_BUFFER;
    if (received < 0)
        return errno == ENOBUFS;
    int left = received <= RECEIVE_BUFFER ? (int)received : 0;
    for (const struct nlmsghdr *message = socket->buffer; mnl_nlmsg_ok(message, left);
         message = mnl_nlmsg_next(message, &left))
        take(context, message);
    return true;
}
