#!/bin/sh
# Runs a command as root of a throwaway network namespace, with a private /run.
#
# Usage: sandbox.sh COMMAND [ARGUMENT]...
#
# Namespaces that the command makes with `ip netns add` are invisible to the host and have no route
# out. They vanish when it ends, and so do the processes that it has started. It needs no privilege
# where the system allows user namespaces.
set -eu
export PATH="$PATH:/usr/sbin:/sbin"

if [ -n "${FIBCHECK_SANDBOX-}" ]; then
    exec "$@"
fi

isolation='--net --mount --pid --fork --kill-child --mount-proc'
# The shell stays, as process 1, to collect daemons that end.
# shellcheck disable=SC2016 # It is for that shell to expand.
enter='mount -n -t tmpfs tmpfs /run && export FIBCHECK_SANDBOX=1 && "$@"; exit $?'

# shellcheck disable=SC2086 # $isolation is split into words on purpose.
for unshare in "unshare $isolation" "unshare --map-root-user $isolation"; do
    if $unshare sh -c "$enter" sandbox ip netns add probe 2>/dev/null; then
        exec $unshare sh -c "$enter" sandbox "$@"
    fi
done
if [ "$(id -u)" != 0 ] && command -v sudo >/dev/null; then
    echo "This system does not allow user namespaces, so the lab needs sudo." >&2
    # shellcheck disable=SC2086 # As above.
    exec sudo env "CI=${CI-}" "FIBCHECK_DAEMONS=${FIBCHECK_DAEMONS-}" PYTHONDONTWRITEBYTECODE=1 \
        unshare $isolation sh -c "$enter" sandbox "$@"
fi
echo "Cannot create a network namespace: that needs root or user namespaces." >&2
exit 1
