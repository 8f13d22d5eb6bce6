/*
 * Waits, without using the processor, for anything to happen to a watch's sources: an announcement
 * from a kernel, a file that is rewritten, a namespace or a daemon that goes away.
 */
#ifndef SOURCES_LOOKOUT_H
#define SOURCES_LOOKOUT_H

#include <poll.h>

#include "sources/kernel_feed.h"
#include "sources/source.h"

/* A zeroed one waits only for the time, and for the descriptor that it is given. */
struct lookout {
    VECTOR(struct kernel_feed *) feeds;
    /* The namespaces as they were named. */
    VECTOR(struct named_netns {
        const char *word;
        struct netns_identity identity;
    })
    names;
    VECTOR(struct watched_process {
        int fd;
        bool is_daemon;
    })
    processes;
    bool has_directories;
    int directories;
    VECTOR(struct pollfd) polled;
};

/* Call these before the source is read. Its strings must last until the lookout is closed. */
bool lookout_add(struct lookout *lookout, const struct source *source, struct error *error);
bool lookout_add_daemon(struct lookout *lookout, const struct daemon_site *site);

struct sighting {
    /* The caller's descriptor can be read. */
    bool is_interrupted;
    bool has_daemon_ended;
    /* A file or a namespace may be another one now. */
    bool is_worth_a_look;
};

/* Waits at most until `deadline`, by clock_seconds(). Returns false when memory runs out. */
bool lookout_wait(struct lookout *lookout, int descriptor, double deadline,
                  struct sighting *sighting);

/* Whether each namespace is still the one of its name. A socket keeps a deleted one alive. */
bool lookout_has_its_namespaces(const struct lookout *lookout);

void lookout_close(struct lookout *lookout);

#endif
