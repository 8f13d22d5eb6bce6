#include "sources/netns.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "fib/name_list.h"

static bool identify(int directory, const char *path, struct netns_identity *identity)
{
    struct stat status;
    if (fstatat(directory, path, &status, AT_EMPTY_PATH) != 0)
        return false;
    *identity = (struct netns_identity){status.st_dev, status.st_ino};
    return true;
}

static bool identify_named(const char *name, struct netns_identity *identity)
{
    char path[PATH_MAX];
    snprintf(path, sizeof path, NAMED_NAMESPACES "/%s", name);
    return identify(AT_FDCWD, path, identity);
}

static int is_visible(const struct dirent *entry)
{
    return entry->d_name[0] != '.';
}

void netns_for_each_name(void (*visit)(void *context, const char *name), void *context)
{
    struct dirent **entries;
    const int count = scandir(NAMED_NAMESPACES, &entries, is_visible, alphasort);
    for (int i = 0; i < count; i++) {
        visit(context, entries[i]->d_name);
        free(entries[i]);
    }
    if (count >= 0)
        free(entries);
}

static void adopt_name_if_same(void *context, const char *name)
{
    struct netns *const netns = context;
    struct netns_identity identity;
    if (!netns->name[0] && identify_named(name, &identity) &&
        netns_identity_equal(&identity, &netns->identity))
        snprintf(netns->name, sizeof netns->name, "%s", name);
}

static void list_name(void *list, const char *name)
{
    name_list_add(list, name);
}

bool netns_exists(const char *name)
{
    struct netns_identity identity;
    return name[0] && name[0] != '.' && !strchr(name, '/') && identify_named(name, &identity);
}

enum netns_relation netns_of_process(pid_t process)
{
    /* Only its owner may look at ns/net, but each namespace has its own inodes under net/. */
    char path[64];
    snprintf(path, sizeof path, "/proc/%d/net/dev", process);
    struct netns_identity theirs;
    struct netns_identity ours;
    if (process == 0 || !identify(AT_FDCWD, path, &theirs) ||
        !identify(AT_FDCWD, "/proc/self/net/dev", &ours))
        return NETNS_UNKNOWN;
    return netns_identity_equal(&theirs, &ours) ? NETNS_SAME : NETNS_OTHER;
}

static bool no_such_name(const char *word, struct error *error)
{
    struct name_list names = {0};
    netns_for_each_name(list_name, &names);
    error_set(error, "there is no network namespace '%s'; ", word);
    if (name_list_count(&names) == 0)
        error_append(error, "none has a name");
    else
        error_append(error, "there are: %s", name_list_text(&names, NAMES_IN_AN_ERROR).text);
    name_list_free(&names);
    return false;
}

static bool open_by_word(struct netns *netns, const char *word, struct error *error)
{
    char built[PATH_MAX];
    const char *path = built;
    const bool is_named = netns_exists(word);
    const bool is_pid = !is_named && word[0] && strspn(word, "0123456789") == strlen(word);
    if (is_named)
        snprintf(built, sizeof built, NAMED_NAMESPACES "/%s", word);
    else if (is_pid)
        snprintf(built, sizeof built, "/proc/%s/ns/net", word);
    else if (strchr(word, '/'))
        path = word;
    else
        return no_such_name(word, error);

    netns->fd = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK | O_NOCTTY);
    if (netns->fd >= 0 && identify(netns->fd, "", &netns->identity))
        return true;
    if (is_pid && errno == ENOENT)
        return fail(error, "there is no network namespace or process '%s'", word);
    if (errno == EACCES || errno == EPERM)
        return fail(error, "cannot open %s: permission denied; run as root", path);
    return fail(error, "cannot open %s: %s", path, strerror(errno));
}

bool netns_open(struct netns *netns, const char *word, struct error *error)
{
    *netns = (struct netns){.fd = -1};
    /* Without /proc we cannot know our own identity, and any value that no other has will do. */
    struct netns_identity own = {0, 1};
    identify(AT_FDCWD, "/proc/self/ns/net", &own);
    if (word && !open_by_word(netns, word, error)) {
        netns_close(netns);
        return false;
    }
    if (!word || netns_identity_equal(&netns->identity, &own)) {
        netns_close(netns);
        netns->identity = own;
    }
    /* The name does not depend on how the namespace was asked for, even if it has several. */
    netns_for_each_name(adopt_name_if_same, netns);
    return true;
}

void netns_close(struct netns *netns)
{
    if (netns->fd >= 0)
        close(netns->fd);
    netns->fd = -1;
}

struct visit {
    int fd;
    void (*job)(void *context);
    void *context;
    int failure;
};

static void *enter_and_run(void *argument)
{
    struct visit *const visit = argument;
    if (setns(visit->fd, CLONE_NEWNET) == 0)
        visit->job(visit->context);
    else
        visit->failure = errno;
    return NULL;
}

bool netns_run(const struct netns *netns, void (*job)(void *context), void *context,
               struct error *error)
{
    if (netns->fd < 0) {
        job(context);
        return true;
    }
    /* A thread of its own need not find its way back, which a user namespace may forbid. */
    struct visit visit = {netns->fd, job, context, 0};
    pthread_t thread;
    const int status = pthread_create(&thread, NULL, enter_and_run, &visit);
    if (status != 0)
        return fail(error, "cannot start a thread: %s", strerror(status));
    pthread_join(thread, NULL);
    if (visit.failure == EPERM)
        return fail(error, "permission denied: entering another network namespace needs root "
                           "(CAP_SYS_ADMIN)");
    if (visit.failure == EINVAL)
        return fail(error, "that is not a network namespace");
    return visit.failure == 0 ||
           fail(error, "cannot enter the namespace: %s", strerror(visit.failure));
}
