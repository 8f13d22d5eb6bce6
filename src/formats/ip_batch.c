#include "formats/ip_batch.h"

#include "fib/prefix_text.h"
#include "formats/ip_listing.h"
#include "formats/ipv6_ecmp.h"

/* In the order in which `ip` tries abbreviations. */
enum verb {
    VERB_ADD,
    VERB_CHANGE,
    VERB_REPLACE,
    VERB_PREPEND,
    VERB_APPEND,
    VERB_DELETE,
    VERB_FLUSH,
    VERB_SET,
    VERB_NONE,
};

enum object {
    OBJECT_ADDRESS,
    OBJECT_ROUTE,
    OBJECT_RULE,
    OBJECT_NEIGHBOR,
    OBJECT_LINK,
    OBJECT_NEXTHOP,
    OBJECT_NONE,
};

struct command_start {
    /* FAMILY_COUNT unless an option gives it. */
    enum family family;
    enum object object;
    enum verb verb;
};

struct command {
    uint32_t route;
    enum verb verb;
    size_t line;
};

struct batch {
    struct ip_listing listing;
    /* Until they are replayed, entries hold places in this list, not route numbers. */
    VECTOR(struct command) commands;
    /* The routes that one prefix has so far, in the kernel's order. */
    VECTOR(uint32_t) held;
    struct writer joined;
    struct writer unquoted;
};

static size_t find_abbreviated(struct span word, const char *const *names, size_t count)
{
    size_t i = 0;
    while (i < count && (word.length == 0 || word.length > strlen(names[i]) ||
                         memcmp(word.text, names[i], word.length) != 0))
        i++;
    return i;
}

static struct command_start take_command_start(struct span *rest)
{
    static const char *const programs[] = {"ip", "/sbin/ip", "/bin/ip", "/usr/sbin/ip",
                                           "/usr/bin/ip"};
    static const char *const objects[OBJECT_NONE] = {"address",  "route", "rule",
                                                     "neighbor", "link",  "nexthop"};
    static const char *const verbs[VERB_NONE] = {"add",    "change", "replace", "prepend",
                                                 "append", "delete", "flush",   "set"};
    struct command_start start = {.family = FAMILY_COUNT};
    span_take_if(rest, "sudo");
    if (span_find(span_peek_word(*rest), programs, ARRAY_LENGTH(programs)) < ARRAY_LENGTH(programs))
        span_take_word(rest);
    if (span_take_if(rest, "-4"))
        start.family = FAMILY_IPV4;
    else if (span_take_if(rest, "-6"))
        start.family = FAMILY_IPV6;
    start.object = (enum object)find_abbreviated(span_take_word(rest), objects, OBJECT_NONE);
    start.verb = (enum verb)find_abbreviated(span_take_word(rest), verbs, VERB_NONE);
    return start;
}

/* "set -eu" at the top of a script. */
static bool sets_shell_options(struct span line)
{
    return span_take_if(&line, "set") && span_starts_with(span_take_word(&line), "-") &&
           (is_line_end(line) || span_is(span_trim(line), "pipefail")) && !span_contains(line, ";");
}

bool ip_batch_recognize(struct span line)
{
    if (sets_shell_options(line))
        return true;
    const struct command_start start = take_command_start(&line);
    return start.object != OBJECT_NONE && start.verb != VERB_NONE;
}

static bool take_route(struct batch *batch, struct command_start start, struct span rest)
{
    struct ip_listing *const listing = &batch->listing;
    struct decoder *const decoder = listing->decoder;
    struct route_facts *const facts = &listing->syntax.facts;
    struct route *const route = decoder->route;
    if (!route_syntax_begin(&listing->syntax, rest))
        return false;
    enum family family = start.family;
    if (family == FAMILY_COUNT && !route_tells_family(route, &family))
        family = FAMILY_IPV4;
    if (facts->is_default)
        facts->destination.family = (uint16_t)family;
    /* What `ip` and the kernel fill in. */
    facts->has_metric = route->metric != 0;
    if (!facts->table && route->type >= ROUTE_LOCAL && route->type <= ROUTE_ANYCAST)
        facts->table = "local";
    if (!ip_listing_store(listing))
        return false;
    if (!listing->last_number)
        return true;
    if (batch->commands.count > ENTRY_MAX_ROUTE)
        return fail_errno(decoder->error, EOVERFLOW);
    const struct command command = {listing->last_number, start.verb, decoder->input->line_number};
    return (table_append(listing->last_table, &facts->destination,
                         (uint32_t)batch->commands.count) &&
            VECTOR_PUSH(&batch->commands, command)) ||
           decoder_out_of_room(decoder);
}

static bool take_command(struct batch *batch, struct span line)
{
    struct ip_listing *const listing = &batch->listing;
    if (is_line_end(line) || sets_shell_options(line))
        return true;
    struct span rest = line;
    const struct command_start start = take_command_start(&rest);
    const bool adds = start.verb <= VERB_APPEND && start.verb != VERB_CHANGE;
    if (adds && start.object == OBJECT_ROUTE)
        return take_route(batch, start, rest);
    if (adds && start.object == OBJECT_NEXTHOP)
        return ip_nexthop_parse(&listing->object_syntax, rest, &listing->objects);
    return fail(listing->decoder->error,
                "'%.*s' does not add a route or a nexthop; run the commands in a namespace and "
                "check that instead",
                SPAN_QUOTE(span_trim(line)));
}

/* As in a shell, ';' parts commands, and quotes around a word are not a part of it. */
static bool take_commands(struct batch *batch, struct span line)
{
    if (is_line_end(line) || !span_has_any_of(line, ";\"'"))
        return take_command(batch, line);
    struct writer *const command = &batch->unquoted;
    command->used = 0;
    for (size_t i = 0; i <= line.length; i++) {
        const bool is_last =
            i == line.length || (i > 0 && line.text[i] == '#' && is_blank(line.text[i - 1]) &&
                                 is_line_end(span_after(line, i)));
        if (!is_last && line.text[i] != ';') {
            if (line.text[i] != '"' && line.text[i] != '\'')
                write_char(command, line.text[i]);
            continue;
        }
        if (!writer_flush(command))
            return decoder_out_of_room(batch->listing.decoder);
        if (!take_command(batch, writer_text(command)))
            return false;
        if (is_last)
            break;
        command->used = 0;
    }
    return true;
}

/* A backslash at the end of a line joins the next to it. */
static bool take_line(struct batch *batch, struct span line)
{
    struct decoder *const decoder = batch->listing.decoder;
    struct writer *const joined = &batch->joined;
    line = span_trim(line);
    if (line.length == 0)
        return true;
    const bool goes_on = !is_line_end(line) && line.text[line.length - 1] == '\\';
    if (!goes_on && joined->used == 0)
        return take_commands(batch, line);
    write_span(joined, (struct span){line.text, line.length - (goes_on ? 1 : 0)});
    write_char(joined, ' ');
    if (joined->used > INPUT_MAX_LINE)
        return fail(decoder->error, "the command is longer than 1 MiB");
    if (!writer_flush(joined))
        return decoder_out_of_room(decoder);
    if (goes_on)
        return true;
    line = writer_text(joined);
    joined->used = 0;
    return take_commands(batch, line);
}

static bool are_rivals(const struct route *a, const struct route *b)
{
    return a->metric == b->metric && routes_compete(a, b);
}

/* The held route that `replace` would hit, or the count. IPv6 prefers one of the same kind. */
static size_t find_rival(const struct batch *batch, const struct table *table,
                         const struct route *route, enum family family)
{
    size_t first = batch->held.count;
    for (size_t i = 0; i < batch->held.count; i++) {
        const struct route *const held = table_route(table, batch->held.items[i]);
        if (!are_rivals(held, route))
            continue;
        if (family == FAMILY_IPV4 || ipv6_can_join_ecmp(held) == ipv6_can_join_ecmp(route))
            return i;
        first = first < i ? first : i;
    }
    return first;
}

/* An IPv6 route goes with all the other members of its ECMP group. */
static void replace_held(struct batch *batch, const struct table *table, size_t place,
                         uint32_t number, enum family family)
{
    const struct route *const old = table_route(table, batch->held.items[place]);
    batch->held.items[place] = number;
    if (family == FAMILY_IPV4 || !ipv6_can_join_ecmp(old))
        return;
    size_t kept = place + 1;
    for (size_t i = kept; i < batch->held.count; i++) {
        const struct route *const held = table_route(table, batch->held.items[i]);
        if (!are_rivals(held, old) || !ipv6_can_join_ecmp(held))
            batch->held.items[kept++] = batch->held.items[i];
    }
    batch->held.count = kept;
}

static bool replay_command(struct batch *batch, const struct table *table,
                           const struct entry_list *list, size_t index)
{
    struct decoder *const decoder = batch->listing.decoder;
    const struct command *const command = &batch->commands.items[entry_list_route(list, index)];
    const size_t rival = find_rival(batch, table, table_route(table, command->route), list->family);
    if (rival < batch->held.count && command->verb == VERB_REPLACE) {
        replace_held(batch, table, rival, command->route, list->family);
        return true;
    }
    if (rival < batch->held.count && command->verb == VERB_ADD &&
        batch->held.items[rival] != command->route) {
        const struct prefix prefix = entry_list_prefix(list, index);
        decoder->blamed_line = command->line;
        return fail(decoder->error,
                    "%s has a route with this metric already, so the kernel would refuse to add "
                    "another; write 'append' or 'replace'",
                    prefix_text(&prefix).text);
    }
    if (!VECTOR_PUSH(&batch->held, command->route))
        return decoder_out_of_room(decoder);
    if (command->verb == VERB_PREPEND && list->family == FAMILY_IPV4) {
        uint32_t *const held = batch->held.items;
        memmove(held + 1, held, (batch->held.count - 1) * sizeof *held);
        held[0] = command->route;
    }
    return true;
}

static bool replay(struct batch *batch, struct table *table, enum family family)
{
    struct entry_list *const list = &table->entries[family];
    if (!entry_list_sort(list, &table->has_repeats[family]))
        return decoder_out_of_room(batch->listing.decoder);
    size_t kept = 0;
    for (size_t start = 0, end; start < list->count; start = end) {
        end = entry_list_run_end(list, start);
        batch->held.count = 0;
        for (size_t i = start; i < end; i++) {
            if (!replay_command(batch, table, list, i))
                return false;
        }
        for (size_t i = 0; i < batch->held.count; i++)
            entry_list_move(list, kept++, start + i, batch->held.items[i]);
    }
    entry_list_resize(list, kept);
    return true;
}

bool ip_batch_decode(struct decoder *decoder)
{
    struct batch batch = {0};
    bool done = ip_listing_init(&batch.listing, decoder, DIALECT_COMMAND);
    for (struct span line; done && input_line(decoder->input, &line);)
        done = take_line(&batch, line);
    done = done && !decoder->input->failed &&
           (batch.joined.used == 0 || fail(decoder->error, "the last command is cut short"));
    for (size_t i = 0; done && i < decoder->router->tables.count; i++) {
        struct table *const table = decoder->router->tables.items[i];
        done = replay(&batch, table, FAMILY_IPV4) && replay(&batch, table, FAMILY_IPV6);
    }
    free(batch.commands.items);
    free(batch.held.items);
    writer_free(&batch.joined);
    writer_free(&batch.unquoted);
    done = done && ip_listing_finish(&batch.listing);
    ip_listing_free(&batch.listing);
    return done;
}
