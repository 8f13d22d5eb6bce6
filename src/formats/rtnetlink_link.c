/*
 * Links, addresses and neighbours. libnl-route-3 parses the last two for us. Its parser for links
 * reads past the end of malformed attributes, most of which we have no use for.
 */
#include "formats/rtnetlink.h"

#include <errno.h>
#include <linux/if.h>
#include <linux/if_addr.h>
#include <linux/neighbour.h>
#include <linux/rtnetlink.h>
#include <stdio.h>

#include <netlink/msg.h>
#include <netlink/route/addr.h>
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

/* The value of the first attribute of a type. It is empty if there is none. */
static struct attributes find_value(struct attributes run, uint16_t type)
{
    for (const struct nlattr *attribute; (attribute = attributes_next(&run));) {
        if (attribute_type(attribute) == type)
            return nested_attributes(attribute);
    }
    return (struct attributes){"", 0};
}

static uint32_t find_number(struct attributes run, uint16_t type)
{
    const struct attributes value = find_value(run, type);
    return value.size == sizeof(uint32_t) ? *(const uint32_t *)(const void *)value.next : 0;
}

/* NULL unless the value ends with a NUL. */
static const char *find_string(struct attributes run, uint16_t type)
{
    const struct attributes value = find_value(run, type);
    return memchr(value.next, '\0', value.size) ? value.next : NULL;
}

/* A tunnel's "hardware" address is an IP address, and is written as one. */
static bool store_link_address(struct rtnetlink *decoder, struct attributes value,
                               const char **stored)
{
    if (value.size == 0)
        return true;
    struct nl_addr *const address = nl_addr_build(AF_UNSPEC, value.next, value.size);
    if (!address)
        return false;
    nl_addr_set_family(address, nl_addr_guess_family(address));
    const bool done = store_mac(decoder, address, stored);
    nl_addr_put(address);
    return done;
}

/* Forwarding is the first of each family's settings. */
static bool is_forwarding_off(struct attributes link, uint16_t family, uint16_t type)
{
    const struct attributes settings =
        find_value(find_value(find_value(link, IFLA_AF_SPEC), family), type);
    return settings.size >= sizeof(uint32_t) && *(const uint32_t *)(const void *)settings.next == 0;
}

bool rtnetlink_link(struct rtnetlink *decoder, const struct nlmsghdr *message, struct error *error)
{
    const struct ifinfomsg *const header = netlink_header(message, sizeof *header);
    if (!header)
        return fail(error, "a link is cut short");
    const struct attributes run = message_attributes(message, sizeof *header);
    const struct attributes info = find_value(run, IFLA_LINKINFO);
    const char *const kind = find_string(info, IFLA_INFO_KIND);
    struct link link = {
        .index = (uint32_t)header->ifi_index,
        .master = find_number(run, IFLA_MASTER),
        .peer = find_number(run, IFLA_LINK),
        .mtu = find_number(run, IFLA_MTU),
        .up = header->ifi_flags & IFF_UP,
        .carrier = header->ifi_flags & IFF_LOWER_UP,
        .is_forwarding_off = {is_forwarding_off(run, AF_INET, IFLA_INET_CONF),
                              is_forwarding_off(run, AF_INET6, IFLA_INET6_CONF)},
    };
    if (optional_string_compare(kind, "vrf") == 0)
        link.vrf_table = find_number(find_value(info, IFLA_INFO_DATA), IFLA_VRF_TABLE);
    const struct attributes vlan = find_value(find_value(info, IFLA_INFO_DATA), IFLA_VLAN_ID);
    if (optional_string_compare(kind, "vlan") == 0 && vlan.size == sizeof(uint16_t))
        link.vlan = *(const uint16_t *)(const void *)vlan.next;
    char netnsid[sizeof "-2147483648"] = "";
    if (find_value(run, IFLA_LINK_NETNSID).size > 0)
        snprintf(netnsid, sizeof netnsid, "%d", (int)find_number(run, IFLA_LINK_NETNSID));
    struct router *const router = decoder->router;
    return (router_store_name(router, find_string(run, IFLA_IFNAME), &link.name) &&
            router_store_name(router, kind, &link.kind) &&
            router_store_name(router, netnsid, &link.peer_netnsid) &&
            store_link_address(decoder, find_value(run, IFLA_ADDRESS), &link.mac) &&
            (!link.name || VECTOR_PUSH(&router->inventory.links, link))) ||
           fail_errno(error, ENOMEM);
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
    address.is_duplicate = flags & IFA_F_DADFAILED;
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
