#include "sources/source.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

#include "formats/decode.h"
#include "sources/bird.h"
#include "sources/file.h"
#include "sources/frr.h"
#include "sources/kernel.h"
#include "sources/netns.h"

static const char *const kind_names[] = {
    [SOURCE_VRF] = "vrf",       [SOURCE_TABLE] = "table", [SOURCE_NETNS] = "netns",
    [SOURCE_KERNEL] = "kernel", [SOURCE_FRR] = "frr",     [SOURCE_BIRD] = "bird",
};

/* A socket's path or a process's namespace would crowd the report, and a pathspace does not. */
static const char *shown_argument(const struct source *source)
{
    const bool is_path = source->argument && strchr(source->argument, '/');
    return source->is_implied || (source_is_daemon(source) && is_path) ? NULL : source->argument;
}

bool source_is_regular_file(const struct source *source)
{
    struct stat status;
    return source->kind == SOURCE_FILE && file_status(source->argument, &status) &&
           S_ISREG(status.st_mode);
}

char *source_label(const struct source *source)
{
    if (source->name)
        return strdup(source->name);
    if (source->kind == SOURCE_FILE)
        return strdup(strcmp(source->argument, "-") == 0 ? "stdin" : source->argument);
    if (!shown_argument(source))
        return strdup(kind_names[source->kind]);
    char *label;
    return asprintf(&label, "%s %s", kind_names[source->kind], source->argument) < 0 ? NULL : label;
}

static bool blame(const struct source *source, struct error *error)
{
    const char *const argument = shown_argument(source);
    return fail_within(error, "%s%s%s", kind_names[source->kind], argument ? " " : "",
                       argument ? argument : "");
}

bool source_locate(const struct source *daemon, double timeout_seconds, struct daemon_site *site,
                   struct error *error)
{
    if (daemon->kind == SOURCE_FRR ? !frr_locate(daemon->argument, timeout_seconds, site, error)
                                   : !bird_locate(daemon->argument, timeout_seconds, site, error))
        return blame(daemon, error);
    const enum netns_relation relation = netns_of_process(site->process);
    site->netns_is_unknown = relation == NETNS_UNKNOWN;
    if (relation != NETNS_OTHER)
        return true;
    char path[64];
    snprintf(path, sizeof path, "/proc/%d/ns/net", site->process);
    site->netns = intern_string(&site->strings, span_of(path));
    return site->netns || fail_errno(error, ENOMEM);
}

void daemon_site_free(struct daemon_site *site)
{
    free(site->netns_vrfs.items);
    interner_free(&site->strings);
    *site = (struct daemon_site){0};
}

/* The namespace that `--vrf NAME` or `--netns NAME` means, if FRR has it as a VRF. */
static const struct netns_vrf *as_netns_vrf(const struct source *source)
{
    if (!source->site || (source->kind != SOURCE_VRF && source->kind != SOURCE_NETNS))
        return NULL;
    for (size_t i = 0; i < source->site->netns_vrfs.count; i++) {
        if (strcmp(source->site->netns_vrfs.items[i].name, source->argument) == 0)
            return &source->site->netns_vrfs.items[i];
    }
    return NULL;
}

static const char *netns_of(const struct source *source)
{
    if (as_netns_vrf(source))
        return as_netns_vrf(source)->path;
    if (source->kind != SOURCE_VRF && source->kind != SOURCE_TABLE)
        return source->argument;
    const char *const at = strchr(source->argument, '@');
    return at ? at + 1 : NULL;
}

static size_t netns_vrfs_to_add(const struct source *source)
{
    return source->kind == SOURCE_KERNEL && source->site ? source->site->netns_vrfs.count : 0;
}

void source_for_each_netns(const struct source *source,
                           void (*visit)(void *context, const char *netns), void *context)
{
    if (source_is_kernel(source))
        visit(context, netns_of(source));
    for (size_t i = 0; i < netns_vrfs_to_add(source); i++)
        visit(context, source->site->netns_vrfs.items[i].path);
}

/* For NAME[@NETNS]. */
static bool read_named_table(const struct source *source, const struct read_options *options,
                             struct router *router, struct error *error)
{
    char *const name = strndup(source->argument, strcspn(source->argument, "@"));
    if (!name)
        return fail_errno(error, ENOMEM);
    const struct kernel_selection selection = {
        .netns = netns_of(source),
        .vrf = source->kind == SOURCE_VRF ? name : NULL,
        .table = source->kind == SOURCE_TABLE ? name : NULL,
    };
    const bool done = kernel_read(&selection, options, router, error);
    free(name);
    return done;
}

static bool add_netns_vrf(const struct netns_vrf *vrf, const struct read_options *options,
                          struct router *router, struct error *error)
{
    struct router other = {0};
    const bool done =
        kernel_read(&(struct kernel_selection){.netns = vrf->path}, options, &other, error) &&
        (router_adopt_as_vrf(router, &other, vrf->name) || fail_errno(error, ENOMEM));
    router_free(&other);
    return done || fail_within(error, "VRF %s", vrf->name);
}

static bool read_kernel(const struct source *source, const struct read_options *options,
                        struct router *router, struct error *error)
{
    const struct netns_vrf *const vrf = as_netns_vrf(source);
    if (!vrf && (source->kind == SOURCE_VRF || source->kind == SOURCE_TABLE))
        return read_named_table(source, options, router, error);
    const struct kernel_selection selection = {
        .netns = netns_of(source), .table = source->kind == SOURCE_KERNEL ? NULL : "main"};
    if (!kernel_read(&selection, options, router, error))
        return false;
    if (vrf)
        return netns_vrf_table_name(router, vrf->name, TABLE_MAIN,
                                    &router->tables.items[0]->name) ||
               fail_errno(error, ENOMEM);
    for (size_t i = 0; i < netns_vrfs_to_add(source); i++) {
        if (!add_netns_vrf(&source->site->netns_vrfs.items[i], options, router, error))
            return false;
    }
    return true;
}

bool source_read(const struct source *source, const struct read_options *options,
                 struct router *router, struct error *error)
{
    if (source->kind == SOURCE_FILE)
        return file_read(source, options, router, error);
    const bool is_read =
        source->kind == SOURCE_FRR    ? frr_read(source->argument, options, router, error)
        : source->kind == SOURCE_BIRD ? bird_read(source->argument, options, router, error)
                                      : read_kernel(source, options, router, error);
    return (is_read && check_route_limit(router, options->files.max_routes, error)) ||
           blame(source, error);
}
