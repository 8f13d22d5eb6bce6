/*
 * Policy rules. libnl's rule objects drop `not`, suppress_prefixlength and the newer selectors,
 * which would turn a saved rule into another rule, so we decode them ourselves.
 */
#include "formats/rtnetlink.h"

#include <errno.h>
#include <inttypes.h>
#include <linux/fib_rules.h>

/* Newer than some headers that we build with. */
enum {
    RULE_SOURCE_PORT_MASK = 28,
    RULE_DESTINATION_PORT_MASK,
};

static bool store_name(struct rtnetlink *decoder, const struct nlattr *attribute, const char **name)
{
    if (mnl_attr_validate(attribute, MNL_TYPE_NUL_STRING) != 0 || !*mnl_attr_get_str(attribute))
        return false;
    *name = intern_string(&decoder->router->strings, span_of(mnl_attr_get_str(attribute)));
    return *name != NULL;
}

static bool store_prefix(const struct nlattr *attribute, enum family family, unsigned length,
                         struct prefix *prefix)
{
    if (length > family_bits(family) || !attribute_host(attribute, family, prefix))
        return false;
    prefix->length = (uint16_t)length;
    return true;
}

static bool store_u32(const struct nlattr *attribute, uint32_t *value)
{
    if (attribute_size(attribute) != sizeof *value)
        return false;
    *value = attribute_u32(attribute);
    return true;
}

/* Returns false for an attribute that has no member in a rule. */
static bool store_attribute(struct rtnetlink *decoder, const struct fib_rule_hdr *header,
                            const struct nlattr *attribute, struct rule *rule)
{
    uint32_t suppressed;
    switch (attribute_type(attribute)) {
    case FRA_DST:
        return store_prefix(attribute, rule->family, header->dst_len, &rule->to);
    case FRA_SRC:
        return store_prefix(attribute, rule->family, header->src_len, &rule->from);
    case FRA_IIFNAME:
        return store_name(decoder, attribute, &rule->iif);
    case FRA_OIFNAME:
        return store_name(decoder, attribute, &rule->oif);
    case FRA_PRIORITY:
        return store_u32(attribute, &rule->priority);
    case FRA_TABLE:
        return store_u32(attribute, &rule->table);
    case FRA_GOTO:
        return store_u32(attribute, &rule->goto_priority);
    case FRA_FWMARK:
        return store_u32(attribute, &rule->mark);
    case FRA_FWMASK:
        return store_u32(attribute, &rule->mark_mask);
    case FRA_L3MDEV:
        rule->l3mdev = true;
        return true;
    case FRA_SUPPRESS_PREFIXLEN:
        if (!store_u32(attribute, &suppressed))
            return false;
        /* "None" is -1 on the wire, and so becomes 0. */
        rule->shortest_result = suppressed + 1;
        return true;
    case RULE_SOURCE_PORT_MASK:
    case RULE_DESTINATION_PORT_MASK:
        /* Newer kernels add a mask of all ones to every single port. */
        return attribute_size(attribute) == sizeof(uint16_t) &&
               mnl_attr_get_u16(attribute) == UINT16_MAX;
    default:
        /* Who added a rule, and its realm, do not change what it does. */
        return attribute_type(attribute) == FRA_PROTOCOL || attribute_type(attribute) == FRA_FLOW ||
               attribute_type(attribute) == FRA_PAD;
    }
}

static void write_selector(struct writer *text, const struct nlattr *attribute)
{
    const uint16_t type = attribute_type(attribute);
    const size_t size = attribute_size(attribute);
    const struct fib_rule_uid_range *const users = attribute_value(attribute);
    const struct fib_rule_port_range *const ports = attribute_value(attribute);
    if (text->used > 0)
        write_char(text, ',');
    if (type == FRA_IP_PROTO && size == sizeof(uint8_t)) {
        write_format(text, "ipproto=%u", mnl_attr_get_u8(attribute));
    } else if (type == FRA_UID_RANGE && size == sizeof *users) {
        write_format(text, "uidrange=%" PRIu32 "-%" PRIu32, users->start, users->end);
    } else if ((type == FRA_SPORT_RANGE || type == FRA_DPORT_RANGE) && size == sizeof *ports) {
        write_format(text, "%s=%u-%u", type == FRA_SPORT_RANGE ? "sport" : "dport", ports->start,
                     ports->end);
    } else {
        write_format(text, "attribute-%u=", type);
        write_hex_bytes(text, attribute_value(attribute), size);
    }
}

static const char *action_name(uint8_t action)
{
    static const char *const names[] = {
        [FR_ACT_TO_TBL] = "lookup",           [FR_ACT_GOTO] = "goto",         [FR_ACT_NOP] = "nop",
        [FR_ACT_UNREACHABLE] = "unreachable", [FR_ACT_PROHIBIT] = "prohibit",
    };
    /* The kernel drops for every other action. */
    return action < ARRAY_LENGTH(names) && names[action] ? names[action] : "blackhole";
}

bool rtnetlink_rule(struct rtnetlink *decoder, const struct nlmsghdr *message, struct error *error)
{
    const struct fib_rule_hdr *const header = netlink_header(message, sizeof *header);
    if (!header)
        return fail(error, "a rule is cut short");
    enum family family;
    if (!family_from_af(header->family, &family))
        return true;

    struct rule rule = {.family = family,
                        .inverted = header->flags & FIB_RULE_INVERT,
                        .tos = header->tos,
                        .table = header->table,
                        .action = action_name(header->action)};
    struct writer *const selectors = &decoder->scratch;
    selectors->used = 0;
    struct attributes run = message_attributes(message, sizeof *header);
    for (const struct nlattr *attribute; (attribute = attributes_next(&run));) {
        if (!store_attribute(decoder, header, attribute, &rule))
            write_selector(selectors, attribute);
    }
    if (run.size != 0)
        return fail(error, "a rule's attribute is cut short");
    if (selectors->used > 0)
        rule.selectors = intern_string(&decoder->router->strings, writer_text(selectors));
    if (selectors->failure || (selectors->used > 0 && !rule.selectors) ||
        !VECTOR_PUSH(&decoder->router->inventory.rules, rule))
        return fail_errno(error, ENOMEM);
    return true;
}
