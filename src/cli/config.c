#include "cli/config.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#include "cli/options.h"
#include "formats/input.h"
#include "sources/file.h"

static const struct option *option_named(struct span name)
{
    while (span_take_start(&name, "-"))
        continue;
    for (const struct option *option = options; option->apply; option++) {
        if ((option->name && span_is(name, option->name)) ||
            (name.length == 1 && *name.text == option->letter))
            return option;
    }
    return NULL;
}

/* A '#' within a word is part of it, as in FILE#TABLE. */
static struct span strip_comment(struct span line)
{
    for (size_t i = 0; i < line.length; i++) {
        if (line.text[i] == '#' && (i == 0 || is_blank(line.text[i - 1])))
            line.length = i;
    }
    return span_trim(line);
}

static struct span unquote(struct span value)
{
    const bool is_quoted = value.length >= 2 && strchr("\"'", *value.text) &&
                           value.text[value.length - 1] == *value.text;
    return is_quoted ? (struct span){value.text + 1, value.length - 2} : value;
}

/* Where a site's checks report to is no place for a plan or a snapshot. */
static bool is_meant_for(const struct option *option, const struct command *command)
{
    static const char *const of_reports[] = {"format", "json", "output"};
    const bool is_of_reports =
        option->name && span_find(span_of(option->name), of_reports, ARRAY_LENGTH(of_reports)) <
                            ARRAY_LENGTH(of_reports);
    return option->commands & command->id & (is_of_reports ? COMMAND_CHECK | COMMAND_WATCH : ~0U);
}

static bool apply_line(struct invocation *invocation, struct span line, struct error *error)
{
    line = strip_comment(line);
    if (line.length == 0)
        return true;
    struct span name = {line.text, 0};
    while (name.length < line.length && !strchr(" \t=", line.text[name.length]))
        name.length++;
    const struct option *const option = option_named(name);
    if (!option)
        return fail(error, "unknown option '%.*s'", SPAN_QUOTE(name));
    if (option->section == SECTION_PROGRAM)
        return fail(error, "'%.*s' can be given only on the command line", SPAN_QUOTE(name));
    if (!is_meant_for(option, invocation->command))
        return true;
    struct span rest = span_after(line, name.length);
    const bool has_sign = span_take_start(&rest, "=");
    rest = span_trim(rest);
    const char *const value = intern_string(&invocation->strings, unquote(rest));
    return value
               ? option_apply(option, has_sign || rest.length > 0 ? value : NULL, invocation, error)
               : fail_errno(error, ENOMEM);
}

static bool apply_lines(struct invocation *invocation, struct input *input, const char *path)
{
    bool done = true;
    for (struct span line; done && input_line(input, &line);) {
        if (input->line_number == 1)
            span_take_start(&line, "\xef\xbb\xbf");
        done = apply_line(invocation, line, input->error);
    }
    return (done && !input->failed) ||
           fail_within(input->error, "%s:%zu", path, input->line_number);
}

bool config_apply(struct invocation *invocation, const char *path, struct error *error)
{
    int fd = open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY);
    if (fd < 0)
        return fail(error, "%s: %s", path, strerror(errno));
    struct input input;
    const bool done =
        input_open(&input, descriptor_stream(&fd), error) && apply_lines(invocation, &input, path);
    input_close(&input);
    close(fd);
    return done;
}
