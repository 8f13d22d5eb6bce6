/*
 * Encapsulations from netlink. They are first written as `ip route` would print them, and then go
 * through the same parser as text does, so the two kinds of source cannot disagree on the form.
 */
#include "formats/rtnetlink.h"

#include <endian.h>
#include <errno.h>
#include <inttypes.h>
#include <linux/lwtunnel.h>
#include <netinet/in.h>

#include <linux/seg6_iptunnel.h>
#include <linux/seg6_local.h>

#include "fib/prefix_text.h"
#include "formats/encap.h"

/* Newer than some headers that we build with. */
enum {
    LOCAL_COUNTERS = 10,
    LOCAL_FLAVORS = 11,
    FLAVOR_OPERATIONS = 1,
    FLAVOR_BLOCK_BITS = 2,
    FLAVOR_FUNCTION_BITS = 3,
};

enum {
    TUNNEL_FLAG_CSUM = 0x01,
    TUNNEL_FLAG_KEY = 0x04,
    TUNNEL_FLAG_SEQ = 0x08,
    SEGMENT_SIZE = 16,
    HMAC_TLV_SIZE = 40,
    MPLS_LABEL_SHIFT = 12,
};

/* The writers return false for what they do not fully understand, which is then kept as bytes. */

static bool write_name(struct writer *text, const char *keyword, const char *const *names,
                       size_t count, uint32_t index)
{
    if (index >= count || !names[index])
        return false;
    write_format(text, " %s %s", keyword, names[index]);
    return true;
}

static bool write_labels(struct writer *text, const struct nlattr *attribute)
{
    const uint32_t *const entries = attribute_value(attribute);
    const size_t count = attribute_size(attribute) / sizeof *entries;
    for (size_t i = 0; i < count; i++)
        write_format(text, "%c%" PRIu32, i ? '/' : ' ', be32toh(entries[i]) >> MPLS_LABEL_SHIFT);
    return count > 0 && attribute_size(attribute) % sizeof *entries == 0;
}

static bool write_routing_header(struct writer *text, const uint8_t *bytes, size_t size)
{
    const struct ipv6_sr_hdr *const header = (const void *)bytes;
    if (size < sizeof *header)
        return false;
    const size_t count = header->first_segment + 1U;
    const size_t list_end = sizeof *header + count * SEGMENT_SIZE;
    const bool has_hmac = header->flags == SR6_FLAG1_HMAC;
    if (size != list_end + (has_hmac ? HMAC_TLV_SIZE : 0) || (header->flags && !has_hmac) ||
        header->tag || header->segments_left != header->first_segment)
        return false;

    write_format(text, " segs %zu [", count);
    /* The header lists them last first. */
    for (size_t i = 1; i <= count; i++) {
        const struct prefix segment =
            prefix_from_bytes(FAMILY_IPV6, bytes + list_end - i * SEGMENT_SIZE);
        write_format(text, " %s", host_text(&segment).text);
    }
    write_string(text, " ]");
    if (has_hmac) {
        const uint32_t *const tlv = (const void *)(bytes + list_end);
        write_format(text, " hmac %" PRIX32, be32toh(tlv[1]));
    }
    return true;
}

static bool write_seg6(struct writer *text, const struct nlattr *attribute)
{
    static const char *const modes[] = {"inline", "encap", "l2encap", "encap.red", "l2encap.red"};
    const uint8_t *const bytes = attribute_value(attribute);
    return attribute_type(attribute) == SEG6_IPTUNNEL_SRH &&
           attribute_size(attribute) >= sizeof(uint32_t) &&
           write_name(text, "mode", modes, ARRAY_LENGTH(modes), attribute_u32(attribute)) &&
           write_routing_header(text, bytes + sizeof(uint32_t),
                                attribute_size(attribute) - sizeof(uint32_t));
}

static bool write_flavor_names(struct writer *text, uint32_t operations)
{
    static const char *const names[] = {NULL, "psp", "usp", "usd", "next-csid"};
    const char *separator = " flavors ";
    for (unsigned i = 1; i < ARRAY_LENGTH(names); i++) {
        if (operations & 1U << i) {
            write_format(text, "%s%s", separator, names[i]);
            separator = ",";
            operations &= ~(1U << i);
        }
    }
    return operations == 0;
}

static bool write_flavors(struct writer *text, const struct nlattr *attribute)
{
    static const uint8_t policy[] = {
        [FLAVOR_OPERATIONS] = 4, [FLAVOR_BLOCK_BITS] = 1, [FLAVOR_FUNCTION_BITS] = 1};
    const struct nlattr *found[ARRAY_LENGTH(policy)] = {0};
    struct error unused;
    if (!attributes_collect(nested_attributes(attribute), policy, ARRAY_LENGTH(policy), found,
                            &unused) ||
        !write_flavor_names(text, attribute_u32(found[FLAVOR_OPERATIONS])))
        return false;
    if (found[FLAVOR_BLOCK_BITS])
        write_format(text, " lblen %u", mnl_attr_get_u8(found[FLAVOR_BLOCK_BITS]));
    if (found[FLAVOR_FUNCTION_BITS])
        write_format(text, " nflen %u", mnl_attr_get_u8(found[FLAVOR_FUNCTION_BITS]));
    return true;
}

static bool write_seg6local(struct writer *text, const struct nlattr *attribute)
{
    static const char *const actions[] = {
        NULL,      "End",     "End.X",   "End.T",   "End.DX2",       "End.DX6",
        "End.DX4", "End.DT6", "End.DT4", "End.B6",  "End.B6.Encaps", "End.BM",
        "End.S",   "End.AS",  "End.AM",  "End.BPF", "End.DT46"};
    switch (attribute_type(attribute)) {
    case SEG6_LOCAL_ACTION:
        return attribute_size(attribute) == sizeof(uint32_t) &&
               write_name(text, "action", actions, ARRAY_LENGTH(actions), attribute_u32(attribute));
    case SEG6_LOCAL_SRH:
        return write_routing_header(text, attribute_value(attribute), attribute_size(attribute));
    case LOCAL_FLAVORS:
        return write_flavors(text, attribute);
    default:
        return attribute_type(attribute) == LOCAL_COUNTERS;
    }
}

/* IPv4 and IPv6 tunnels number their attributes alike. */
static bool write_tunnel_flags(struct writer *text, const struct nlattr *attribute)
{
    if (attribute_type(attribute) != LWTUNNEL_IP_FLAGS ||
        attribute_size(attribute) != sizeof(uint16_t))
        return attribute_type(attribute) == LWTUNNEL_IP_PAD;
    const uint16_t flags = be16toh(mnl_attr_get_u16(attribute));
    write_format(text, "%s%s%s", flags & TUNNEL_FLAG_KEY ? " key" : "",
                 flags & TUNNEL_FLAG_CSUM ? " csum" : "", flags & TUNNEL_FLAG_SEQ ? " seq" : "");
    return (flags & ~(TUNNEL_FLAG_KEY | TUNNEL_FLAG_CSUM | TUNNEL_FLAG_SEQ)) == 0;
}

static bool write_field(struct writer *text, const struct inventory *inventory,
                        const struct encap_field *field, const struct nlattr *attribute)
{
    if (field->value == ENCAP_LABELS)
        return write_labels(text, attribute);
    const size_t size = attribute_size(attribute);
    const bool is_u32 = size == sizeof(uint32_t);
    const struct link *const link =
        is_u32 ? inventory_link(inventory, attribute_u32(attribute)) : NULL;
    struct prefix host;
    write_format(text, " %s ", field->keyword);
    if (field->value == ENCAP_U8 && size == sizeof(uint8_t))
        write_number(text, mnl_attr_get_u8(attribute));
    else if (field->value == ENCAP_BE64 && size == sizeof(uint64_t))
        write_number(text, be64toh(mnl_attr_get_u64(attribute)));
    else if (field->value == ENCAP_TABLE && is_u32)
        write_number(text, attribute_u32(attribute));
    else if (field->value == ENCAP_DEVICE && link)
        write_string(text, link->name);
    else if ((field->value == ENCAP_IPV4 && attribute_host(attribute, FAMILY_IPV4, &host)) ||
             (field->value == ENCAP_IPV6 && attribute_host(attribute, FAMILY_IPV6, &host)))
        write_string(text, host_text(&host).text);
    else
        return false;
    return true;
}

static bool write_attribute(struct writer *text, const struct inventory *inventory,
                            const struct encap_type *type, const struct nlattr *attribute)
{
    for (size_t i = 0; i < type->field_count; i++) {
        if (type->fields[i].attribute && type->fields[i].attribute == attribute_type(attribute))
            return write_field(text, inventory, &type->fields[i], attribute);
    }
    if (type->number == LWTUNNEL_ENCAP_SEG6)
        return write_seg6(text, attribute);
    if (type->number == LWTUNNEL_ENCAP_SEG6_LOCAL)
        return write_seg6local(text, attribute);
    return type->number != LWTUNNEL_ENCAP_MPLS && write_tunnel_flags(text, attribute);
}

static void write_encap(struct writer *text, const struct inventory *inventory, uint16_t number,
                        struct attributes run)
{
    const struct encap_type *const type = encap_type_by_number(number);
    struct writer unknown = {0};
    if (type)
        write_string(text, type->name);
    else
        write_format(text, "type-%u", number);
    for (const struct nlattr *attribute; type && (attribute = attributes_next(&run));) {
        const size_t before = text->used;
        if (!write_attribute(text, inventory, type, attribute)) {
            text->used = before;
            write_hex_bytes(&unknown, attribute, attribute->nla_len);
        }
    }
    write_hex_bytes(&unknown, run.next, run.size);
    if (unknown.used > 0) {
        write_string(text, " bytes ");
        write_span(text, writer_text(&unknown));
    }
    if (unknown.failure)
        text->failure = unknown.failure;
    writer_free(&unknown);
}

static bool translate(struct rtnetlink *decoder, uint16_t type, struct attributes run,
                      uint32_t *string_number, struct error *error)
{
    struct writer printed = {0};
    write_encap(&printed, &decoder->router->inventory, type, run);
    struct span rest = writer_text(&printed);
    struct writer *const canonical = &decoder->scratch;
    canonical->used = 0;
    const bool parsed = (!printed.failure || fail_errno(error, ENOMEM)) &&
                        encap_parse(&rest, canonical, error) &&
                        (rest.length == 0 || fail(error, "an encapsulation is malformed"));
    writer_free(&printed);
    if (!parsed)
        return false;
    if (!canonical->failure)
        *string_number = intern(&decoder->router->strings, canonical->buffer, canonical->used);
    return *string_number || fail_errno(error, ENOMEM);
}

bool rtnetlink_encap(struct rtnetlink *decoder, const struct nlattr *type,
                     const struct nlattr *value, const char **text, struct error *error)
{
    if (!type && !value)
        return true;
    if (!type)
        return fail(error, "an encapsulation has no type");
    const uint16_t number = mnl_attr_get_u16(type);
    const struct attributes run = value ? nested_attributes(value) : (struct attributes){"", 0};

    /* A VPN has the same few on a million routes. */
    struct writer *const key = &decoder->scratch;
    key->used = 0;
    write_span(key, (struct span){(const char *)&number, sizeof number});
    write_span(key, (struct span){run.next, run.size});
    uint32_t *const known =
        key->failure ? NULL : memo_slot(&decoder->known_encaps, key->buffer, key->used);
    if (!known)
        return fail_errno(error, ENOMEM);
    if (*known == 0 && !translate(decoder, number, run, known, error))
        return false;
    *text = interner_get(&decoder->router->strings, *known);
    return true;
}
