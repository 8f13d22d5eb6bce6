#!/bin/sh
# Sets up one router with two VRFs, red (table 10) and blue (table 1020), that forward the same.
# Then runs COMMAND, by default a shell, and cleans up. The kernel must support VRFs.
#
# Usage: two-vrfs.sh [COMMAND [ARGUMENT]...]
set -eu
[ -n "${FIBCHECK_SANDBOX-}" ] || exec "$(dirname "$0")/sandbox.sh" "$0" "$@"

add_vrf() {
    ip -batch - <<EOF
link add $1 type vrf table $2
link add $1-0 type veth peer name $1-0-peer
link set $1-0 master $1
link set $1 up
link set $1-0-peer up
link set $1-0 up
address add 192.0.2.1/24 dev $1-0
address add 2001:db8:e0::1/64 dev $1-0 nodad
route add unreachable 0.0.0.0/0 metric 4278198272 vrf $1
route add unreachable ::/0 metric 4278198272 vrf $1
route add 10.0.0.0/8 via 192.0.2.2 vrf $1
route add 10.1.2.0/24 via 192.0.2.3 vrf $1
route add 2001:db8:100::/40 via 2001:db8:e0::2 vrf $1
EOF
}

ip link set lo up
add_vrf red 10
add_vrf blue 1020

[ $# -gt 0 ] || set -- "${SHELL:-sh}"
exec "$@"
