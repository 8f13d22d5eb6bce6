/* Links, addresses and neighbours, which libnl-route-3 parses for us. */
#include "formats/rtnetlink.h"

#include <errno.h>
#include <linux/if.h>
#include <linux/if_addr.h>
#include <linux/neighbour.h>
#include <stdio.h>

#include <netlink/msg.h>
#include <netlink/route/addr.h>
#include <netlink/route/link.h>
#include <netlink/route/link/vrf.h>
#include <netlink/route/neighbour.h>

static void keep_object(struct nl_object *object, void *result)
{
    nl_object_get(object);
    *(struct nl_object **)result = object;
}

/* Returns an object to release with nl_object_put(), or NULL. */
static struct nl_object *parse_object(const struct nlmsghdr *message, struct error *error)
{
    /* libnl only copies the message, though its prototype does not promise so. */
    const union {
        const struct nlmsghdr *given;
        struct nlmsghdr *passed;
    } header = {message};
    struct nl_msg *const copy = nlmsg_convert(header.passed);
    struct nl_object *object = NULL;
    int status = -NLE_NOMEM;
    if (copy) {
        nlmsg_set_proto(copy, NETLINK_ROUTE);
        status = nl_msg_parse(copy, keep_object, &object);
        nlmsg_free(copy);
    }
    if (!object)
        error_set(error, "libnl cannot parse a message: %s", nl_geterror(status));
    return object;
}

/* These return false when memory runs out. */

static bool store_mac(struct rtnetlink *decoder, const struct nl_addr *address, const char **stored)
{
    char text[128];
    return !address || nl_addr_iszero(address) ||
           router_store_name(decoder->router, nl_addr2str(address, text, sizeof text), stored);
}

static struct prefix host_of(const struct nl_addr *address, enum family family)
{
    if (!address || nl_addr_get_len(address) != family_bits(family) / 8)
        return (struct prefix){0};
    return prefix_from_bytes(family, nl_addr_get_binary_addr(address));
}

static bool add_link(struct rtnetlink *decoder, struct rtnl_link *parsed)
{
    struct link link = {
        .index = (uint32_t)rtnl_link_get_ifindex(parsed),
        .master = (uint32_t)rtnl_link_get_master(parsed),
        .peer = (uint32_t)rtnl_link_get_link(parsed),
        .mtu = rtnl_link_get_mtu(parsed),
        .up = rtnl_link_get_flags(parsed) & IFF_UP,
        .carrier = rtnl_link_get_flags(parsed) & IFF_LOWER_UP,
    };
    if (rtnl_link_is_vrf(parsed))
        rtnl_link_vrf_get_tableid(parsed, &link.vrf_table);
    char netnsid_text[sizeof "-2147483648"] = "";
    int32_t netnsid;
    if (rtnl_link_get_link_netnsid(parsed, &netnsid) == 0)
        snprintf(netnsid_text, sizeof netnsid_text, "%d", netnsid);
    return router_store_name(decoder->router, rtnl_link_get_name(parsed), &link.name) &&
           router_store_name(decoder->router, rtnl_link_get_type(parsed), &link.kind) &&
           router_store_name(decoder->router, netnsid_text, &link.peer_netnsid) &&
           store_mac(decoder, rtnl_link_get_addr(parsed), &link.mac) &&
           (!link.name || VECTOR_PUSH(&decoder->router->inventory.links, link));
}

bool rtnetlink_link(struct rtnetlink *decoder, const struct nlmsghdr *message, struct error *error)
{
    struct nl_object *const object = parse_object(message, error);
    if (!object)
        return false;
    const bool added = add_link(decoder, (struct rtnl_link *)object);
    nl_object_put(object);
    return added || fail_errno(error, ENOMEM);
}

/* The header of every routing message starts with the family. */
static bool is_about_ip(const struct nlmsghdr *message, enum family *family)
{
    const uint8_t *const af = netlink_header(message, sizeof *af);
    return af && family_from_af(*af, family);
}

bool rtnetlink_address(struct rtnetlink *decoder, const struct nlmsghdr *message,
                       struct error *error)
{
    enum family family;
    if (!is_about_ip(message, &family))
        return true;
    struct nl_object *const object = parse_object(message, error);
    if (!object)
        return false;
    struct rtnl_addr *const parsed = (struct rtnl_addr *)object;
    struct link_address address = {
        .local = host_of(rtnl_addr_get_local(parsed), family),
        .peer = host_of(rtnl_addr_get_peer(parsed), family),
        .subnet_length = (uint32_t)rtnl_addr_get_prefixlen(parsed),
    };
    const unsigned flags = rtnl_addr_get_flags(parsed);
    address.has_no_route =
        flags & IFA_F_NOPREFIXROUTE || (family == FAMILY_IPV6 && !(flags & IFA_F_PERMANENT));
    const uint32_t link = (uint32_t)rtnl_addr_get_ifindex(parsed);
    nl_object_put(object);
    return rtnetlink_device(decoder, link, &address.device, error) &&
           (VECTOR_PUSH(&decoder->router->inventory.addresses, address) ||
            fail_errno(error, ENOMEM));
}

bool rtnetlink_neighbour(struct rtnetlink *decoder, const struct nlmsghdr *message,
                         struct error *error)
{
    enum family family;
    if (!is_about_ip(message, &family))
        return true;
    struct nl_object *const object = parse_object(message, error);
    if (!object)
        return false;
    struct rtnl_neigh *const parsed = (struct rtnl_neigh *)object;
    const int state = rtnl_neigh_get_state(parsed);
    struct neighbour neighbour = {.host = host_of(rtnl_neigh_get_dst(parsed), family),
                                  .permanent = state & NUD_PERMANENT};
    const uint32_t link = (uint32_t)rtnl_neigh_get_ifindex(parsed);
    const bool stored = store_mac(decoder, rtnl_neigh_get_lladdr(parsed), &neighbour.mac);
    nl_object_put(object);
    if (!stored)
        return fail_errno(error, ENOMEM);

    /* Unresolved entries and those for group addresses come and go, and name no neighbour. */
    const bool is_group = neighbour.mac && hex_digit_value(neighbour.mac[1]) & 1;
    if (!neighbour.mac || (state & NUD_NOARP && is_group))
        return true;
    return rtnetlink_device(decoder, link, &neighbour.device, error) &&
           (VECTOR_PUSH(&decoder->router->inventory.neighbours, neighbour) ||
            fail_errno(error, ENOMEM));
}
