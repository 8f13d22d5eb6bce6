#include "cli/help.h"

#include <stdio.h>

#include "cli/options.h"

enum {
    HELP_COLUMN = 29
};

static const char examples[] =
    "Examples:\n"
    "  fibcheck --vrf red --vrf blue          do two VRFs forward the same?\n"
    "  fibcheck --netns r1 --netns r2         do two namespaces?\n"
    "  fibcheck --frr                         does the kernel forward as FRR intends?\n"
    "  fibcheck save --kernel -o before.fib   keep every table, and after a change...\n"
    "  fibcheck before.fib --kernel           ...see which addresses were affected\n"
    "  fibcheck get 10.1.2.3 --kernel         what each table does with one address\n"
    "\n"
    "fibcheck reports every address that routing tables forward differently.\n"
    "It never changes a route.\n";

static const char *const section_titles[SECTION_COUNT] = {
    [SECTION_SOURCES] = "Sources",
    [SECTION_FILES] = "Reading files",
    [SECTION_LIVE] = "Live sources",
    [SECTION_SELECTION] = "What to look at",
    [SECTION_MATCHING] = "What counts as the same",
    [SECTION_PACKET] = "The packet, for get and trace",
    [SECTION_OUTPUT] = "Output",
    [SECTION_PROGRAM] = "Other",
};

static void write_option(struct writer *writer, const struct option *option)
{
    const char letter[] = {'-', option->letter, '\0'};
    char form[64];
    snprintf(form, sizeof form, "  %s%s%s%s%s%s", option->letter ? letter : "",
             option->letter && option->name ? ", " : "", option->name ? "--" : "",
             option->name ? option->name : "",
             option->value_name && !option_value_is_optional(option) ? " " : "",
             option->value_name ? option->value_name : "");
    struct span rest = span_of(option->help);
    for (struct span line; span_take_field(&rest, '\n', &line); form[0] = '\0')
        write_format(writer, "%-*s%.*s\n", HELP_COLUMN, form, (int)line.length, line.text);
}

void write_help(struct writer *writer)
{
    write_format(writer, "%s\nUsage:\n", examples);
    for (size_t i = 0; commands[i]; i++)
        write_format(writer, "  fibcheck %-30s%s\n", commands[i]->usage, commands[i]->summary);
    for (enum option_section section = 0; section < SECTION_COUNT; section++) {
        write_format(writer, "\n%s:\n", section_titles[section]);
        for (const struct option *option = options; option->apply; option++) {
            if (option->section == section)
                write_option(writer, option);
        }
    }
    write_string(writer, "\nExit status: 0 consistent, 1 inconsistent, 2 unknown or misuse.\n"
                         "The manual is fibcheck(1).\n");
}
