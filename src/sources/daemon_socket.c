#include "sources/daemon_socket.h"

#include <errno.h>
#include <grp.h>
#include <poll.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#include "fib/clock.h"

enum {
    CONNECT_RETRY_MS = 20,
    LONGEST_POLL_MS = 60000,
};

static bool timed_out(const struct daemon_socket *socket, struct error *error)
{
    return fail(error, "timed out after %g s; --timeout allows longer", socket->timeout_seconds);
}

static bool wait_for(const struct daemon_socket *socket, short events, struct error *error)
{
    for (;;) {
        const double left_ms = 1e3 * (socket->deadline - clock_seconds());
        if (left_ms <= 0)
            return timed_out(socket, error);
        struct pollfd waited = {.fd = socket->fd, .events = events};
        const int ready =
            poll(&waited, 1, left_ms < LONGEST_POLL_MS ? (int)left_ms + 1 : LONGEST_POLL_MS);
        if (ready > 0)
            return true;
        if (ready < 0 && errno != EINTR)
            return fail_errno(error, errno);
    }
}

static bool explain_refusal(const char *path, const char *usual_group, struct error *error)
{
    if (errno == ENOENT || errno == ECONNREFUSED)
        return fail(error, "cannot connect to %s: %s; is the daemon running?", path,
                    strerror(errno));
    if (errno != EACCES && errno != EPERM)
        return fail(error, "cannot connect to %s: %s", path, strerror(errno));
    struct stat status;
    struct group entry;
    struct group *group = NULL;
    char storage[4096];
    if (stat(path, &status) == 0 && status.st_gid != 0)
        getgrgid_r(status.st_gid, &entry, storage, sizeof storage, &group);
    return fail(error, "cannot connect to %s: permission denied; run as root or join the group %s",
                path, group ? group->gr_name : usual_group);
}

static int unix_socket(void)
{
    return socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
}

bool daemon_socket_open(struct daemon_socket *socket, const char *path, const char *usual_group,
                        double timeout_seconds, struct error *error)
{
    *socket = (struct daemon_socket){.fd = unix_socket(),
                                     .timeout_seconds = timeout_seconds,
                                     .deadline = clock_seconds() + timeout_seconds};
    /* SO_PEERCRED would name the process that opened the socket, which BIRD forks away from. */
    if (socket->fd < 0 ||
        setsockopt(socket->fd, SOL_SOCKET, SO_PASSCRED, &(int){1}, sizeof(int)) != 0)
        return fail_errno(error, errno);
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    if (strlen(path) >= sizeof address.sun_path)
        return fail(error, "cannot connect to %s: the path is too long for a socket", path);
    memcpy(address.sun_path, path, strlen(path) + 1);

    while (connect(socket->fd, (const struct sockaddr *)&address, sizeof address) != 0) {
        /* A daemon that hangs soon has a full backlog. */
        if (errno != EAGAIN && errno != EINTR)
            return explain_refusal(path, usual_group, error);
        if (clock_seconds() >= socket->deadline)
            return timed_out(socket, error);
        poll(NULL, 0, CONNECT_RETRY_MS);
    }
    return true;
}

void daemon_socket_close(struct daemon_socket *socket)
{
    if (socket->fd >= 0)
        close(socket->fd);
    socket->fd = -1;
}

bool daemon_socket_send(struct daemon_socket *socket, struct span bytes, struct error *error)
{
    while (bytes.length > 0) {
        if (!wait_for(socket, POLLOUT, error))
            return false;
        const ssize_t sent = send(socket->fd, bytes.text, bytes.length, MSG_NOSIGNAL);
        if (sent < 0 && errno != EAGAIN && errno != EINTR)
            return fail(error, "the daemon closed the connection");
        bytes = span_after(bytes, sent < 0 ? 0 : (size_t)sent);
    }
    return true;
}

static bool receive(void *context, char *buffer, size_t *size, struct error *error)
{
    struct daemon_socket *const socket = context;
    for (;;) {
        if (!wait_for(socket, POLLIN, error))
            return false;
        _Alignas(struct cmsghdr) char control[CMSG_SPACE(sizeof(struct ucred))];
        struct iovec vector = {.iov_len = *size};
        vector.iov_base = buffer;
        struct msghdr message = {.msg_iov = &vector,
                                 .msg_iovlen = 1,
                                 .msg_control = control,
                                 .msg_controllen = sizeof control};
        const ssize_t received = recvmsg(socket->fd, &message, MSG_CMSG_CLOEXEC);
        if (received < 0 && (errno == EAGAIN || errno == EINTR))
            continue;
        if (received < 0 && errno != ECONNRESET)
            return fail_errno(error, errno);
        *size = received < 0 ? 0 : (size_t)received;
        const struct cmsghdr *const header = received > 0 ? CMSG_FIRSTHDR(&message) : NULL;
        if (header && header->cmsg_level == SOL_SOCKET && header->cmsg_type == SCM_CREDENTIALS) {
            struct ucred credentials;
            memcpy(&credentials, header + 1, sizeof credentials);
            socket->sender = credentials.pid;
        }
        return true;
    }
}

struct stream daemon_socket_stream(struct daemon_socket *socket)
{
    return (struct stream){receive, socket};
}
