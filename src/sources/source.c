#include "sources/source.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

#include "sources/file.h"
#include "sources/kernel.h"

static const char *const kind_names[] = {
    [SOURCE_VRF] = "vrf",
    [SOURCE_TABLE] = "table",
    [SOURCE_NETNS] = "netns",
    [SOURCE_KERNEL] = "kernel",
};

char *source_label(const struct source *source)
{
    if (source->kind == SOURCE_FILE)
        return strdup(strcmp(source->argument, "-") == 0 ? "stdin" : source->argument);
    if (!source->argument)
        return strdup(kind_names[source->kind]);
    char *label;
    return asprintf(&label, "%s %s", kind_names[source->kind], source->argument) < 0 ? NULL : label;
}

/* For NAME[@NETNS]. */
static bool read_named_table(const struct source *source, const struct read_options *options,
                             struct router *router, struct error *error)
{
    const char *const at = strchr(source->argument, '@');
    char *const name = strndup(source->argument, strcspn(source->argument, "@"));
    if (!name)
        return fail_errno(error, ENOMEM);
    const struct kernel_selection selection = {
        .netns = at ? at + 1 : NULL,
        .vrf = source->kind == SOURCE_VRF ? name : NULL,
        .table = source->kind == SOURCE_TABLE ? name : NULL,
    };
    const bool done = kernel_read(&selection, options, router, error);
    free(name);
    return done;
}

static bool read_live(const struct source *source, const struct read_options *options,
                      struct router *router, struct error *error)
{
    if (source->kind == SOURCE_VRF || source->kind == SOURCE_TABLE)
        return read_named_table(source, options, router, error);
    const struct kernel_selection selection = {
        .netns = source->argument, .table = source->kind == SOURCE_NETNS ? "main" : NULL};
    return kernel_read(&selection, options, router, error);
}

bool source_read(const struct source *source, const struct read_options *options,
                 struct router *router, struct error *error)
{
    if (source->kind == SOURCE_FILE)
        return file_read(source->argument, options, router, error);
    return read_live(source, options, router, error) ||
           fail_within(error, "%s%s%s", kind_names[source->kind], source->argument ? " " : "",
                       source->argument ? source->argument : "");
}
