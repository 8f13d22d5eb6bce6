#include "cli/options.h"

#include <ctype.h>
#include <errno.h>
#include <stdlib.h>

#include "fib/prefix_text.h"
#include "fib/protocol.h"
#include "formats/format.h"
#include "formats/route_syntax.h"
#include "sources/rt_names.h"

enum {
    LONGEST_WAIT_SECONDS = 1000000
};

static bool or_out_of_memory(const struct option_use *use, bool done)
{
    return done || fail_errno(use->error, ENOMEM);
}

/* Applies `apply_item` to each item of a value such as "a,b,c". */
static bool for_each_item(const struct option_use *use,
                          bool (*apply_item)(const struct option_use *use, struct span item))
{
    struct span rest = span_of(use->value);
    for (struct span item; span_take_field(&rest, ',', &item);) {
        item = span_trim(item);
        if (item.length == 0)
            return fail(use->error, "an item is missing in '%s'", use->value);
        if (!apply_item(use, item))
            return false;
    }
    return true;
}

static bool add_source(const struct option_use *use)
{
    const struct source source = {.kind = (enum source_kind)use->option->argument,
                                  .argument = use->value,
                                  .format = use->invocation->input_format};
    return or_out_of_memory(use, VECTOR_PUSH(&use->invocation->sources, source));
}

/* The option's argument is the offset of a bool in the invocation. */
static bool turn_on(const struct option_use *use)
{
    *(bool *)((char *)use->invocation + use->option->argument) = true;
    return true;
}

static bool set_exactness(const struct option_use *use)
{
    use->invocation->compare.exactness = (enum exactness)use->option->argument;
    return true;
}

static bool parse_seconds(const struct option_use *use, double *seconds)
{
    char *end;
    *seconds = strtod(use->value, &end);
    return (strspn(use->value, "0123456789.") == strlen(use->value) && !*end &&
            *seconds <= LONGEST_WAIT_SECONDS) ||
           fail(use->error, "'%s' is not a number of seconds", use->value);
}

static bool set_settle(const struct option_use *use)
{
    return parse_seconds(use, &use->invocation->settle_seconds);
}

/* The option's argument is the offset of a double in the invocation. */
static bool set_period(const struct option_use *use)
{
    double *const seconds = (void *)((char *)use->invocation + use->option->argument);
    return parse_seconds(use, seconds) &&
           (*seconds > 0 || fail(use->error, "it must be more than 0"));
}

static bool set_wait(const struct option_use *use)
{
    return parse_seconds(use, &use->invocation->wait_seconds);
}

static bool set_input_format(const struct option_use *use)
{
    struct invocation *const invocation = use->invocation;
    invocation->input_format = format_by_name(use->value);
    invocation->sources_before_format = invocation->sources.count;
    if (invocation->input_format || strcmp(use->value, "auto") == 0)
        return true;
    error_set(use->error, "'%s' is not one of auto", use->value);
    for (const struct format *format = file_formats; format->name; format++)
        error_append(use->error, ", %s", format->name);
    return false;
}

static bool set_mrt_nexthop(const struct option_use *use)
{
    static const char *const names[] = {[MRT_NEXTHOP_IP] = "ip",
                                        [MRT_NEXTHOP_NEIGHBOR_AS] = "neighbor-as",
                                        [MRT_NEXTHOP_ORIGIN_AS] = "origin-as"};
    const size_t index = span_find(span_of(use->value), names, ARRAY_LENGTH(names));
    use->invocation->files.mrt_nexthop = (enum mrt_nexthop)index;
    return index < ARRAY_LENGTH(names) ||
           fail(use->error, "'%s' is not one of ip, neighbor-as, origin-as", use->value);
}

/* A number that may end in K, M, G or T, each `step` times the last. */
static bool parse_amount(const struct option_use *use, uint64_t step, uint64_t *amount)
{
    static const char suffixes[] = "KMGT";
    struct span digits = span_of(use->value);
    const char *const suffix = strchr(suffixes, toupper((uint8_t)digits.text[digits.length - 1]));
    digits.length -= suffix ? 1 : 0;
    bool is_valid = span_to_u64(digits, amount) && *amount > 0;
    for (const char *unit = suffixes; suffix && unit <= suffix; unit++)
        is_valid = is_valid && !__builtin_mul_overflow(*amount, step, amount);
    return is_valid || fail(use->error, "'%s' is not a number such as 5000 or 80M", use->value);
}

static bool set_max_routes(const struct option_use *use)
{
    return parse_amount(use, 1000, &use->invocation->files.max_routes);
}

static bool set_max_size(const struct option_use *use)
{
    return parse_amount(use, 1024, &use->invocation->files.max_bytes);
}

static bool add_bird_table(const struct option_use *use)
{
    const char *const sign = strchr(use->value, '=');
    if (!sign || sign == use->value || !sign[1])
        return fail(use->error, "'%s' is not of the form PROTOCOL=TABLE", use->value);
    const struct bird_table_choice choice = {{use->value, (size_t)(sign - use->value)}, sign + 1};
    return or_out_of_memory(use, VECTOR_PUSH(&use->invocation->bird_tables, choice));
}

/* Host bits are refused: guessing what was meant could hide a part of the table. */
static bool parse_space(const struct option_use *use, struct span item, struct prefix *prefix)
{
    if (!prefix_parse(item, prefix))
        return fail(use->error, "'%.*s' is not a prefix", SPAN_QUOTE(item));
    if (prefix_clear_host_bits(prefix))
        return fail(use->error, "%.*s has host bits set; did you mean %s?", SPAN_QUOTE(item),
                    prefix_text(prefix).text);
    return true;
}

static bool add_only_item(const struct option_use *use, struct span item)
{
    struct prefix prefix;
    return parse_space(use, item, &prefix) &&
           or_out_of_memory(use, VECTOR_PUSH(&use->invocation->compare.only, prefix));
}

static bool add_only(const struct option_use *use)
{
    return for_each_item(use, add_only_item);
}

static bool add_ignored_item(const struct option_use *use, struct span item)
{
    struct prefix prefix;
    return parse_space(use, item, &prefix) &&
           or_out_of_memory(use, VECTOR_PUSH(&use->invocation->compare.ignored, prefix));
}

static bool add_ignored(const struct option_use *use)
{
    return for_each_item(use, add_ignored_item);
}

/* The name may be one that only this machine's rt_protos has. */
static bool ignore_protocol_item(const struct option_use *use, struct span item)
{
    struct compare_options *const compare = &use->invocation->compare;
    struct rt_names names;
    bool done = rt_names_load(&names, "rt_protos") && options_ignore_protocol(compare, item);
    uint32_t number;
    if (done && rt_names_number(&names, item, &number) && number <= UINT8_MAX) {
        const char *const canonical = protocol_from_number(&compare->strings, (uint8_t)number);
        done = canonical && options_ignore_protocol(compare, span_of(canonical));
    }
    rt_names_free(&names);
    return or_out_of_memory(use, done);
}

static bool ignore_protocols(const struct option_use *use)
{
    return for_each_item(use, ignore_protocol_item);
}

static bool ignore_device_item(const struct option_use *use, struct span item)
{
    return or_out_of_memory(use, options_ignore_device(&use->invocation->compare, item));
}

static bool ignore_devices(const struct option_use *use)
{
    return for_each_item(use, ignore_device_item);
}

static bool map_item(const struct option_use *use, struct span item)
{
    struct span rest = item;
    struct span first;
    span_take_field(&rest, '=', &first);
    bool is_valid = first.length > 0 && rest.text;
    for (struct span other; is_valid && span_take_field(&rest, '=', &other);) {
        is_valid = other.length > 0;
        if (!options_add_synonym(&use->invocation->compare, first, other))
            return or_out_of_memory(use, false);
    }
    return is_valid || fail(use->error, "'%.*s' is not of the form A=B", SPAN_QUOTE(item));
}

static bool add_maps(const struct option_use *use)
{
    return for_each_item(use, map_item);
}

static bool match_item(const struct option_use *use, struct span item)
{
    struct compare_options *const compare = &use->invocation->compare;
    const char sign = item.text[0];
    const bool is_relative = sign == '+' || sign == '-';
    const unsigned field = field_parse(span_after(item, is_relative ? 1 : 0));
    if (!field)
        return fail(use->error, "'%.*s' is not one of %s", SPAN_QUOTE(item),
                    fields_text(FIELDS_ALL, ", ").text);
    if (sign == '-') {
        compare->match_on &= ~field;
        compare->match_off |= field;
    } else {
        compare->match_on |= field;
        compare->match_off = (is_relative ? compare->match_off : FIELDS_ALL) & ~compare->match_on;
    }
    return true;
}

static bool set_match(const struct option_use *use)
{
    return for_each_item(use, match_item);
}

static bool set_from(const struct option_use *use)
{
    struct prefix *const source = &use->invocation->packet.source;
    use->invocation->from = use->value;
    return use->invocation->command->id == COMMAND_TRACE ||
           (host_parse(span_of(use->value), source) && source->family == FAMILY_IPV6) ||
           fail(use->error, "'%s' is not an IPv6 address", use->value);
}

static bool set_tos(const struct option_use *use)
{
    return tos_parse(span_of(use->value), &use->invocation->packet.tos) ||
           fail(use->error, "'%s' is not a TOS value such as 0x10", use->value);
}

static bool set_format(const struct option_use *use)
{
    static const struct report_format *const formats[] = {
        &report_text, &report_json, &report_prometheus, &report_nagios, &report_dot};
    for (size_t i = 0; i < ARRAY_LENGTH(formats); i++) {
        if (strcmp(use->value, formats[i]->name) == 0) {
            use->invocation->format = formats[i];
            return true;
        }
    }
    return fail(use->error, "'%s' is not one of text, json, prometheus, nagios, dot", use->value);
}

static bool set_json(const struct option_use *use)
{
    use->invocation->format = &report_json;
    return true;
}

static bool set_output(const struct option_use *use)
{
    use->invocation->output_path = strcmp(use->value, "-") == 0 ? NULL : use->value;
    return true;
}

static bool set_limit(const struct option_use *use)
{
    uint32_t limit;
    if (!span_to_u32(span_of(use->value), &limit))
        return fail(use->error, "'%s' is not a number", use->value);
    use->invocation->limit = limit;
    return true;
}

static bool set_all(const struct option_use *use)
{
    use->invocation->limit = REPORT_ALL;
    return true;
}

static const char *const color_choices[] = {
    [COLOR_AUTO] = "auto", [COLOR_ALWAYS] = "always", [COLOR_NEVER] = "never"};

bool is_color_choice(const char *word)
{
    return span_find(span_of(word), color_choices, ARRAY_LENGTH(color_choices)) <
           ARRAY_LENGTH(color_choices);
}

static bool set_color(const struct option_use *use)
{
    const char *const word = use->value ? use->value : "always";
    if (!is_color_choice(word))
        return fail(use->error, "'%s' is not one of auto, always, never", word);
    use->invocation->color =
        (enum color_choice)span_find(span_of(word), color_choices, ARRAY_LENGTH(color_choices));
    return true;
}

bool fail_within_option(struct error *error, const struct option *option)
{
    return option->name ? fail_within(error, "--%s", option->name)
                        : fail_within(error, "-%c", option->letter);
}

bool option_apply(const struct option *option, const char *value, struct invocation *invocation,
                  struct error *error)
{
    if (value && !option->value_name)
        error_set(error, "it takes no value");
    else if (option->value_name && (value ? !*value : !option_value_is_optional(option)))
        error_set(error, "it needs a value");
    else if (option->apply(&(struct option_use){option, value, invocation, error}))
        return true;
    return fail_within_option(error, option);
}

/* The files have been applied before all other options. */
static bool pass_config(const struct option_use *use)
{
    (void)use;
    return true;
}

#define MEMBER(member) offsetof(struct invocation, member)

enum {
    CHECKING = COMMAND_CHECK | COMMAND_WATCH,
    SELECTING = CHECKING | COMMAND_REPAIR,
    REPORTING = CHECKING | COMMAND_GET,
    COMPARING = REPORTING | COMMAND_REPAIR,
    MATCHING = COMPARING | COMMAND_AGGREGATE,
    FILTERING = MATCHING | COMMAND_MERGE,
    ON_TABLES = FILTERING | COMMAND_SAVE,
    ANY = ON_TABLES | COMMANDS_ON_ROUTERS,
};

const struct option options[] = {
    {SECTION_SOURCES, 0, "vrf", "NAME[@NETNS]", ON_TABLES, add_source, SOURCE_VRF, "a VRF's table"},
    {SECTION_SOURCES, 0, "table", "TABLE[@NETNS]", ON_TABLES, add_source, SOURCE_TABLE,
     "a kernel table, by id or name"},
    {SECTION_SOURCES, 0, "netns", "NETNS", ANY, add_source, SOURCE_NETNS,
     "a namespace's main table, by name, PID or path"},
    {SECTION_SOURCES, 0, "kernel", "[=NETNS]", ANY, add_source, SOURCE_KERNEL,
     "a whole router: every table but local"},
    {SECTION_SOURCES, 0, "frr", "[=SOCKET|PATHSPACE]", ON_TABLES, add_source, SOURCE_FRR,
     "a whole router, as FRR wants it"},
    {SECTION_SOURCES, 0, "bird", "[=SOCKET]", ON_TABLES, add_source, SOURCE_BIRD,
     "a whole router, as BIRD wants it"},
    {SECTION_SOURCES, 0, "all-netns", NULL, COMMANDS_ON_ROUTERS, turn_on,
     MEMBER(wants_all_namespaces), "every named namespace, as a router"},
    {SECTION_SOURCES, 0, "file", "FILE[#TABLE]", ANY, add_source, SOURCE_FILE,
     "a file; the same as FILE alone. - is stdin.\nFILE#PEER picks a peer of an MRT dump"},

    {SECTION_FILES, 0, "input-format", "FORMAT", ANY, set_input_format, 0,
     "read the files after it as FORMAT; auto detects"},
    {SECTION_FILES, 0, "mrt-nexthop", "KIND", ANY, set_mrt_nexthop, 0,
     "in an MRT dump: ip, neighbor-as or origin-as"},
    {SECTION_FILES, 0, "max-routes", "N", ANY, set_max_routes, 0,
     "refuse a source with more routes (50M)"},
    {SECTION_FILES, 0, "max-size", "BYTES", ANY, set_max_size, 0,
     "refuse a file that unpacks to more (16G)"},

    {SECTION_LIVE, 0, "settle", "SECONDS", CHECKING | COMMAND_NETWORK, set_settle, 0,
     "report only what lasts this long (2; 0 is off)"},
    {SECTION_LIVE, 0, "wait", "SECONDS", COMMAND_CHECK | COMMAND_NETWORK, set_wait, 0,
     "try this long for the sources to agree"},
    {SECTION_LIVE, 0, "interval", "SECONDS", COMMAND_WATCH, set_period, MEMBER(interval_seconds),
     "in watch, read daemons this often (60)"},
    {SECTION_LIVE, 0, "timeout", "SECONDS", ON_TABLES, set_period, MEMBER(timeout_seconds),
     "give up on a daemon after this long (60)"},
    {SECTION_LIVE, 0, "bird-table", "PROTO=TABLE", ON_TABLES, add_bird_table, 0,
     "the kernel table that a BIRD protocol feeds"},

    {SECTION_SELECTION, '4', NULL, NULL, ANY, turn_on, MEMBER(wants_family[FAMILY_IPV4]),
     "IPv4 only"},
    {SECTION_SELECTION, '6', NULL, NULL, ANY, turn_on, MEMBER(wants_family[FAMILY_IPV6]),
     "IPv6 only"},
    {SECTION_SELECTION, 0, "prefix", "PREFIX,...", SELECTING | COMMAND_NETWORK, add_only, 0,
     "only these addresses"},
    {SECTION_SELECTION, 0, "ignore", "PREFIX,...", SELECTING | COMMAND_NETWORK, add_ignored, 0,
     "not these addresses"},
    {SECTION_SELECTION, 0, "ignore-proto", "PROTO,...", FILTERING | COMMANDS_ON_ROUTERS,
     ignore_protocols, 0, "leave out routes of these protocols"},
    {SECTION_SELECTION, 0, "ignore-dev", "DEVICE,...", MATCHING | COMMANDS_ON_ROUTERS,
     ignore_devices, 0, "leave out hops on these devices; * and ? work"},
    {SECTION_SELECTION, 0, "include-local", NULL, REPORTING, turn_on,
     MEMBER(compare.include_housekeeping), "keep the kernel's own entries, and fe80::/64"},

    {SECTION_MATCHING, 0, "match", "FIELD,...", MATCHING, set_match, 0,
     "compare these of gateway, device, weight, encap,\nsrc, mtu; +FIELD or -FIELD edits the "
     "default"},
    {SECTION_MATCHING, 0, "map", "A=B", MATCHING, add_maps, 0,
     "count these gateways or devices as one"},
    {SECTION_MATCHING, 0, "exact", NULL, SELECTING, set_exactness, EXACT_ALWAYS,
     "also report entries that differ to no effect"},
    {SECTION_MATCHING, 0, "no-exact", NULL, SELECTING, set_exactness, EXACT_NEVER,
     "do not, even against a daemon"},
    {SECTION_MATCHING, 0, "follow-rules", NULL, COMMAND_CHECK | COMMAND_GET, turn_on,
     MEMBER(compare.follows_rules), "compare lookups, rules and all, not bare tables"},
    {SECTION_MATCHING, 0, "coverage", NULL, COMMAND_CHECK, turn_on, MEMBER(compare.is_coverage),
     "report only where a table lacks a specific route"},

    {SECTION_PACKET, 0, "from", "WHERE", COMMAND_GET | COMMAND_TRACE, set_from, 0,
     "for get, its IPv6 source; for trace,\nthe ROUTER[/VRF] that it starts at"},
    {SECTION_PACKET, 0, "tos", "TOS", COMMAND_GET, set_tos, 0, "its IPv4 TOS byte"},

    {SECTION_OUTPUT, 0, "format", "FORMAT", REPORTING | COMMANDS_ON_ROUTERS, set_format, 0,
     "text, json, prometheus, nagios or dot"},
    {SECTION_OUTPUT, 0, "json", NULL, REPORTING | COMMANDS_ON_ROUTERS, set_json, 0,
     "the same as --format json"},
    {SECTION_OUTPUT, 'o', "output", "FILE", ANY, set_output, 0,
     "write FILE, atomically; gzipped if it is *.gz"},
    {SECTION_OUTPUT, 0, "limit", "N", COMMAND_CHECK | COMMAND_NETWORK, set_limit, 0,
     "show at most N findings in text"},
    {SECTION_OUTPUT, 0, "all", NULL, COMMAND_CHECK | COMMAND_NETWORK, set_all, 0,
     "show every finding"},
    {SECTION_OUTPUT, 'q', "quiet", NULL, ANY, turn_on, MEMBER(quiet),
     "print only errors; the exit status tells"},
    {SECTION_OUTPUT, 0, "stats", NULL, CHECKING | COMMAND_NETWORK, turn_on, MEMBER(stats),
     "add trie sizes, times and memory"},
    {SECTION_OUTPUT, 0, "color", "[=WHEN]", ANY, set_color, 0, "auto, always or never"},
    {SECTION_OUTPUT, 0, "syslog", NULL, COMMAND_WATCH, turn_on, MEMBER(wants_syslog),
     "in watch, send the events to syslog too"},

    {SECTION_PROGRAM, 0, "config", "FILE", ANY, pass_config, 0,
     "take options from FILE, one a line"},
    {SECTION_PROGRAM, 'h', "help", NULL, ANY, turn_on, MEMBER(wants_help), "show this help"},
    {SECTION_PROGRAM, 'V', "version", NULL, ANY, turn_on, MEMBER(wants_version),
     "show the version"},
    {0},
};
