#!/bin/sh
# Sets up a healthy FRR router with one static route over two links, e0 and e1. Then runs COMMAND, by
# default a shell, and cleans up. In there, this makes FRR 8.4 lose a next hop without noticing:
#
#   printf 'link set e1 down\nlink set e1 up\n' | ip -batch -
#
# Usage: frr-flap.sh [COMMAND [ARGUMENT]...]
set -eu
here=$(dirname "$0")
[ -n "${FIBCHECK_SANDBOX-}" ] || exec "$here/sandbox.sh" "$0" "$@"

ip -batch - <<'EOF'
link set lo up
link add e0 type veth peer name e0-peer
link add e1 type veth peer name e1-peer
link set e0-peer up
link set e1-peer up
link set e0 up
link set e1 up
address add 192.0.2.1/24 dev e0
address add 198.51.100.1/24 dev e1
EOF
"$here/daemon.sh" frr - <<'EOF'
ip route 10.0.0.0/8 192.0.2.2
ip route 10.0.0.0/8 198.51.100.2
EOF

tries=100
until [ "$(ip route show 10.0.0.0/8 | grep -c nexthop)" = 2 ]; do
    tries=$((tries - 1))
    [ $tries -gt 0 ] || { echo "FRR did not install the route." >&2 && exit 1; }
    sleep 0.1
done

[ $# -gt 0 ] || set -- "${SHELL:-sh}"
exec "$@"
