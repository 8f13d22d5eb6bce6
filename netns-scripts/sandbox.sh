#!/bin/sh
# Runs a command as root of a throwaway network namespace, with a private /run.
#
# Usage: sandbox.sh COMMAND [ARGUMENT]...
#
# Namespaces that the command makes with `ip netns add` are invisible to the host, have no route
# out, and vanish when it ends. It needs no privilege where the system allows user namespaces.
set -eu
export PATH="$PATH:/usr/sbin:/sbin"

if [ -n "${FIBCHECK_SANDBOX-}" ]; then
    exec "$@"
fi

enter='mount -n -t tmpfs tmpfs /run && export FIBCHECK_SANDBOX=1 && exec "$@"'
works() {
    "$@" --net --mount sh -c "$enter" sandbox ip netns add probe 2>/dev/null
}

if works unshare; then
    exec unshare --net --mount sh -c "$enter" sandbox "$@"
elif works unshare --map-root-user; then
    exec unshare --map-root-user --net --mount sh -c "$enter" sandbox "$@"
elif [ "$(id -u)" != 0 ] && command -v sudo >/dev/null; then
    echo "This system does not allow user namespaces, so the lab needs sudo." >&2
    exec sudo env "CI=${CI-}" PYTHONDONTWRITEBYTECODE=1 \
        unshare --net --mount sh -c "$enter" sandbox "$@"
fi
echo "Cannot create a network namespace: that needs root or user namespaces." >&2
exit 1
