#include "formats/route_syntax.h"

#include <linux/rtnetlink.h>

#include "fib/prefix_text.h"
#include "fib/protocol.h"
#include "fib/route_text.h"
#include "formats/encap.h"
#include "formats/encap_command.h"

/* A keyword that has just been taken, and the rest of its line. */
struct clause {
    struct route_syntax *syntax;
    struct decoder *decoder;
    const struct keyword *keyword;
    struct span *rest;
};

struct keyword {
    const char *word;
    size_t length;
    bool (*parse)(const struct clause *clause);
    uint32_t argument;
};

static bool is_in_snapshot(const struct clause *clause)
{
    return clause->syntax->dialect == DIALECT_SNAPSHOT;
}

static bool invalid(const struct clause *clause, struct span value)
{
    if (value.length == 0)
        return fail(clause->decoder->error, "'%s' needs a value", clause->keyword->word);
    return fail(clause->decoder->error, "'%.*s' is not a valid value for '%s'", SPAN_QUOTE(value),
                clause->keyword->word);
}

static bool repeated(const struct clause *clause)
{
    return fail(clause->decoder->error, "'%s' comes twice", clause->keyword->word);
}

static bool take_number(const struct clause *clause, uint32_t *number)
{
    if (*number != 0)
        return repeated(clause);
    const struct span value = span_take_word(clause->rest);
    /* `ip` would read such a number as octal, which its writer hardly meant. */
    const bool is_octal = clause->syntax->dialect == DIALECT_COMMAND && value.length > 1 &&
                          value.text[0] == '0' && value.text[1] != 'x';
    return (!is_octal && span_to_u32(value, number)) || invalid(clause, value);
}

static bool store_name(const struct clause *clause, struct span text, const char **name)
{
    if (*name)
        return repeated(clause);
    if (text.length == 0)
        return invalid(clause, text);
    struct interner *const strings = &clause->decoder->router->strings;
    *name = is_in_snapshot(clause) ? intern_unescaped(strings, text) : intern_string(strings, text);
    return *name || decoder_out_of_room(clause->decoder);
}

static bool take_host(const struct clause *clause, struct prefix *host)
{
    if (prefix_is_set(host))
        return repeated(clause);
    const struct span value = span_take_word(clause->rest);
    return host_parse(value, host) || invalid(clause, value);
}

/* The hop that "via", "dev" and the like describe. A route without "nexthop" has just one. */
static struct hop *current_hop(const struct clause *clause)
{
    struct route *const route = clause->decoder->route;
    return route->hop_count ? &route->hops[route->hop_count - 1] : route_add_hop(route);
}

static bool parse_nexthop(const struct clause *clause)
{
    struct route *const route = clause->decoder->route;
    struct route_facts *const facts = &clause->syntax->facts;
    if (!facts->has_nexthop_list && route->hop_count > 0) {
        if (!hop_is_blank(&route->hops[0]))
            return fail(clause->decoder->error, "'nexthop' follows a route with a hop of its own");
        facts->all_dead = route->hops[0].flags & HOP_DEAD;
        route->hop_count = 0;
    }
    facts->has_nexthop_list = true;
    struct hop *const hop = decoder_add_hop(clause->decoder);
    if (hop && facts->all_dead)
        hop->flags = HOP_DEAD;
    return hop != NULL;
}

static bool parse_via(const struct clause *clause)
{
    struct hop *const hop = current_hop(clause);
    if (is_in_snapshot(clause) && !hop_has_gateway(hop) && span_take_if(clause->rest, "label"))
        return store_name(clause, span_take_word(clause->rest), &hop->label);
    if (hop->label)
        return repeated(clause);
    if (span_take_if(clause->rest, "inet6") || span_take_if(clause->rest, "inet"))
        clause->syntax->facts.has_foreign_gateway = true;
    if (!take_host(clause, &hop->gateway))
        return false;
    hop_drop_zero_gateway(hop);
    return true;
}

static bool parse_dev(const struct clause *clause)
{
    return store_name(clause, span_take_word(clause->rest), &current_hop(clause)->device);
}

static bool parse_weight(const struct clause *clause)
{
    const struct span value = span_take_word(clause->rest);
    uint32_t *const weight = &current_hop(clause)->weight;
    if (*weight != 1)
        return repeated(clause);
    return (span_to_u32(value, weight) && *weight > 0 && *weight <= HOP_MAX_WEIGHT) ||
           invalid(clause, value);
}

static bool parse_encap(const struct clause *clause)
{
    struct writer *const canonical = &clause->syntax->scratch;
    canonical->used = 0;
    const bool is_command = clause->syntax->dialect == DIALECT_COMMAND;
    return (is_command ? encap_parse_command : encap_parse)(clause->rest, canonical,
                                                            clause->decoder->error) &&
           (writer_flush(canonical) || decoder_out_of_room(clause->decoder)) &&
           store_name(clause, writer_text(canonical), &current_hop(clause)->encap);
}

static bool parse_hop_flag(const struct clause *clause)
{
    current_hop(clause)->flags |= clause->keyword->argument;
    return true;
}

static bool parse_daemon_flag(const struct clause *clause)
{
    clause->decoder->route->flags |= clause->keyword->argument;
    return is_in_snapshot(clause) ||
           fail(clause->decoder->error, "unknown word '%s' in a route", clause->keyword->word);
}

static bool parse_table(const struct clause *clause)
{
    return store_name(clause, span_take_word(clause->rest), &clause->syntax->facts.table);
}

static bool parse_vrf(const struct clause *clause)
{
    if (span_take_if(clause->rest, "default"))
        return store_name(clause, span_of("main"), &clause->syntax->facts.table);
    return parse_table(clause);
}

static bool parse_proto(const struct clause *clause)
{
    const char **const protocol = &clause->decoder->route->protocol;
    if (!store_name(clause, span_take_word(clause->rest), protocol))
        return false;
    *protocol = protocol_from_word(&clause->decoder->router->strings, span_of(*protocol));
    return *protocol || decoder_out_of_room(clause->decoder);
}

static bool parse_scope(const struct clause *clause)
{
    static const char *const names[] = {"global", "universe", "site", "link", "host", "nowhere"};
    static const uint8_t scopes[] = {RT_SCOPE_UNIVERSE, RT_SCOPE_UNIVERSE, RT_SCOPE_SITE,
                                     RT_SCOPE_LINK,     RT_SCOPE_HOST,     RT_SCOPE_NOWHERE};
    const struct span value = span_take_word(clause->rest);
    const size_t index = span_find(value, names, ARRAY_LENGTH(names));
    uint32_t scope;
    if (index < ARRAY_LENGTH(names))
        scope = scopes[index];
    else if (!span_to_u32(value, &scope) || scope > UINT8_MAX)
        return invalid(clause, value);
    clause->decoder->route->scope = (uint8_t)scope;
    clause->syntax->facts.has_scope = scope != RT_SCOPE_UNIVERSE;
    return true;
}

static bool parse_src(const struct clause *clause)
{
    return take_host(clause, &clause->decoder->route->preferred_source);
}

static bool parse_from(const struct clause *clause)
{
    struct prefix *const from = &clause->decoder->route->from;
    if (prefix_is_set(from))
        return repeated(clause);
    const struct span value = span_take_word(clause->rest);
    if (!prefix_parse(value, from) || from->family != FAMILY_IPV6)
        return invalid(clause, value);
    decoder_mask(clause->decoder, from);
    if (!prefix_is_set(from))
        *from = (struct prefix){0};
    return true;
}

bool tos_parse(struct span word, uint8_t *tos)
{
    static const char *const names[] = {
        "default", "mincost", "reliability", "throughput", "lowdelay", "EF",   "CS1",
        "CS2",     "CS3",     "CS4",         "CS5",        "CS6",      "CS7",  "AF11",
        "AF12",    "AF13",    "AF21",        "AF22",       "AF23",     "AF31", "AF32",
        "AF33",    "AF41",    "AF42",        "AF43"};
    static const uint8_t values[ARRAY_LENGTH(names)] = {
        0x00, 0x02, 0x04, 0x08, 0x10, 0xb8, 0x20, 0x40, 0x60, 0x80, 0xa0, 0xc0, 0xe0,
        0x28, 0x30, 0x38, 0x48, 0x50, 0x58, 0x68, 0x70, 0x78, 0x88, 0x90, 0x98};
    const size_t index = span_find(word, names, ARRAY_LENGTH(names));
    if (index < ARRAY_LENGTH(names)) {
        *tos = values[index];
        return true;
    }
    /* Like iproute2, take the number as hexadecimal even without "0x". */
    if (span_starts_with(word, "0x"))
        word = span_after(word, 2);
    const int high = word.length == 2 ? hex_digit_value(word.text[0]) : 0;
    const int low =
        word.length == 1 || word.length == 2 ? hex_digit_value(word.text[word.length - 1]) : -1;
    *tos = (uint8_t)(high * 16 + low);
    return high >= 0 && low >= 0;
}

static bool parse_tos(const struct clause *clause)
{
    if (clause->decoder->route->tos != 0)
        return repeated(clause);
    const struct span value = span_take_word(clause->rest);
    return tos_parse(value, &clause->decoder->route->tos) || invalid(clause, value);
}

static bool parse_metric(const struct clause *clause)
{
    clause->syntax->facts.has_metric = true;
    /* BusyBox and old versions of iproute2 print it with a sign. */
    if (span_take_if(clause->rest, "-1")) {
        clause->decoder->route->metric = UINT32_MAX;
        return true;
    }
    return take_number(clause, &clause->decoder->route->metric);
}

static bool parse_nhid(const struct clause *clause)
{
    return take_number(clause, &clause->decoder->route->nexthop_id);
}

static bool parse_mtu(const struct clause *clause)
{
    if (span_take_if(clause->rest, "lock"))
        clause->decoder->route->flags |= ROUTE_MTU_LOCKED;
    return take_number(clause, &clause->decoder->route->mtu);
}

static bool parse_pref(const struct clause *clause)
{
    const struct span value = span_take_word(clause->rest);
    clause->syntax->facts.has_preference = true;
    for (int preference = PREFERENCE_LOW; preference <= PREFERENCE_HIGH; preference++) {
        clause->decoder->route->preference = (int8_t)preference;
        if (span_is(value, preference_name(preference)))
            return true;
    }
    return invalid(clause, value);
}

/* "0sec" is within a second of the end, either side, and so over by the time that we read it. */
static bool parse_expires(const struct clause *clause)
{
    const struct span value = span_take_word(clause->rest);
    const bool is_past = span_starts_with(value, "-");
    struct span digits = span_after(value, is_past ? 1 : 0);
    if (digits.length > 3 && span_is(span_after(digits, digits.length - 3), "sec"))
        digits.length -= 3;
    uint32_t seconds;
    if (!span_to_u32(digits, &seconds))
        return invalid(clause, value);
    if (is_past || seconds == 0)
        clause->decoder->route->flags |= ROUTE_EXPIRED;
    return true;
}

/* For settings that tune TCP or accounting, and do not decide where a packet goes. */
static bool skip_setting(const struct clause *clause)
{
    span_take_if(clause->rest, "lock");
    const struct span value = span_take_word(clause->rest);
    return value.length > 0 || invalid(clause, value);
}

static bool skip_features(const struct clause *clause)
{
    span_take_if(clause->rest, "lock");
    span_take_if(clause->rest, "ecn");
    span_take_if(clause->rest, "tcp_usec_ts");
    if (span_starts_with(span_peek_word(*clause->rest), "0x"))
        span_take_word(clause->rest);
    return true;
}

static bool skip_word(const struct clause *clause)
{
    (void)clause;
    return true;
}

#define KEYWORD(word, parse, argument)          \
    {                                           \
        word, sizeof(word) - 1, parse, argument \
    }

/* The most frequent come first. */
static const struct keyword keywords[] = {
    KEYWORD("via", parse_via, 0),
    KEYWORD("dev", parse_dev, 0),
    KEYWORD("proto", parse_proto, 0),
    KEYWORD("metric", parse_metric, 0),
    KEYWORD("nexthop", parse_nexthop, 0),
    KEYWORD("weight", parse_weight, 0),
    KEYWORD("nhid", parse_nhid, 0),
    KEYWORD("pref", parse_pref, 0),
    KEYWORD("table", parse_table, 0),
    KEYWORD("scope", parse_scope, 0),
    KEYWORD("src", parse_src, 0),
    KEYWORD("onlink", parse_hop_flag, HOP_ONLINK),
    KEYWORD("linkdown", parse_hop_flag, HOP_LINKDOWN),
    KEYWORD("dead", parse_hop_flag, HOP_DEAD),
    KEYWORD("encap", parse_encap, 0),
    KEYWORD("from", parse_from, 0),
    KEYWORD("tos", parse_tos, 0),
    KEYWORD("mtu", parse_mtu, 0),
    KEYWORD("expires", parse_expires, 0),
    KEYWORD("failed", parse_daemon_flag, ROUTE_FAILED),
    KEYWORD("queued", parse_daemon_flag, ROUTE_QUEUED),
    KEYWORD("dsfield", parse_tos, 0),
    KEYWORD("protocol", parse_proto, 0),
    KEYWORD("priority", parse_metric, 0),
    KEYWORD("preference", parse_metric, 0),
    KEYWORD("vrf", parse_vrf, 0),
    KEYWORD("oif", parse_dev, 0),
    KEYWORD("offload", skip_word, 0),
    KEYWORD("trap", skip_word, 0),
    KEYWORD("rt_offload", skip_word, 0),
    KEYWORD("rt_trap", skip_word, 0),
    KEYWORD("rt_offload_failed", skip_word, 0),
    KEYWORD("notify", skip_word, 0),
    KEYWORD("pervasive", skip_word, 0),
    KEYWORD("unresolved", skip_word, 0),
    KEYWORD("features", skip_features, 0),
    KEYWORD("advmss", skip_setting, 0),
    KEYWORD("age", skip_setting, 0),
    KEYWORD("congctl", skip_setting, 0),
    KEYWORD("cwnd", skip_setting, 0),
    KEYWORD("error", skip_setting, 0),
    KEYWORD("fastopen_no_cookie", skip_setting, 0),
    KEYWORD("hoplimit", skip_setting, 0),
    KEYWORD("initcwnd", skip_setting, 0),
    KEYWORD("initrwnd", skip_setting, 0),
    KEYWORD("quickack", skip_setting, 0),
    KEYWORD("realm", skip_setting, 0),
    KEYWORD("realms", skip_setting, 0),
    KEYWORD("reordering", skip_setting, 0),
    KEYWORD("rto_min", skip_setting, 0),
    KEYWORD("rtt", skip_setting, 0),
    KEYWORD("rttvar", skip_setting, 0),
    KEYWORD("ssthresh", skip_setting, 0),
    KEYWORD("used", skip_setting, 0),
    KEYWORD("users", skip_setting, 0),
    KEYWORD("window", skip_setting, 0),
};

static const struct keyword *find_keyword(struct span word)
{
    for (size_t i = 0; i < ARRAY_LENGTH(keywords); i++) {
        if (keywords[i].length == word.length && keywords[i].word[0] == word.text[0] &&
            memcmp(keywords[i].word, word.text, word.length) == 0)
            return &keywords[i];
    }
    return NULL;
}

bool route_syntax_has_keyword(struct span word)
{
    return find_keyword(word) != NULL;
}

bool route_syntax_type(struct span word, enum route_type *type)
{
    /* From RTN_UNICAST on, the kernel numbers them in our order. */
    if (word.length != 1 || *word.text < '0' + RTN_UNICAST || *word.text > '0' + RTN_THROW)
        return route_type_parse(word, type);
    *type = (enum route_type)(*word.text - '0' - RTN_UNICAST);
    return true;
}

void route_syntax_reset(struct route_syntax *syntax)
{
    syntax->facts = (struct route_facts){0};
    route_clear(syntax->decoder->route);
}

bool route_syntax_clause(struct route_syntax *syntax, struct span *rest)
{
    const struct span word = span_take_word(rest);
    const struct clause clause = {syntax, syntax->decoder, find_keyword(word), rest};
    if (!clause.keyword)
        return fail(syntax->decoder->error, "unknown word '%.*s' in a route", SPAN_QUOTE(word));
    return clause.keyword->parse(&clause);
}

bool route_syntax_continue(struct route_syntax *syntax, struct span line)
{
    while (!is_line_end(line)) {
        if (!route_syntax_clause(syntax, &line))
            return false;
    }
    return true;
}

bool route_syntax_begin(struct route_syntax *syntax, struct span line)
{
    struct decoder *const decoder = syntax->decoder;
    struct route_facts *const facts = &syntax->facts;
    const bool is_command = syntax->dialect == DIALECT_COMMAND;
    route_syntax_reset(syntax);
    while (is_command && !span_take_if(&line, "to") && find_keyword(span_peek_word(line))) {
        if (!route_syntax_clause(syntax, &line))
            return false;
    }

    struct span word = span_take_word(&line);
    enum route_type type;
    if (route_syntax_type(word, &type)) {
        decoder->route->type = (uint8_t)type;
        word = span_take_word(&line);
    }
    facts->is_default = syntax->dialect != DIALECT_SNAPSHOT && span_is(word, "default");
    if (!facts->is_default &&
        !(is_command ? prefix_parse_loosely : prefix_parse)(word, &facts->destination))
        return fail(decoder->error, "'%.*s' is not a prefix%s", SPAN_QUOTE(word),
                    !looks_like_address(word) && find_keyword(span_peek_word(line))
                        ? "; if it is a host name, run ip without -r"
                        : "");
    decoder_mask(decoder, &facts->destination);
    return route_syntax_continue(syntax, line);
}

bool route_syntax_finish(struct route_syntax *syntax)
{
    struct decoder *const decoder = syntax->decoder;
    struct route *const route = decoder->route;
    const bool is_ipv4 = syntax->facts.destination.family == FAMILY_IPV4;
    if (is_ipv4 && (prefix_is_set(&route->from) || route->preference != PREFERENCE_MEDIUM))
        return fail(decoder->error, "only IPv6 routes can have 'from' or 'pref'");
    if (!is_ipv4 && route->tos)
        return fail(decoder->error, "only IPv4 routes can have 'tos'");

    if (route->hop_count == 0)
        route_add_hop(route);
    /* A snapshot of a plain table has anonymous hops. */
    if (route->type != ROUTE_UNICAST || decoder->router->origin == ORIGIN_PLAIN ||
        !(decoder->router->stated_fields & FIELD_DEVICE) ||
        (route->nexthop_id && route->hop_count == 1 && hop_is_blank(&route->hops[0]) &&
         syntax->dialect != DIALECT_SNAPSHOT))
        return true;
    for (uint32_t i = 0; i < route->hop_count; i++) {
        if (!hop_has_gateway(&route->hops[i]) && !route->hops[i].device)
            return fail(decoder->error, "a next hop has neither a gateway nor a device");
    }
    return true;
}

void route_syntax_free(struct route_syntax *syntax)
{
    writer_free(&syntax->scratch);
}
