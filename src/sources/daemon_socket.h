/* A connection to a daemon's Unix socket, with one deadline for all that is done on it. */
#ifndef SOURCES_DAEMON_SOCKET_H
#define SOURCES_DAEMON_SOCKET_H

#include <sys/types.h>

#include "formats/stream.h"

struct daemon_socket {
    int fd;
    double timeout_seconds;
    double deadline;
    /* The process that sent the latest bytes, or 0 if it is out of our sight. */
    pid_t sender;
};

/*
 * `usual_group` is named in the message if we may not connect, and cannot see the socket's own
 * group. Call daemon_socket_close() even if this fails.
 */
bool daemon_socket_open(struct daemon_socket *socket, const char *path, const char *usual_group,
                        double timeout_seconds, struct error *error);
void daemon_socket_close(struct daemon_socket *socket);

bool daemon_socket_send(struct daemon_socket *socket, struct span bytes, struct error *error);

/* What the daemon sends, until it closes the connection. */
struct stream daemon_socket_stream(struct daemon_socket *socket);

#endif
