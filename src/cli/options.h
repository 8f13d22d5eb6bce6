/* The options, in one table that serves both parsing and --help. */
#ifndef CLI_OPTIONS_H
#define CLI_OPTIONS_H

#include "cli/invocation.h"

enum option_section {
    SECTION_SOURCES,
    SECTION_FILES,
    SECTION_LIVE,
    SECTION_SELECTION,
    SECTION_MATCHING,
    SECTION_PACKET,
    SECTION_OUTPUT,
    /* These cannot come from a file. */
    SECTION_PROGRAM,
    SECTION_COUNT,
};

/* One use of an option. `value` is NULL if it has none. */
struct option_use {
    const struct option *option;
    const char *value;
    struct invocation *invocation;
    struct error *error;
};

struct option {
    enum option_section section;
    /* Either may be missing. */
    char letter;
    const char *name;
    /* What --help calls the value, or NULL. If it starts with "[=", the value is optional. */
    const char *value_name;
    /* The commands that take it. */
    unsigned commands;
    bool (*apply)(const struct option_use *use);
    /* For `apply`, if it serves several options. */
    size_t argument;
    const char *help;
};

/* Ends with an entry whose `apply` is NULL. */
extern const struct option options[];

static inline bool option_value_is_optional(const struct option *option)
{
    return option->value_name && option->value_name[0] == '[';
}

/* Checks that it has a value if and only if it may, and applies it. An error names the option. */
bool option_apply(const struct option *option, const char *value, struct invocation *invocation,
                  struct error *error);

/* Puts the option's name before the message, and returns false. */
bool fail_within_option(struct error *error, const struct option *option);

/* Whether --color would accept this value. */
bool is_color_choice(const char *word);

#endif
