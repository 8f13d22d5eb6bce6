#include "formats/record.h"

#include <errno.h>

#include "fib/escape.h"
#include "fib/prefix_text.h"

enum member_type {
    MEMBER_NAME,
    MEMBER_NUMBER,
    MEMBER_FLAG,
    MEMBER_HOST,
    MEMBER_PREFIX,
    /* Written even when it is zero. */
    MEMBER_FAMILY,
};

struct member {
    const char *keyword;
    enum member_type type;
    size_t offset;
};

static const struct member source_members[] = {
    {"origin", MEMBER_NAME, offsetof(struct source_record, origin)},
    {"whole-router", MEMBER_FLAG, offsetof(struct source_record, is_whole)},
    {"netns", MEMBER_NAME, offsetof(struct source_record, netns_name)},
    {"states", MEMBER_NAME, offsetof(struct source_record, stated_fields)},
    {"without-ipv4", MEMBER_FLAG, offsetof(struct source_record, omits_family[FAMILY_IPV4])},
    {"without-ipv6", MEMBER_FLAG, offsetof(struct source_record, omits_family[FAMILY_IPV6])},
    {"link-indexes", MEMBER_FLAG, offsetof(struct source_record, has_link_indexes)},
    {"paired-drop-types", MEMBER_FLAG, offsetof(struct source_record, has_paired_drop_types)},
    {"no-drop-types", MEMBER_FLAG, offsetof(struct source_record, has_no_drop_types)},
    {0},
};

static const struct member link_members[] = {
    {"name", MEMBER_NAME, offsetof(struct link, name)},
    {"index", MEMBER_NUMBER, offsetof(struct link, index)},
    {"kind", MEMBER_NAME, offsetof(struct link, kind)},
    {"vrf-table", MEMBER_NUMBER, offsetof(struct link, vrf_table)},
    {"master", MEMBER_NUMBER, offsetof(struct link, master)},
    {"peer", MEMBER_NUMBER, offsetof(struct link, peer)},
    {"peer-netnsid", MEMBER_NAME, offsetof(struct link, peer_netnsid)},
    {"peer-mac", MEMBER_NAME, offsetof(struct link, peer_mac)},
    {"vlan", MEMBER_NUMBER, offsetof(struct link, vlan)},
    {"mac", MEMBER_NAME, offsetof(struct link, mac)},
    {"mtu", MEMBER_NUMBER, offsetof(struct link, mtu)},
    {"up", MEMBER_FLAG, offsetof(struct link, up)},
    {"carrier", MEMBER_FLAG, offsetof(struct link, carrier)},
    {"no-ipv4-forwarding", MEMBER_FLAG, offsetof(struct link, is_forwarding_off[FAMILY_IPV4])},
    {"no-ipv6-forwarding", MEMBER_FLAG, offsetof(struct link, is_forwarding_off[FAMILY_IPV6])},
    {0},
};

static const struct member address_members[] = {
    {"dev", MEMBER_NAME, offsetof(struct link_address, device)},
    {"local", MEMBER_HOST, offsetof(struct link_address, local)},
    {"peer", MEMBER_HOST, offsetof(struct link_address, peer)},
    {"length", MEMBER_NUMBER, offsetof(struct link_address, subnet_length)},
    {"no-route", MEMBER_FLAG, offsetof(struct link_address, has_no_route)},
    {"duplicate", MEMBER_FLAG, offsetof(struct link_address, is_duplicate)},
    {0},
};

static const struct member neighbour_members[] = {
    {"dev", MEMBER_NAME, offsetof(struct neighbour, device)},
    {"host", MEMBER_HOST, offsetof(struct neighbour, host)},
    {"mac", MEMBER_NAME, offsetof(struct neighbour, mac)},
    {"permanent", MEMBER_FLAG, offsetof(struct neighbour, permanent)},
    {0},
};

static const struct member rule_members[] = {
    {"family", MEMBER_FAMILY, offsetof(struct rule, family)},
    {"priority", MEMBER_NUMBER, offsetof(struct rule, priority)},
    {"not", MEMBER_FLAG, offsetof(struct rule, inverted)},
    {"from", MEMBER_PREFIX, offsetof(struct rule, from)},
    {"to", MEMBER_PREFIX, offsetof(struct rule, to)},
    {"iif", MEMBER_NAME, offsetof(struct rule, iif)},
    {"oif", MEMBER_NAME, offsetof(struct rule, oif)},
    {"tos", MEMBER_NUMBER, offsetof(struct rule, tos)},
    {"mark", MEMBER_NUMBER, offsetof(struct rule, mark)},
    {"mark-mask", MEMBER_NUMBER, offsetof(struct rule, mark_mask)},
    {"l3mdev", MEMBER_FLAG, offsetof(struct rule, l3mdev)},
    {"selectors", MEMBER_NAME, offsetof(struct rule, selectors)},
    {"action", MEMBER_NAME, offsetof(struct rule, action)},
    {"table", MEMBER_NUMBER, offsetof(struct rule, table)},
    {"target", MEMBER_NUMBER, offsetof(struct rule, goto_priority)},
    {"shortest-result", MEMBER_NUMBER, offsetof(struct rule, shortest_result)},
    {0},
};

static const struct member table_members[] = {
    {"id", MEMBER_NUMBER, offsetof(struct table_name, id)},
    {"vrf", MEMBER_NAME, offsetof(struct table_name, vrf)},
    {"alias", MEMBER_NAME, offsetof(struct table_name, alias)},
    {"ipv4-unmanaged", MEMBER_FLAG, offsetof(struct table_name, is_unmanaged[FAMILY_IPV4])},
    {"ipv6-unmanaged", MEMBER_FLAG, offsetof(struct table_name, is_unmanaged[FAMILY_IPV6])},
    {0},
};

static const struct member trailer_members[] = {
    {"routes", MEMBER_NUMBER, offsetof(struct trailer_record, routes)},
    {0},
};

static const char *const kind_names[RECORD_KIND_COUNT] = {
    "source", "link", "address", "neighbour", "rule", "table", "end",
};

static const struct member *const members_of[RECORD_KIND_COUNT] = {
    source_members, link_members,  address_members, neighbour_members,
    rule_members,   table_members, trailer_members,
};

enum record_kind record_kind_of(struct span word)
{
    return (enum record_kind)span_find(word, kind_names, RECORD_KIND_COUNT);
}

static bool is_given(enum member_type type, const void *value)
{
    switch (type) {
    case MEMBER_NAME:
        return *(const char *const *)value != NULL;
    case MEMBER_NUMBER:
        return *(const uint32_t *)value != 0;
    case MEMBER_FLAG:
        return *(const bool *)value;
    case MEMBER_HOST:
    case MEMBER_PREFIX:
        return prefix_is_set(value);
    case MEMBER_FAMILY:
        break;
    }
    return true;
}

static void write_value(struct writer *writer, enum member_type type, const void *value)
{
    switch (type) {
    case MEMBER_NAME:
        write_escaped(writer, *(const char *const *)value, ESCAPE_WORD);
        break;
    case MEMBER_NUMBER:
        write_number(writer, *(const uint32_t *)value);
        break;
    case MEMBER_HOST:
        write_string(writer, host_text(value).text);
        break;
    case MEMBER_PREFIX:
        write_string(writer, prefix_text(value).text);
        break;
    case MEMBER_FAMILY:
        write_string(writer, family_key(*(const uint32_t *)value));
        break;
    case MEMBER_FLAG:
        break;
    }
}

void record_write(struct writer *writer, enum record_kind kind, const void *record)
{
    write_string(writer, kind_names[kind]);
    for (const struct member *member = members_of[kind]; member->keyword; member++) {
        const void *const value = (const char *)record + member->offset;
        if (!is_given(member->type, value))
            continue;
        write_format(writer, " %s%s", member->keyword, member->type == MEMBER_FLAG ? "" : " ");
        write_value(writer, member->type, value);
    }
    write_char(writer, '\n');
}

/* Leaves errno at ENOMEM if that is why it failed. */
static bool parse_value(struct span word, enum member_type type, struct interner *strings,
                        void *value)
{
    switch (type) {
    case MEMBER_NAME:
        *(const char **)value = intern_unescaped(strings, word);
        return word.length > 0 && *(const char **)value;
    case MEMBER_NUMBER:
        return span_to_u32(word, value);
    case MEMBER_HOST:
        return host_parse(word, value);
    case MEMBER_PREFIX:
        return prefix_parse(word, value);
    case MEMBER_FAMILY:
        *(uint32_t *)value = span_is(word, family_key(FAMILY_IPV6)) ? FAMILY_IPV6 : FAMILY_IPV4;
        return span_is(word, family_key(*(uint32_t *)value));
    case MEMBER_FLAG:
        *(bool *)value = true;
        break;
    }
    return true;
}

bool record_parse(struct span rest, enum record_kind kind, struct interner *strings,
                  union record *record, struct error *error)
{
    memset(record, 0, sizeof *record);
    for (struct span keyword; (keyword = span_take_word(&rest)).length > 0;) {
        const struct member *member = members_of[kind];
        while (member->keyword && !span_is(keyword, member->keyword))
            member++;
        if (!member->keyword)
            return fail(error, "unknown word '%.*s' in a %s line", SPAN_QUOTE(keyword),
                        kind_names[kind]);
        const struct span word = member->type == MEMBER_FLAG ? keyword : span_take_word(&rest);
        errno = 0;
        if (parse_value(word, member->type, strings, (char *)record + member->offset))
            continue;
        if (errno == ENOMEM)
            return fail_errno(error, ENOMEM);
        return fail(error, "'%.*s' is not a valid value for '%s'", SPAN_QUOTE(word),
                    member->keyword);
    }
    return true;
}
