#include "formats/rtnetlink.h"

#include <errno.h>
#include <linux/icmpv6.h>
#include <linux/rtnetlink.h>

#include "fib/prefix_text.h"
#include "fib/protocol.h"

enum {
    ROUTE_ATTRIBUTES = RTA_NH_ID + 1,
    /* Enough for 64 IPv6 next hops. */
    LONGEST_REMEMBERED = 2048,
};

static const uint8_t route_policy[ROUTE_ATTRIBUTES] = {
    [RTA_DST] = ATTRIBUTE_ANY_SIZE,
    [RTA_SRC] = ATTRIBUTE_ANY_SIZE,
    [RTA_OIF] = 4,
    [RTA_GATEWAY] = ATTRIBUTE_ANY_SIZE,
    [RTA_PRIORITY] = 4,
    [RTA_PREFSRC] = ATTRIBUTE_ANY_SIZE,
    [RTA_METRICS] = ATTRIBUTE_ANY_SIZE,
    [RTA_MULTIPATH] = ATTRIBUTE_ANY_SIZE,
    [RTA_CACHEINFO] = sizeof(struct rta_cacheinfo),
    [RTA_TABLE] = 4,
    [RTA_VIA] = ATTRIBUTE_ANY_SIZE,
    [RTA_PREF] = 1,
    [RTA_ENCAP_TYPE] = 2,
    [RTA_ENCAP] = ATTRIBUTE_ANY_SIZE,
    [RTA_NH_ID] = 4,
    /* These play no part in forwarding. */
    [RTA_FLOW] = 4,
    [RTA_PAD] = ATTRIBUTE_PADDING,
};

static const uint8_t hop_policy[ROUTE_ATTRIBUTES] = {
    [RTA_GATEWAY] = ATTRIBUTE_ANY_SIZE,
    [RTA_VIA] = ATTRIBUTE_ANY_SIZE,
    [RTA_ENCAP_TYPE] = 2,
    [RTA_ENCAP] = ATTRIBUTE_ANY_SIZE,
    [RTA_FLOW] = 4,
};

static bool decode_type(uint8_t kernel_type, struct route *route, struct error *error)
{
    static const uint8_t types[] = {
        [RTN_UNICAST] = ROUTE_UNICAST,
        [RTN_LOCAL] = ROUTE_LOCAL,
        [RTN_BROADCAST] = ROUTE_BROADCAST,
        [RTN_ANYCAST] = ROUTE_ANYCAST,
        [RTN_MULTICAST] = ROUTE_MULTICAST,
        [RTN_BLACKHOLE] = ROUTE_BLACKHOLE,
        [RTN_UNREACHABLE] = ROUTE_UNREACHABLE,
        [RTN_PROHIBIT] = ROUTE_PROHIBIT,
        [RTN_THROW] = ROUTE_THROW,
    };
    if (kernel_type == RTN_UNSPEC || kernel_type >= ARRAY_LENGTH(types))
        return fail(error, "route type %u is unknown", kernel_type);
    route->type = types[kernel_type];
    return true;
}

/* An absent attribute stands for /0. */
static bool decode_prefix(const struct nlattr *attribute, enum family family, unsigned length,
                          struct prefix *prefix)
{
    *prefix = (struct prefix){.family = (uint16_t)family};
    if (length > family_bits(family) ||
        (attribute ? !attribute_host(attribute, family, prefix) : length > 0))
        return false;
    prefix->length = (uint16_t)length;
    prefix_clear_host_bits(prefix);
    return true;
}

static bool decode_via(const struct nlattr *attribute, struct prefix *gateway)
{
    const struct rtvia *const via = attribute_value(attribute);
    enum family family;
    if (attribute_size(attribute) < sizeof *via || !family_from_af(via->rtvia_family, &family) ||
        attribute_size(attribute) != sizeof *via + family_bits(family) / 8)
        return false;
    *gateway = prefix_from_bytes(family, via + 1);
    return true;
}

/* Completes a hop that has its weight and flags. */
static bool add_hop(struct rtnetlink *decoder, const struct nlattr *const *found, uint32_t link,
                    struct hop hop, struct error *error)
{
    if ((found[RTA_GATEWAY] &&
         !attribute_host(found[RTA_GATEWAY], decoder->only_family, &hop.gateway)) ||
        (found[RTA_VIA] && !decode_via(found[RTA_VIA], &hop.gateway)))
        return fail(error, "a gateway is malformed");
    if (!rtnetlink_device(decoder, link, &hop.device, error) ||
        !rtnetlink_encap(decoder, found[RTA_ENCAP_TYPE], found[RTA_ENCAP], &hop.encap, error))
        return false;
    if (!hop.device && !hop_has_gateway(&hop) && decoder->route->type == ROUTE_UNICAST)
        return fail(error, "a next hop has neither a gateway nor a device");
    struct hop *const added = route_add_hop(decoder->route);
    if (!added)
        return fail_errno(error, errno);
    *added = hop;
    return true;
}

static bool decode_multipath(struct rtnetlink *decoder, const struct nlattr *attribute,
                             struct error *error)
{
    const char *const bytes = attribute_value(attribute);
    const size_t size = attribute_size(attribute);
    size_t offset = 0;
    do {
        const struct rtnexthop *const next = (const void *)(bytes + offset);
        if (size - offset < sizeof *next || next->rtnh_len < sizeof *next ||
            next->rtnh_len > size - offset)
            return fail(error, "the list of next hops is malformed");
        const struct attributes run = {(const char *)(next + 1), next->rtnh_len - sizeof *next};
        const struct nlattr *found[ROUTE_ATTRIBUTES] = {0};
        const struct hop hop = {.weight = next->rtnh_hops + 1U,
                                .flags = rtnetlink_hop_flags(next->rtnh_flags)};
        if (!attributes_collect(run, hop_policy, ROUTE_ATTRIBUTES, found, error) ||
            !add_hop(decoder, found, (uint32_t)next->rtnh_ifindex, hop, error))
            return false;
        offset += netlink_padded(next->rtnh_len);
    } while (offset < size);
    return true;
}

static bool decode_hops(struct rtnetlink *decoder, const struct rtmsg *header,
                        const struct nlattr *const *found, struct error *error)
{
    if (!route_type_forwards(decoder->route->type))
        return true;
    const uint32_t id = decoder->route->nexthop_id;
    if (id && !decoder->router->has_link_indexes) {
        decoder->is_outdated |= nexthop_objects_missing(&decoder->nexthops, id) != 0;
        return nexthop_objects_expand(&decoder->nexthops, decoder->route, error);
    }
    if (id && !found[RTA_MULTIPATH] && !found[RTA_OIF])
        return fail(error, "the route gives only a nexthop id, as it does with "
                           "nexthop_compat_mode=0; use 'fibcheck save'");
    if (found[RTA_MULTIPATH])
        return decode_multipath(decoder, found[RTA_MULTIPATH], error);
    const struct hop hop = {.weight = 1, .flags = rtnetlink_hop_flags(header->rtm_flags)};
    return add_hop(decoder, found, attribute_u32(found[RTA_OIF]), hop, error);
}

/* All metrics but the MTU tune TCP. */
static bool decode_metrics(const struct nlattr *metrics, struct route *route)
{
    struct attributes run = nested_attributes(metrics);
    for (const struct nlattr *metric; (metric = attributes_next(&run));) {
        const uint16_t type = attribute_type(metric);
        if (type != RTAX_MTU && type != RTAX_LOCK)
            continue;
        if (attribute_size(metric) != sizeof(uint32_t))
            return false;
        if (type == RTAX_MTU)
            route->mtu = attribute_u32(metric);
        else if (attribute_u32(metric) & 1U << RTAX_MTU)
            route->flags |= ROUTE_MTU_LOCKED;
    }
    return run.size == 0;
}

static bool decode_ipv6_settings(const struct rtmsg *header, const struct nlattr *const *found,
                                 struct route *route)
{
    if (found[RTA_PREF] && mnl_attr_get_u8(found[RTA_PREF]) == ICMPV6_ROUTER_PREF_HIGH)
        route->preference = PREFERENCE_HIGH;
    if (found[RTA_PREF] && mnl_attr_get_u8(found[RTA_PREF]) == ICMPV6_ROUTER_PREF_LOW)
        route->preference = PREFERENCE_LOW;
    /* An expired route is listed until the garbage collector gets to it. */
    if (found[RTA_CACHEINFO] &&
        ((const struct rta_cacheinfo *)attribute_value(found[RTA_CACHEINFO]))->rta_expires < 0)
        route->flags |= ROUTE_EXPIRED;
    return header->rtm_src_len == 0 ||
           decode_prefix(found[RTA_SRC], FAMILY_IPV6, header->rtm_src_len, &route->from);
}

static bool decode_settings(struct rtnetlink *decoder, const struct rtmsg *header,
                            const struct nlattr *const *found, struct error *error)
{
    struct route *const route = decoder->route;
    const enum family family = decoder->only_family;
    const char **const protocol = &decoder->protocols[header->rtm_protocol];
    if (!*protocol)
        *protocol = protocol_from_number(&decoder->router->strings, header->rtm_protocol);
    if (!*protocol)
        return fail_errno(error, ENOMEM);

    route_clear(route);
    route->protocol = *protocol;
    route->scope = header->rtm_scope;
    route->tos = family == FAMILY_IPV4 ? header->rtm_tos : 0;
    route->metric = attribute_u32(found[RTA_PRIORITY]);
    route->nexthop_id = attribute_u32(found[RTA_NH_ID]);
    if ((found[RTA_PREFSRC] &&
         !attribute_host(found[RTA_PREFSRC], family, &route->preferred_source)) ||
        (found[RTA_METRICS] && !decode_metrics(found[RTA_METRICS], route)) ||
        (family == FAMILY_IPV6 && !decode_ipv6_settings(header, found, route)))
        return fail(error, "an attribute is malformed");
    return decode_type(header->rtm_type, route, error);
}

/* Into the decoder's route. Sets `table` to 0 if that is not wanted. */
static bool decode_alone(struct rtnetlink *decoder, const struct rtmsg *header,
                         struct attributes run, uint32_t *table, struct prefix *destination,
                         struct error *error)
{
    const struct nlattr *found[ROUTE_ATTRIBUTES] = {0};
    if (!attributes_collect(run, route_policy, ROUTE_ATTRIBUTES, found, error))
        return false;
    /* The header has only 8 bits for the table. Table 0 holds old kernels' "no route" entry. */
    const uint32_t id = found[RTA_TABLE] ? attribute_u32(found[RTA_TABLE]) : header->rtm_table;
    *table = decoder->only_table && id != decoder->only_table ? RT_TABLE_UNSPEC : id;
    if (*table == RT_TABLE_UNSPEC)
        return true;
    if (!decode_prefix(found[RTA_DST], decoder->only_family, header->rtm_dst_len, destination))
        return fail(error, "a route's destination is malformed");
    return (decode_settings(decoder, header, found, error) &&
            decode_hops(decoder, header, found, error)) ||
           fail_within(error, "%s", prefix_text(destination).text);
}

/* Sets `number` to that of the route in its table, or leaves it if the table is not wanted. */
static bool decode_route(struct rtnetlink *decoder, const struct rtmsg *header,
                         struct attributes run, uint32_t *number, struct error *error)
{
    uint32_t id;
    struct prefix destination;
    if (!decode_alone(decoder, header, run, &id, &destination, error))
        return false;
    if (id == RT_TABLE_UNSPEC)
        return true;
    struct table *const table = rtnetlink_table(decoder, id);
    *number = table ? table_intern_route(table, &destination, decoder->route) : 0;
    return (*number && table_append(table, &destination, *number)) || fail_errno(error, errno);
}

bool rtnetlink_announced_route(struct rtnetlink *decoder, const struct nlmsghdr *message,
                               uint32_t *table, struct prefix *destination, struct error *error)
{
    const struct rtmsg *const header = netlink_header(message, sizeof *header);
    *table = RT_TABLE_UNSPEC;
    if (!header)
        return fail(error, "a route is cut short");
    if (!family_from_af(header->rtm_family, &decoder->only_family) ||
        header->rtm_flags & RTM_F_CLONED)
        return true;
    if (!decode_alone(decoder, header, message_attributes(message, sizeof *header), table,
                      destination, error))
        return false;
    if (*table != RT_TABLE_UNSPEC)
        route_normalize(decoder->route, destination);
    return true;
}

/* How the kernel starts every route but a default. What follows repeats from route to route. */
struct usual_start {
    struct nlattr table_attribute;
    uint32_t table;
    struct nlattr destination_attribute;
    uint8_t destination[];
};

/* Unless the attributes start like that, returns NULL. Otherwise it takes the start off them. */
static SPECIALIZED const struct usual_start *take_usual_start(struct attributes *run,
                                                              enum family family)
{
    const struct usual_start *const start = (const void *)run->next;
    const size_t address_size = family_bits(family) / 8;
    if (run->size < sizeof *start + address_size || run->size > LONGEST_REMEMBERED ||
        start->table_attribute.nla_type != RTA_TABLE ||
        attribute_size(&start->table_attribute) != sizeof start->table ||
        start->destination_attribute.nla_type != RTA_DST ||
        attribute_size(&start->destination_attribute) != address_size)
        return NULL;
    run->next += sizeof *start + address_size;
    run->size -= sizeof *start + address_size;
    return start;
}

static inline bool differ_only_in_length(const struct rtmsg *a, const struct rtmsg *b)
{
    const size_t start = offsetof(struct rtmsg, rtm_src_len);
    return a->rtm_family == b->rtm_family &&
           memcmp((const char *)a + start, (const char *)b + start, sizeof *a - start) == 0;
}

void rtnetlink_forget_routes(struct rtnetlink *decoder)
{
    interner_free(&decoder->known_tails);
    decoder->known.count = 0;
}

static bool learn_route(struct rtnetlink *decoder, const struct rtmsg *header,
                        struct attributes whole, struct attributes tail, struct error *error)
{
    struct known_route known = {.header = *header};
    if (!decode_route(decoder, header, whole, &known.number, error))
        return false;
    if (known.number == 0 || decoder->known.count >= MEMO_MOST_USEFUL_KEYS)
        return true;
    const uint32_t place = intern(&decoder->known_tails, tail.next, tail.size);
    if (!place || (place > decoder->known.count && !VECTOR_PUSH(&decoder->known, known)))
        return fail_errno(error, ENOMEM);
    decoder->known.items[place - 1] = known;
    return true;
}

static SPECIALIZED bool take_route(struct rtnetlink *decoder, const struct rtmsg *header,
                                   struct attributes whole, enum family family, struct error *error)
{
    struct attributes tail = whole;
    const struct usual_start *const start = take_usual_start(&tail, family);
    struct prefix destination = {.family = (uint16_t)family};
    if (start)
        destination = prefix_from_bytes(family, start->destination);
    destination.length = header->rtm_dst_len;
    if (!start || destination.length > family_bits(family) ||
        prefix_clear_host_bits(&destination) || !prefix_is_ordinary(&destination))
        return decode_route(decoder, header, whole, &(uint32_t){0}, error);
    if (start->table != decoder->known_table) {
        rtnetlink_forget_routes(decoder);
        decoder->known_table = start->table;
    }
    const uint32_t place = interner_find(&decoder->known_tails, tail.next, tail.size);
    if (place == 0 || !differ_only_in_length(header, &decoder->known.items[place - 1].header))
        return learn_route(decoder, header, whole, tail, error);
    struct table *const table = rtnetlink_table(decoder, start->table);
    return (table && table_append(table, &destination, decoder->known.items[place - 1].number)) ||
           fail_errno(error, ENOMEM);
}

bool rtnetlink_route(struct rtnetlink *decoder, const struct nlmsghdr *message, struct error *error)
{
    const struct rtmsg *const header = netlink_header(message, sizeof *header);
    if (!header)
        return fail(error, "a route is cut short");
    enum family family;
    if (!family_from_af(header->rtm_family, &family) || family != decoder->only_family ||
        header->rtm_flags & RTM_F_CLONED)
        return true;

    const struct attributes run = message_attributes(message, sizeof *header);
    return family == FAMILY_IPV4 ? take_route(decoder, header, run, FAMILY_IPV4, error)
                                 : take_route(decoder, header, run, FAMILY_IPV6, error);
}

bool rtnetlink_route_place(const struct nlmsghdr *message, struct route_place *place)
{
    const struct rtmsg *const header = netlink_header(message, sizeof *header);
    enum family family;
    if (!header || !family_from_af(header->rtm_family, &family) || header->rtm_flags & RTM_F_CLONED)
        return false;
    const struct nlattr *found[ROUTE_ATTRIBUTES] = {0};
    struct error unused;
    if (!attributes_collect(message_attributes(message, sizeof *header), route_policy,
                            ROUTE_ATTRIBUTES, found, &unused))
        return false;
    place->table = found[RTA_TABLE] ? attribute_u32(found[RTA_TABLE]) : header->rtm_table;
    place->metric = found[RTA_PRIORITY] ? attribute_u32(found[RTA_PRIORITY]) : 0;
    place->is_qualified = header->rtm_tos != 0 || header->rtm_src_len != 0;
    return decode_prefix(found[RTA_DST], family, header->rtm_dst_len, &place->destination);
}
