/*
 * The floor for reading live tables: dumps the main table of each namespace, side by side, and only
 * counts the messages.
 *
 * Usage: bare_dump [--all-tables] NAMESPACE_PATH...
 */
#include <fcntl.h>
#include <libmnl/libmnl.h>
#include <linux/rtnetlink.h>
#include <pthread.h>
#include <sched.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct job {
    pthread_t thread;
    const char *path;
    bool takes_all_tables;
    size_t routes;
    bool succeeded;
};

static bool dump_family(struct job *job, struct mnl_socket *socket, unsigned char family)
{
    _Alignas(struct nlmsghdr) char buffer[64 << 10];
    struct nlmsghdr *const request = mnl_nlmsg_put_header(buffer);
    request->nlmsg_type = RTM_GETROUTE;
    request->nlmsg_flags = NLM_F_REQUEST | NLM_F_DUMP;
    ((struct rtmsg *)mnl_nlmsg_put_extra_header(request, sizeof(struct rtmsg)))->rtm_family =
        family;
    if (!job->takes_all_tables)
        mnl_attr_put_u32(request, RTA_TABLE, RT_TABLE_MAIN);
    if (mnl_socket_sendto(socket, request, request->nlmsg_len) < 0)
        return false;
    for (ssize_t size; (size = mnl_socket_recvfrom(socket, buffer, sizeof buffer)) > 0;) {
        for (size_t offset = 0; offset < (size_t)size; job->routes++) {
            const struct nlmsghdr *const message = (const void *)(buffer + offset);
            if (message->nlmsg_type != RTM_NEWROUTE)
                return message->nlmsg_type == NLMSG_DONE;
            offset += message->nlmsg_len;
        }
    }
    return false;
}

static void *dump_namespace(void *argument)
{
    struct job *const job = argument;
    if (setns(open(job->path, O_RDONLY | O_CLOEXEC), CLONE_NEWNET) != 0)
        return NULL;
    struct mnl_socket *const socket = mnl_socket_open(NETLINK_ROUTE);
    int on = 1;
    job->succeeded = socket &&
                     mnl_socket_setsockopt(socket, NETLINK_GET_STRICT_CHK, &on, sizeof on) == 0 &&
                     dump_family(job, socket, AF_INET) && dump_family(job, socket, AF_INET6);
    return NULL;
}

int main(int argc, char **argv)
{
    struct job *const jobs = calloc((size_t)argc, sizeof *jobs);
    if (!jobs)
        return 2;
    const int first = argc > 1 && strcmp(argv[1], "--all-tables") == 0 ? 2 : 1;
    for (int i = first; i < argc; i++) {
        jobs[i] = (struct job){.path = argv[i], .takes_all_tables = first == 2};
        if (pthread_create(&jobs[i].thread, NULL, dump_namespace, &jobs[i]) != 0)
            exit(2);
    }
    bool succeeded = true;
    for (int i = first; i < argc; i++) {
        pthread_join(jobs[i].thread, NULL);
        printf("%zu\n", jobs[i].routes);
        succeeded &= jobs[i].succeeded;
    }
    free(jobs);
    return succeeded ? 0 : 2;
}
