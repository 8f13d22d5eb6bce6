/* Finds network namespaces and does things inside them. */
#ifndef SOURCES_NETNS_H
#define SOURCES_NETNS_H

#include <limits.h>
#include <sys/types.h>

#include "fib/router.h"

#define NAMED_NAMESPACES "/var/run/netns"

struct netns {
    /* -1 for the namespace that we are in. */
    int fd;
    struct netns_identity identity;
    /* What `ip netns` calls it, or empty. */
    char name[NAME_MAX + 1];
};

/* `word` is a name, a PID or a path; NULL is our own namespace. */
bool netns_open(struct netns *netns, const char *word, struct error *error);
void netns_close(struct netns *netns);

enum netns_relation {
    NETNS_UNKNOWN,
    NETNS_SAME,
    NETNS_OTHER,
};

/* Whether a process is in our namespace. It needs no privilege. */
enum netns_relation netns_of_process(pid_t process);

/* Calls `visit` with each name that `ip netns` has, in alphabetical order. */
void netns_for_each_name(void (*visit)(void *context, const char *name), void *context);

/* Whether `ip netns` has one of this name. */
bool netns_exists(const char *name);

/*
 * Calls job(context) inside the namespace. A socket that it opens stays there. Only our own
 * namespace needs no privilege.
 */
bool netns_run(const struct netns *netns, void (*job)(void *context), void *context,
               struct error *error);

#endif
