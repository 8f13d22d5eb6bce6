#!/bin/sh
# Shows fibcheck on two routers: silent while they agree, and exact once routes break.
#
# Usage: [FIBCHECK=PROGRAM] demo.sh
set -eu
here=$(dirname "$0")
if [ "${1-}" != --in-lab ]; then
    exec "$here/two-routers.sh" "$0" --in-lab "${FIBCHECK:-$here/../build/fibcheck}"
fi
program=$2

fibcheck() {
    "$program" "$@"
}

# Usage: show EXPECTED_STATUS COMMAND [ARGUMENT]...
show() {
    expected=$1
    shift
    echo "\$ $*"
    status=0
    "$@" || status=$?
    if [ $status != "$expected" ]; then
        echo "The demo failed: expected exit status $expected, got $status." >&2
        exit 1
    fi
}

echo "# Two routers in throwaway namespaces. Their tables differ, but they forward the same."
show 0 fibcheck --netns r1 --netns r2

printf '\n# Now r2 loses a route, and one leg of an ECMP route.\n'
show 0 ip -n r2 route del 203.0.113.0/24
show 0 ip -n r2 route replace 10.0.0.0/8 via 192.0.2.2
show 1 fibcheck --netns r1 --netns r2

printf '\n# A more specific route keeps 10.1.2.0/24 out of it.\n'
show 0 fibcheck get 10.1.2.3 --netns r1 --netns r2

printf '\n# The lab is gone when this script ends. To play in it: netns-scripts/two-routers.sh\n'
