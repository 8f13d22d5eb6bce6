#!/bin/sh
# Shows fibcheck in two labs: silent while all is well, and exact once routes break.
#
# Usage: [FIBCHECK=PROGRAM] demo.sh
set -eu
here=$(dirname "$0")
program=${2:-${FIBCHECK:-$here/../build/fibcheck}}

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

two_routers() {
    echo "# Two routers in throwaway namespaces. Their tables differ, but they forward the same."
    show 0 fibcheck --netns r1 --netns r2

    printf '\n# Now r2 loses a route, and one leg of an ECMP route.\n'
    show 0 ip -n r2 route del 203.0.113.0/24
    show 0 ip -n r2 route replace 10.0.0.0/8 via 192.0.2.2
    show 1 fibcheck --netns r1 --netns r2

    printf '\n# A more specific route keeps 10.1.2.0/24 out of it.\n'
    show 0 fibcheck get 10.1.2.3 --netns r1 --netns r2
}

frr_flap() {
    printf '\n# A router that runs FRR, with one route over two links.\n'
    show 0 fibcheck --frr

    printf '\n# One link goes down and straight up again.\n'
    printf '%s\n' "\$ printf 'link set e1 down\\nlink set e1 up\\n' | ip -batch -"
    printf 'link set e1 down\nlink set e1 up\n' | ip -batch -
    sleep 2
    if [ "$(ip route show 10.0.0.0/8 | grep -c nexthop)" = 2 ]; then
        printf '\n# This FRR kept up, so we take the hop away behind its back.\n'
        show 0 ip route replace 10.0.0.0/8 via 192.0.2.2 proto 196 metric 20
    fi
    show 1 fibcheck --frr
}

case ${1-} in
two_routers) two_routers ;;
frr_flap) frr_flap ;;
*)
    "$here/two-routers.sh" "$0" two_routers "$program"
    "$here/frr-flap.sh" "$0" frr_flap "$program"
    printf '\n# The labs are gone. To play in one, run netns-scripts/two-routers.sh or frr-flap.sh.\n'
    ;;
esac
