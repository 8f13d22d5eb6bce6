/*
 * Nexthop objects. Routes are always resolved through them, even when the kernel also spells the
 * hops out: that copy is absent with nexthop_compat_mode=0, and has only 8 bits for a weight.
 */
#include "formats/rtnetlink.h"

#include <errno.h>
#include <linux/nexthop.h>

/* Newer than some headers that we build with. */
enum {
    NEXTHOP_FDB = 11,
    NEXTHOP_RESILIENT_GROUP = 12,
    NEXTHOP_OP_FLAGS = 14,
    NEXTHOP_GROUP_STATS,
    NEXTHOP_HW_STATS_ENABLE,
    NEXTHOP_HW_STATS_USED,
    NEXTHOP_ATTRIBUTES,
};

/* In NEXTHOP_OP_FLAGS: the byte after a member's weight is the weight's high byte. */
#define HAS_16_BIT_WEIGHTS (UINT32_C(1) << 31)

struct wire_member {
    uint32_t id;
    uint8_t weight;
    uint8_t weight_high;
    uint16_t reserved;
};

static const uint8_t policy[NEXTHOP_ATTRIBUTES] = {
    [NHA_ID] = 4,
    [NHA_GROUP] = ATTRIBUTE_ANY_SIZE,
    [NHA_BLACKHOLE] = ATTRIBUTE_ANY_SIZE,
    [NHA_OIF] = 4,
    [NHA_GATEWAY] = ATTRIBUTE_ANY_SIZE,
    [NHA_ENCAP_TYPE] = 2,
    [NHA_ENCAP] = ATTRIBUTE_ANY_SIZE,
    [NEXTHOP_OP_FLAGS] = 4,
    /* A resilient group differs only in how flows move between its members. */
    [NHA_GROUP_TYPE] = 2,
    [NEXTHOP_RESILIENT_GROUP] = ATTRIBUTE_ANY_SIZE,
    [NEXTHOP_GROUP_STATS] = ATTRIBUTE_ANY_SIZE,
    [NEXTHOP_HW_STATS_ENABLE] = ATTRIBUTE_ANY_SIZE,
    [NEXTHOP_HW_STATS_USED] = ATTRIBUTE_ANY_SIZE,
};

static bool is_for_a_bridge(struct attributes run)
{
    for (const struct nlattr *attribute; (attribute = attributes_next(&run));) {
        if (attribute_type(attribute) == NEXTHOP_FDB)
            return true;
    }
    return false;
}

static bool decode_group(struct rtnetlink *decoder, const struct nlattr *const *found,
                         struct nexthop_object *object, struct error *error)
{
    const struct wire_member *const members = attribute_value(found[NHA_GROUP]);
    const bool is_wide = attribute_u32(found[NEXTHOP_OP_FLAGS]) & HAS_16_BIT_WEIGHTS;
    object->first_member = decoder->nexthops.members.count;
    object->member_count = attribute_size(found[NHA_GROUP]) / sizeof *members;
    if (object->member_count == 0 || attribute_size(found[NHA_GROUP]) % sizeof *members != 0)
        return fail(error, "a nexthop group is malformed");
    for (size_t i = 0; i < object->member_count; i++) {
        const uint32_t high = is_wide ? members[i].weight_high : 0U;
        const struct group_member member = {members[i].id, (high << 8 | members[i].weight) + 1};
        if (!VECTOR_PUSH(&decoder->nexthops.members, member))
            return fail_errno(error, ENOMEM);
    }
    return true;
}

static bool decode_hop(struct rtnetlink *decoder, const struct nhmsg *header,
                       const struct nlattr *const *found, struct hop *hop, struct error *error)
{
    *hop = (struct hop){.weight = 1, .flags = rtnetlink_hop_flags(header->nh_flags)};
    enum family family;
    if (found[NHA_GATEWAY] && !(family_from_af(header->nh_family, &family) &&
                                attribute_host(found[NHA_GATEWAY], family, &hop->gateway)))
        return fail(error, "a nexthop's gateway is malformed");
    return rtnetlink_device(decoder, attribute_u32(found[NHA_OIF]), &hop->device, error) &&
           rtnetlink_encap(decoder, found[NHA_ENCAP_TYPE], found[NHA_ENCAP], &hop->encap, error);
}

bool rtnetlink_nexthop(struct rtnetlink *decoder, const struct nlmsghdr *message,
                       struct error *error)
{
    const struct nhmsg *const header = netlink_header(message, sizeof *header);
    if (!header)
        return fail(error, "a nexthop is cut short");
    const struct attributes run = message_attributes(message, sizeof *header);
    if (is_for_a_bridge(run))
        return true;
    const struct nlattr *found[NEXTHOP_ATTRIBUTES] = {0};
    if (!attributes_collect(run, policy, NEXTHOP_ATTRIBUTES, found, error))
        return false;

    struct nexthop_object object = {.id = attribute_u32(found[NHA_ID]),
                                    .is_blackhole = found[NHA_BLACKHOLE] != NULL};
    if (found[NHA_GROUP] ? !decode_group(decoder, found, &object, error)
                         : !decode_hop(decoder, header, found, &object.hop, error))
        return false;
    return nexthop_objects_put(&decoder->nexthops, &object) || fail_errno(error, ENOMEM);
}

void rtnetlink_index(struct rtnetlink *decoder)
{
    inventory_sort(&decoder->router->inventory);
    /* The same bytes may mean something else now. */
    rtnetlink_forget_routes(decoder);
    memo_free(&decoder->known_encaps);
}
