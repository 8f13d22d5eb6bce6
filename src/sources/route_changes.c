#include "sources/route_changes.h"

#include <errno.h>
#include <linux/rtnetlink.h>
#include <pthread.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "fib/memo.h"
#include "formats/rtnetlink.h"
#include "sources/route_socket.h"

enum {
    /* The stop signal is told from the sockets by this. */
    STOP_EVENT = 1,
    /* So that a flood of announcements cannot hold the lock for ever. */
    MOST_BATCHES_AT_ONCE = 20000,
};

struct listener {
    struct netns_identity netns;
    struct route_socket socket;
};

struct change_key {
    struct netns_identity netns;
    struct prefix prefix;
    uint32_t table;
};

/* The last change to the routes of one prefix that have this metric and are qualified or not. */
struct change {
    uint32_t metric;
    bool is_qualified;
    /* The prefix's next change, as an index into `list`, plus 1. */
    uint32_t next;
    unsigned read;
    /* The number of the announcement among `announcements`. */
    uint32_t announcement;
};

struct route_changes {
    VECTOR(struct listener) listeners;
    /* A thread keeps the sockets' buffers from overflowing while sources are read. */
    pthread_t thread;
    bool has_thread;
    int poller;
    int stop_signal;

    pthread_mutex_t lock;
    unsigned read;
    bool has_any;
    /* From a change_key to its first change, as an index into `list`, plus 1. */
    struct memo index;
    VECTOR(struct change) list;
    struct interner announcements;
    const struct listener *current;
};

struct route_changes *route_changes_new(void)
{
    struct route_changes *const changes = calloc(1, sizeof *changes);
    if (!changes)
        return NULL;
    changes->poller = epoll_create1(EPOLL_CLOEXEC);
    changes->stop_signal = eventfd(0, EFD_CLOEXEC);
    pthread_mutex_init(&changes->lock, NULL);
    epoll_ctl(changes->poller, EPOLL_CTL_ADD, changes->stop_signal,
              &(struct epoll_event){EPOLLIN, {.u32 = STOP_EVENT}});
    return changes;
}

void route_changes_listen(struct route_changes *changes, const char *word)
{
    struct netns netns;
    struct error unused;
    if (!netns_open(&netns, word, &unused))
        return;
    struct listener listener = {.netns = netns.identity};
    bool is_new = true;
    for (size_t i = 0; i < changes->listeners.count; i++)
        is_new &= !netns_identity_equal(&changes->listeners.items[i].netns, &netns.identity);
    if (is_new && route_socket_open(&listener.socket, &netns, &unused) &&
        route_socket_subscribe(&listener.socket) && VECTOR_PUSH(&changes->listeners, listener))
        epoll_ctl(changes->poller, EPOLL_CTL_ADD, mnl_socket_get_fd(listener.socket.socket),
                  &(struct epoll_event){EPOLLIN, {0}});
    else
        route_socket_close(&listener.socket);
    netns_close(&netns);
}

/* Adds it if it is new. Returns NULL when memory runs out. */
static struct change *find_change(struct route_changes *changes, const struct route_place *place)
{
    const struct change_key key = {changes->current->netns, place->destination, place->table};
    uint32_t *const first = memo_slot(&changes->index, &key, sizeof key);
    if (!first)
        return NULL;
    for (uint32_t number = *first; number; number = changes->list.items[number - 1].next) {
        struct change *const change = &changes->list.items[number - 1];
        if (change->metric == place->metric && change->is_qualified == place->is_qualified)
            return change;
    }
    const struct change fresh = {
        .metric = place->metric, .is_qualified = place->is_qualified, .next = *first};
    if (!VECTOR_PUSH(&changes->list, fresh))
        return NULL;
    *first = (uint32_t)changes->list.count;
    return &changes->list.items[*first - 1];
}

/*
 * Whatever is lost here, for want of memory or buffer space, makes a changing prefix look calm.
 * That can cost a false alarm, but never hides a fault.
 */
static void take_announcement(void *context, const struct nlmsghdr *message)
{
    struct route_changes *const changes = context;
    changes->has_any = true;
    struct route_place place;
    struct change *const change =
        rtnetlink_route_place(message, &place) ? find_change(changes, &place) : NULL;
    if (!change)
        return;

    /* Replacing an IPv6 route with itself is announced too, but is no change. */
    const bool is_refresh =
        message->nlmsg_type == RTM_NEWROUTE && message->nlmsg_flags & NLM_F_REPLACE;
    const uint32_t announcement = is_refresh ? intern(&changes->announcements, message + 1,
                                                      message->nlmsg_len - sizeof *message)
                                             : 0;
    if (announcement == 0 || announcement != change->announcement) {
        change->read = changes->read;
        change->announcement = announcement;
    }
}

/* Call it with the lock held. */
static void catch_up(struct route_changes *changes)
{
    for (size_t i = 0; i < changes->listeners.count; i++) {
        struct listener *const listener = &changes->listeners.items[i];
        changes->current = listener;
        for (unsigned batches = 0; batches < MOST_BATCHES_AT_ONCE; batches++) {
            if (!route_socket_take_announcements(&listener->socket, take_announcement, changes))
                break;
        }
    }
}

bool route_changes_any(struct route_changes *changes)
{
    pthread_mutex_lock(&changes->lock);
    catch_up(changes);
    const bool has_any = changes->has_any;
    pthread_mutex_unlock(&changes->lock);
    return has_any;
}

static void *keep_listening(void *argument)
{
    struct route_changes *const changes = argument;
    struct epoll_event event;
    while (TEMP_FAILURE_RETRY(epoll_wait(changes->poller, &event, 1, -1)) == 1 &&
           event.data.u32 != STOP_EVENT)
        route_changes_any(changes);
    return NULL;
}

void route_changes_begin_read(struct route_changes *changes)
{
    pthread_mutex_lock(&changes->lock);
    catch_up(changes);
    changes->read++;
    pthread_mutex_unlock(&changes->lock);
    if (!changes->has_thread && changes->listeners.count > 0 && changes->stop_signal >= 0)
        changes->has_thread = pthread_create(&changes->thread, NULL, keep_listening, changes) == 0;
}

unsigned route_changes_last(struct route_changes *changes, const struct table_home *home,
                            const struct prefix *prefix, struct rivals rivals)
{
    const struct change_key key = {home->netns, *prefix, home->id};
    pthread_mutex_lock(&changes->lock);
    unsigned read = 0;
    for (uint32_t number = memo_find(&changes->index, &key, sizeof key); number;) {
        const struct change *const change = &changes->list.items[number - 1];
        const bool is_rival =
            change->is_qualified ? rivals.may_be_qualified : change->metric <= rivals.worst_metric;
        if (is_rival && change->read > read)
            read = change->read;
        number = change->next;
    }
    pthread_mutex_unlock(&changes->lock);
    return read;
}

void route_changes_free(struct route_changes *changes)
{
    if (!changes)
        return;
    if (changes->has_thread && eventfd_write(changes->stop_signal, 1) == 0)
        pthread_join(changes->thread, NULL);
    for (size_t i = 0; i < changes->listeners.count; i++)
        route_socket_close(&changes->listeners.items[i].socket);
    close(changes->poller);
    close(changes->stop_signal);
    pthread_mutex_destroy(&changes->lock);
    memo_free(&changes->index);
    interner_free(&changes->announcements);
    free(changes->list.items);
    free(changes->listeners.items);
    free(changes);
}
