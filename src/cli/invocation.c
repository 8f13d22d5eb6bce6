/*
 * Parses the command line. getopt_long() would accept abbreviations, and each new option could then
 * break a script that relies on one.
 */
#include "cli/invocation.h"

#include <errno.h>
#include <stdlib.h>

#include "cli/config.h"
#include "cli/options.h"
#include "fib/prefix_text.h"
#include "sources/file.h"

const struct command *const commands[] = {
    &check_command, &get_command,    &save_command,    &aggregate_command, &merge_command,
    &watch_command, &repair_command, &network_command, &trace_command,     NULL};

enum {
    DEFAULT_SETTLE_SECONDS = 2,
    DEFAULT_TIMEOUT_SECONDS = 60,
    DEFAULT_INTERVAL_SECONDS = 60,
};

struct parser {
    struct invocation *invocation;
    struct error *error;
    char *const *next;
    char *const *end;
    /*
     * The first pass only finds the command and the files of options, which go before the others.
     * It passes over errors, as a file may say how they are to be reported.
     */
    bool is_first_pass;
    VECTOR(const char *) configs;
    bool is_out_of_memory;
    /* The options seen. */
    VECTOR(const struct option *) used;
    bool options_are_over;
    bool has_operand;
    bool has_address;
};

static bool use_option(struct parser *parser, const struct option *option, const char *value)
{
    const bool is_optional = option_value_is_optional(option);
    const bool next_fits =
        parser->next < parser->end &&
        (!is_optional || (strcmp(option->name, "color") == 0 && is_color_choice(*parser->next)));
    if (option->value_name && !value && next_fits)
        value = *parser->next++;

    if (!parser->is_first_pass)
        return (VECTOR_PUSH(&parser->used, option) || fail_errno(parser->error, ENOMEM)) &&
               option_apply(option, value, parser->invocation, parser->error);
    if (option->name && strcmp(option->name, "config") == 0 && value)
        parser->is_out_of_memory |= !VECTOR_PUSH(&parser->configs, value);
    return true;
}

static bool parse_long_option(struct parser *parser, const char *text)
{
    const struct span name = {text, strcspn(text, "=")};
    for (const struct option *option = options; option->apply; option++) {
        if (option->name && span_is(name, option->name))
            return use_option(parser, option, text[name.length] ? text + name.length + 1 : NULL);
    }
    return fail(parser->error, "unknown option --%.*s", SPAN_QUOTE(name));
}

static bool parse_letters(struct parser *parser, const char *letters)
{
    for (const char *letter = letters; *letter; letter++) {
        const struct option *option = options;
        while (option->apply && option->letter != *letter)
            option++;
        if (!option->apply)
            return fail(parser->error, "unknown option -%s", letters);
        if (option->value_name)
            return use_option(parser, option, letter[1] ? letter + 1 : NULL);
        if (!use_option(parser, option, NULL))
            return false;
    }
    return true;
}

static bool parse_operand(struct parser *parser, const char *word)
{
    struct invocation *const invocation = parser->invocation;
    const bool may_be_command = !parser->has_operand && !parser->options_are_over;
    parser->has_operand = true;
    for (size_t i = 0; may_be_command && commands[i]; i++) {
        if (strcmp(word, commands[i]->name) == 0) {
            invocation->command = commands[i];
            return true;
        }
    }
    if (parser->is_first_pass)
        return true;
    if (invocation->command->takes_address && !parser->has_address) {
        parser->has_address = true;
        return host_parse(span_of(word), &invocation->packet.destination) ||
               fail(parser->error, "'%s' is not an IP address", word);
    }
    return VECTOR_PUSH(&invocation->sources, (struct source){.kind = SOURCE_FILE,
                                                             .argument = word,
                                                             .format = invocation->input_format}) ||
           fail_errno(parser->error, ENOMEM);
}

static bool parse_word(struct parser *parser, const char *word)
{
    if (parser->options_are_over || word[0] != '-' || file_is_stdin(word))
        return parse_operand(parser, word);
    if (word[1] != '-')
        return parse_letters(parser, word + 1);
    parser->options_are_over = word[2] == '\0';
    return parser->options_are_over || parse_long_option(parser, word + 2);
}

static bool parse_words(struct parser *parser)
{
    bool done = true;
    while (done && parser->next < parser->end)
        done = parse_word(parser, *parser->next++) || parser->is_first_pass;
    return done;
}

bool invocation_has_lone_daemon(const struct invocation *invocation)
{
    return invocation->sources.count == 1 && source_is_daemon(&invocation->sources.items[0]) &&
           invocation->command->compares;
}

static bool check_sources(const struct invocation *invocation, struct error *error)
{
    const struct command *const command = invocation->command;
    const size_t count = invocation->sources.count;
    if (count < command->fewest_sources && !invocation->wants_all_namespaces &&
        !invocation_has_lone_daemon(invocation))
        return fail(error, "%s needs %s", command->name,
                    command->fewest_sources > 1
                        ? "at least two sources to compare, or --frr or --bird"
                        : "a source");
    if (count > command->most_sources)
        return fail(error, "%s takes %s; to name the file to write, use -o FILE", command->name,
                    command->most_sources == 1 ? "one source" : "two sources");
    size_t stdin_uses = 0;
    bool has_bird = false;
    for (size_t i = 0; i < count; i++) {
        const struct source *const source = &invocation->sources.items[i];
        stdin_uses += source->kind == SOURCE_FILE && file_is_stdin(source->argument);
        has_bird |= source->kind == SOURCE_BIRD;
    }
    if (invocation->bird_tables.count > 0 && !has_bird)
        return fail(error, "--bird-table goes with --bird; for a saved listing, name the table to "
                           "compare it with");
    return stdin_uses <= 1 || fail(error, "standard input can be read only once");
}

static bool settle_families(struct invocation *invocation, struct error *error)
{
    bool *const skip = invocation->compare.skip_family;
    skip[FAMILY_IPV4] =
        invocation->wants_family[FAMILY_IPV6] && !invocation->wants_family[FAMILY_IPV4];
    skip[FAMILY_IPV6] =
        invocation->wants_family[FAMILY_IPV4] && !invocation->wants_family[FAMILY_IPV6];
    if (!invocation->command->takes_address)
        return true;

    const struct packet *const packet = &invocation->packet;
    const bool is_ipv4 = packet->destination.family == FAMILY_IPV4;
    if (skip[packet->destination.family] ||
        (is_ipv4 ? prefix_is_set(&packet->source) : packet->tos != 0))
        return fail(error, "%s is an %s address, but an option is for the other family",
                    host_text(&packet->destination).text, family_name(packet->destination.family));
    skip[is_ipv4 ? FAMILY_IPV6 : FAMILY_IPV4] = true;
    return true;
}

/* An --input-format with no file after it is meant for those before it. */
static void settle_input_format(struct invocation *invocation)
{
    struct source *const sources = invocation->sources.items;
    for (size_t i = invocation->sources_before_format; i < invocation->sources.count; i++) {
        if (sources[i].kind == SOURCE_FILE)
            return;
    }
    for (size_t i = 0; i < invocation->sources_before_format; i++)
        sources[i].format = sources[i].format ? sources[i].format : invocation->input_format;
}

static bool was_used(const struct parser *parser, const char *name)
{
    for (size_t i = 0; i < parser->used.count; i++) {
        if (optional_string_compare(parser->used.items[i]->name, name) == 0)
            return true;
    }
    return false;
}

static bool check_format(const struct invocation *invocation, struct error *error)
{
    const struct report_format *const format = invocation->format;
    const enum command_id id = invocation->command->id;
    if (id == COMMAND_WATCH && format == &report_prometheus)
        return invocation->output_path || fail(error, "watch needs -o FILE to keep the metrics in");
    const bool fits = id == COMMAND_CHECK        ? format->check != NULL
                      : id & COMMANDS_ON_ROUTERS ? format->network != NULL
                                                 : format == &report_text || format == &report_json;
    return fits ||
           fail(error, "%s cannot write the format %s", invocation->command->name, format->name);
}

static bool finish(const struct parser *parser)
{
    struct invocation *const invocation = parser->invocation;
    if (invocation->wants_help || invocation->wants_version)
        return true;
    for (size_t i = 0; i < parser->used.count; i++) {
        if (!(parser->used.items[i]->commands & invocation->command->id)) {
            error_set(parser->error, "'%s' does not take it", invocation->command->name);
            return fail_within_option(parser->error, parser->used.items[i]);
        }
    }
    if (invocation->command->takes_address && !parser->has_address)
        return fail(parser->error, "%s needs an address", invocation->command->name);
    if (invocation->compare.is_coverage &&
        (was_used(parser, "exact") || was_used(parser, "match") || was_used(parser, "map")))
        return fail(
            parser->error,
            "--coverage compares no next hops, so it does not go with --exact, --match or --map");
    if (invocation->command->id == COMMAND_TRACE && !invocation->from)
        return fail(parser->error, "trace needs --from ROUTER[/VRF]");
    if (invocation->compare.is_coverage && invocation->compare.follows_rules)
        return fail(parser->error,
                    "--coverage looks at tables, so it does not go with --follow-rules");
    /* A lookup starts in table local. Only a comparison has reason to leave that out. */
    invocation->compare.include_housekeeping |=
        invocation->compare.follows_rules && invocation->command->id == COMMAND_GET;
    settle_input_format(invocation);
    return check_format(invocation, parser->error) && check_sources(invocation, parser->error) &&
           settle_families(invocation, parser->error);
}

bool invocation_parse(struct invocation *invocation, size_t count, char *const *arguments,
                      struct error *error)
{
    *invocation = (struct invocation){.command = &check_command,
                                      .format = &report_text,
                                      .limit = REPORT_SCREENFUL,
                                      .files = DEFAULT_FILE_SETTINGS,
                                      .settle_seconds = DEFAULT_SETTLE_SECONDS,
                                      .timeout_seconds = DEFAULT_TIMEOUT_SECONDS,
                                      .interval_seconds = DEFAULT_INTERVAL_SECONDS};
    for (size_t i = 0; i < count; i++) {
        invocation->is_plugin |= strcmp(arguments[i], "--format=nagios") == 0 ||
                                 (i > 0 && strcmp(arguments[i - 1], "--format") == 0 &&
                                  strcmp(arguments[i], "nagios") == 0);
    }
    struct parser parser = {
        .invocation = invocation, .error = error, .next = arguments, .end = arguments + count};
    struct parser first = parser;
    first.is_first_pass = true;
    bool done = parse_words(&first) && (!first.is_out_of_memory || fail_errno(error, ENOMEM));
    for (size_t i = 0; done && i < first.configs.count; i++)
        done = config_apply(invocation, first.configs.items[i], error);
    done = done && parse_words(&parser) && finish(&parser);
    invocation->is_plugin |= invocation->format == &report_nagios;
    free(first.configs.items);
    free(parser.used.items);
    return done;
}

void invocation_free(struct invocation *invocation)
{
    free(invocation->sources.items);
    free(invocation->bird_tables.items);
    interner_free(&invocation->strings);
    options_free(&invocation->compare);
}
