#!/bin/sh
# Sets up two routers, r1 and r2, that forward the same although their tables differ: r2 has one
# aggregate where r1 has two halves. Then runs COMMAND, by default a shell, and cleans up.
#
# Usage: two-routers.sh [COMMAND [ARGUMENT]...]
set -eu
[ -n "${FIBCHECK_SANDBOX-}" ] || exec "$(dirname "$0")/sandbox.sh" "$0" "$@"

for router in r1 r2; do
    ip netns add $router
    ip -n $router -batch - <<'EOF'
link set lo up
link add e0 type veth peer name e0-peer
link add e1 type veth peer name e1-peer
link set e0-peer up
link set e1-peer up
link set e0 up
link set e1 up
address add 192.0.2.1/24 dev e0
address add 198.51.100.1/24 dev e1
address add 2001:db8:e0::1/64 dev e0 nodad
route add 10.0.0.0/8 nexthop via 192.0.2.2 nexthop via 198.51.100.2
route add 10.1.2.0/24 via 198.51.100.2
route add 203.0.113.0/24 via 192.0.2.2
route add blackhole 192.168.0.0/16
route add 2001:db8:100::/40 via 2001:db8:e0::2
EOF
done
ip -n r1 route add 172.16.0.0/13 via 192.0.2.2
ip -n r1 route add 172.24.0.0/13 via 192.0.2.2
ip -n r2 route add 172.16.0.0/12 via 192.0.2.2

[ $# -gt 0 ] || set -- "${SHELL:-sh}"
exec "$@"
