/* A place to read routing tables from. */
#ifndef SOURCES_SOURCE_H
#define SOURCES_SOURCE_H

#include <stdatomic.h>
#include <sys/types.h>

#include "fib/router.h"
#include "formats/file_settings.h"

enum source_kind {
    SOURCE_FILE,
    SOURCE_VRF,
    SOURCE_TABLE,
    SOURCE_NETNS,
    SOURCE_KERNEL,
    SOURCE_FRR,
    SOURCE_BIRD,
};

/* A VRF of FRR's that is a network namespace. */
struct netns_vrf {
    const char *name;
    const char *path;
};

/* Where a daemon runs. A zeroed site is empty. */
struct daemon_site {
    /* 0 if the daemon is out of our sight, in a container for example. */
    pid_t process;
    /* Its namespace as a path; NULL if that is ours, or unknown. */
    const char *netns;
    bool netns_is_unknown;
    VECTOR(struct netns_vrf) netns_vrfs;
    struct interner strings;
};

struct source {
    enum source_kind kind;
    /* NULL if an optional argument was not given. */
    const char *argument;
    /* What reports call it, if not by its argument. */
    const char *name;
    /* For a file: NULL to detect it. */
    const struct format *format;
    /* For a kernel source that is compared with FRR: its site, so that its VRFs are understood. */
    const struct daemon_site *site;
    /* The user did not name it; it is the kernel that a daemon runs on. */
    bool is_implied;
};

struct suspect_route {
    struct table_title table;
    struct prefix prefix;
};

struct read_options {
    /* A source may leave these families out. */
    bool skip_family[FAMILY_COUNT];
    /* A snapshot that lacks a family will do. */
    bool is_for_saving;
    /* Read addresses, neighbours and rules too, and a capture's from the files beside it. */
    bool with_inventory;
    /* Read every table, and only mark the one that was asked for (router.h). */
    bool keeps_all_tables;
    bool with_addresses;
    /* Preferred sources and MTUs are wanted, even where they cost extra. */
    bool with_route_settings;
    /* For all that one daemon is asked. */
    double timeout_seconds;
    /* Its limit on routes holds for every source. */
    struct file_settings files;
    /* A daemon may look closer at these. */
    const struct suspect_route *suspects;
    size_t suspect_count;
    /* If set, it follows the number of routes or lines read, for another thread to show. */
    atomic_size_t *progress;
};

static inline bool source_is_daemon(const struct source *source)
{
    return source->kind == SOURCE_FRR || source->kind == SOURCE_BIRD;
}

static inline bool source_is_kernel(const struct source *source)
{
    return source->kind != SOURCE_FILE && !source_is_daemon(source);
}

/* Whether it holds still and never keeps its reader waiting. */
bool source_is_regular_file(const struct source *source);

/* What reports call the source. Use free(). NULL when memory runs out. */
char *source_label(const struct source *source);

/* Finds out where a daemon runs. Call daemon_site_free() even if this fails. */
bool source_locate(const struct source *daemon, double timeout_seconds, struct daemon_site *site,
                   struct error *error);
void daemon_site_free(struct daemon_site *site);

/* Calls `visit` with each namespace that a kernel source reads, as a word for netns_open(). */
void source_for_each_netns(const struct source *source,
                           void (*visit)(void *context, const char *netns), void *context);

/*
 * Fills an empty router and finishes it. Several sources may be read at once. An error names the
 * source. After a failure the router is only fit to be freed.
 */
bool source_read(const struct source *source, const struct read_options *options,
                 struct router *router, struct error *error);

#endif
