/*
 * Preloaded into fibcheck, this makes real dumps end the way a kernel in trouble ends them.
 *
 * SPOIL_TYPE   the message type whose dumps are spoilt, such as 24 for routes
 * SPOIL_ERRNO  the error to put inside NLMSG_DONE; without it, the dump is marked as interrupted
 * SPOIL_TIMES  how many dumps each thread spoils
 */
#include <linux/netlink.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <sys/types.h>
#include <unistd.h>

/* glibc's own prototype has a transparent union, which strict C cannot match. */
ssize_t recvfrom(int fd, void *buffer, size_t size, int flags, void *sender, void *sender_size);

static long setting(const char *name)
{
    const char *const value = getenv(name);
    return value ? strtol(value, NULL, 10) : 0;
}

ssize_t recvfrom(int fd, void *buffer, size_t size, int flags, void *sender, void *sender_size)
{
    static _Thread_local long previous_type;
    static _Thread_local long spoilt;
    const ssize_t received = syscall(SYS_recvfrom, fd, buffer, size, flags, sender, sender_size);
    for (ssize_t offset = 0; offset < received;) {
        struct nlmsghdr *const message = (void *)((char *)buffer + offset);
        if (message->nlmsg_type == NLMSG_DONE && previous_type == setting("SPOIL_TYPE") &&
            spoilt++ < setting("SPOIL_TIMES")) {
            const int status = (int)-setting("SPOIL_ERRNO");
            memcpy(message + 1, &status, sizeof status);
            if (status == 0)
                message->nlmsg_flags |= NLM_F_DUMP_INTR;
        }
        previous_type = message->nlmsg_type;
        offset += (ssize_t)message->nlmsg_len;
    }
    return received;
}
