#include "formats/encap.h"

#include <inttypes.h>
#include <linux/lwtunnel.h>
#include <linux/mpls_iptunnel.h>
#include <netinet/in.h>

#include <linux/seg6_local.h>

#include "fib/prefix_text.h"
#include "fib/table.h"

enum {
    MOST_FIELDS = 20,
    MAX_MPLS_LABEL = (1 << 20) - 1,
    /* Older headers lack it. */
    SEG6_LOCAL_ATTRIBUTE_VRFTABLE = 9,
};

static const struct encap_field mpls_fields[] = {
    {NULL, ENCAP_LABELS, MPLS_IPTUNNEL_DST},
    {"ttl", ENCAP_U8, MPLS_IPTUNNEL_TTL},
};

static const struct encap_field ip_fields[] = {
    {"id", ENCAP_BE64, LWTUNNEL_IP_ID},
    {"src", ENCAP_IPV4, LWTUNNEL_IP_SRC},
    {"dst", ENCAP_IPV4, LWTUNNEL_IP_DST},
    {"ttl", ENCAP_U8, LWTUNNEL_IP_TTL},
    {"tos", ENCAP_U8, LWTUNNEL_IP_TOS},
    {"key", ENCAP_FLAG, 0},
    {"csum", ENCAP_FLAG, 0},
    {"seq", ENCAP_FLAG, 0},
};

static const struct encap_field ip6_fields[] = {
    {"id", ENCAP_BE64, LWTUNNEL_IP6_ID},
    {"src", ENCAP_IPV6, LWTUNNEL_IP6_SRC},
    {"dst", ENCAP_IPV6, LWTUNNEL_IP6_DST},
    {"hoplimit", ENCAP_U8, LWTUNNEL_IP6_HOPLIMIT},
    {"tc", ENCAP_U8, LWTUNNEL_IP6_TC},
    {"key", ENCAP_FLAG, 0},
    {"csum", ENCAP_FLAG, 0},
    {"seq", ENCAP_FLAG, 0},
};

static const struct encap_field seg6_fields[] = {
    {"mode", ENCAP_WORD, 0},
    {"segs", ENCAP_SEGMENTS, 0},
    {"hmac", ENCAP_HMAC, 0},
};

static const struct encap_field seg6local_fields[] = {
    {"action", ENCAP_WORD, 0},
    {"segs", ENCAP_SEGMENTS, 0},
    {"hmac", ENCAP_HMAC, 0},
    {"table", ENCAP_TABLE, SEG6_LOCAL_TABLE},
    {"vrftable", ENCAP_TABLE, SEG6_LOCAL_ATTRIBUTE_VRFTABLE},
    {"nh4", ENCAP_IPV4, SEG6_LOCAL_NH4},
    {"nh6", ENCAP_IPV6, SEG6_LOCAL_NH6},
    {"iif", ENCAP_DEVICE, SEG6_LOCAL_IIF},
    {"oif", ENCAP_DEVICE, SEG6_LOCAL_OIF},
    {"flavors", ENCAP_WORD, 0},
    {"lblen", ENCAP_U8, 0},
    {"nflen", ENCAP_U8, 0},
    {"packets", ENCAP_COUNTER, 0},
    {"errors", ENCAP_COUNTER, 0},
};

static const struct encap_type types[] = {
    {"mpls", LWTUNNEL_ENCAP_MPLS, mpls_fields, ARRAY_LENGTH(mpls_fields)},
    {"ip", LWTUNNEL_ENCAP_IP, ip_fields, ARRAY_LENGTH(ip_fields)},
    {"ip6", LWTUNNEL_ENCAP_IP6, ip6_fields, ARRAY_LENGTH(ip6_fields)},
    {"seg6", LWTUNNEL_ENCAP_SEG6, seg6_fields, ARRAY_LENGTH(seg6_fields)},
    {"seg6local", LWTUNNEL_ENCAP_SEG6_LOCAL, seg6local_fields, ARRAY_LENGTH(seg6local_fields)},
};

_Static_assert(ARRAY_LENGTH(seg6local_fields) <= MOST_FIELDS, "seg6local has the most fields");

const struct encap_type *encap_type_by_name(struct span name)
{
    for (size_t i = 0; i < ARRAY_LENGTH(types); i++) {
        if (span_is(name, types[i].name))
            return &types[i];
    }
    return NULL;
}

const struct encap_type *encap_type_by_number(uint16_t number)
{
    for (size_t i = 0; i < ARRAY_LENGTH(types); i++) {
        if (types[i].number == number)
            return &types[i];
    }
    return NULL;
}

size_t encap_field_by_keyword(const struct encap_type *type, struct span keyword)
{
    size_t i = 0;
    while (i < type->field_count &&
           !(type->fields[i].keyword && span_is(keyword, type->fields[i].keyword)))
        i++;
    return i;
}

bool encap_is_unreadable(struct span name, struct error *error)
{
    return fail(error, "encapsulation '%.*s' cannot be read from text; use 'fibcheck save'",
                SPAN_QUOTE(name));
}

/* Takes a field's value, which for a segment list is all of "N [ A B ]". */
static struct span take_value(struct span *rest, enum encap_value kind)
{
    if (kind == ENCAP_FLAG)
        return (struct span){rest->text, 0};
    struct span value = span_take_word(rest);
    if (kind == ENCAP_SEGMENTS) {
        for (struct span word = value; word.length > 0 && !span_is(word, "]");)
            word = span_take_word(rest);
        value.length = (size_t)(rest->text - value.text);
    }
    /* `ip -s` prints "packets N bytes N errors N". */
    if (kind == ENCAP_COUNTER && span_take_if(rest, "bytes"))
        span_take_word(rest);
    return value;
}

/*
 * Stops at a keyword that comes a second time: in "encap ip ... tos 0 tos 0x10", the second TOS is
 * the route's.
 */
static void take_fields(struct span *rest, const struct encap_type *type, struct span *values)
{
    for (size_t i = 0; i < type->field_count;) {
        const struct encap_field *const field = &type->fields[i];
        if (!values[i].text && (!field->keyword || span_take_if(rest, field->keyword))) {
            values[i] = take_value(rest, field->value);
            i = 0;
        } else {
            i++;
        }
    }
}

static bool write_labels(struct writer *canonical, struct span value)
{
    char separator = ' ';
    for (struct span field; span_take_field(&value, '/', &field); separator = '/') {
        uint32_t label;
        if (!span_to_u32(field, &label) || label > MAX_MPLS_LABEL)
            return false;
        write_char(canonical, separator);
        write_number(canonical, label);
    }
    return true;
}

static bool write_segments(struct writer *canonical, struct span value)
{
    uint32_t count;
    if (!span_to_u32(span_take_word(&value), &count) || !span_take_if(&value, "["))
        return false;
    write_format(canonical, " segs %" PRIu32 " [", count);
    for (uint32_t i = 0; i < count; i++) {
        struct prefix segment;
        if (!host_parse(span_take_word(&value), &segment) || segment.family != FAMILY_IPV6)
            return false;
        write_format(canonical, " %s", host_text(&segment).text);
    }
    write_string(canonical, " ]");
    return span_take_if(&value, "]");
}

static bool write_host(struct writer *canonical, const struct encap_field *field, struct span value)
{
    struct prefix host;
    if (!host_parse(value, &host) || (host.family == FAMILY_IPV4) != (field->value == ENCAP_IPV4))
        return false;
    if (address_compare(&host.address, &(struct address){{0}}) != 0)
        write_format(canonical, " %s %s", field->keyword, host_text(&host).text);
    return true;
}

/* It is hexadecimal, in either case, and with "0x" in some versions of iproute2. */
static bool write_hmac(struct writer *canonical, struct span value)
{
    span_take_start(&value, "0x");
    write_string(canonical, " hmac ");
    for (size_t i = 0; i < value.length; i++) {
        const int digit = hex_digit_value(value.text[i]);
        if (digit < 0)
            return false;
        write_char(canonical, "0123456789ABCDEF"[digit]);
    }
    return value.length > 0;
}

static bool write_field(struct writer *canonical, const struct encap_field *field,
                        struct span value)
{
    uint64_t number;
    uint32_t table;
    switch (field->value) {
    case ENCAP_U8:
    case ENCAP_BE64:
        if (!span_to_u64(value, &number) || (field->value == ENCAP_U8 && number > UINT8_MAX))
            return false;
        if (number != 0)
            write_format(canonical, " %s %" PRIu64, field->keyword, number);
        return true;
    case ENCAP_IPV4:
    case ENCAP_IPV6:
        return write_host(canonical, field, value);
    case ENCAP_LABELS:
        return write_labels(canonical, value);
    case ENCAP_SEGMENTS:
        return write_segments(canonical, value);
    case ENCAP_FLAG:
        write_format(canonical, " %s", field->keyword);
        return true;
    case ENCAP_COUNTER:
        return true;
    case ENCAP_TABLE:
        if (table_id_parse(value, &table)) {
            write_format(canonical, " %s %" PRIu32, field->keyword, table);
            return true;
        }
        break;
    case ENCAP_HMAC:
        return write_hmac(canonical, value);
    case ENCAP_DEVICE:
    case ENCAP_WORD:
        break;
    }
    write_format(canonical, " %s ", field->keyword);
    write_span(canonical, value);
    return value.length > 0;
}

bool encap_parse(struct span *rest, struct writer *canonical, struct error *error)
{
    const struct span name = span_take_word(rest);
    const struct encap_type *const type = encap_type_by_name(name);
    if (!type && !span_starts_with(name, "type-"))
        return encap_is_unreadable(name, error);
    write_span(canonical, name);

    struct span values[MOST_FIELDS] = {0};
    if (type)
        take_fields(rest, type, values);
    for (size_t i = 0; type && i < type->field_count; i++) {
        const struct encap_field *const field = &type->fields[i];
        if (values[i].text && !write_field(canonical, field, values[i]))
            return fail(error, "'%.*s' is not a valid %s for encap %s", SPAN_QUOTE(values[i]),
                        field->keyword ? field->keyword : "label stack", type->name);
    }
    if (span_take_if(rest, "bytes")) {
        write_string(canonical, " bytes ");
        write_span(canonical, span_take_word(rest));
    }
    return true;
}
