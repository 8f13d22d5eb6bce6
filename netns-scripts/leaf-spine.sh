#!/bin/sh
# Sets up a fabric of two spines and three leaves, which run FRR with unnumbered BGP. Then runs
# COMMAND, by default a shell, and cleans up. Try: fibcheck network --all-netns
#
# Leaf N has hosts in 10.N.1.0/24 and 2001:db8:N:1::/64. It announces 10.N.0.0/16 and 2001:db8:N::/48,
# and keeps null routes for them. The spines announce defaults.
#
# Usage: leaf-spine.sh [--loop] [--blackhole] [COMMAND [ARGUMENT]...]
#
#   --loop        leaf1 lacks its IPv4 null route, so that unused addresses go back to the spines
#   --blackhole   spine2 announces the IPv4 addresses of leaf3, but does not install their route
set -eu
here=$(dirname "$0")
[ -n "${FIBCHECK_SANDBOX-}" ] || exec "$here/sandbox.sh" "$0" "$@"

loop=
blackhole=
while [ $# -gt 0 ]; do
    case $1 in
    --loop) loop=leaf1 ;;
    --blackhole) blackhole=spine2 ;;
    -*) echo "$0: unknown option $1" >&2 && exit 2 ;;
    *) break ;;
    esac
    shift
done

spines="spine1 spine2"
leaves="leaf1 leaf2 leaf3"
for router in $spines $leaves; do
    ip netns add "$router"
    ip netns exec "$router" sh -c 'cd /proc/sys/net; echo 0 >ipv6/conf/default/accept_dad
        echo 1 >ipv4/ip_forward; echo 1 >ipv6/conf/all/forwarding'
    ip -n "$router" link set lo up
done
for leaf in $leaves; do
    ip -n "$leaf" -batch - <<EOF
link add hosts up type veth peer name hosts-peer
link set hosts-peer up
address add 10.${leaf#leaf}.1.1/24 dev hosts
address add 2001:db8:${leaf#leaf}:1::1/64 dev hosts
EOF
    for spine in $spines; do
        ip -n "$leaf" link add "to-$spine" up type veth peer name "to-$leaf" netns "$spine"
        ip -n "$spine" link set "to-$leaf" up
    done
done

# Usage: bgp NUMBER IPV4_LINE IPV6_LINE PEER...
bgp() {
    cat <<EOF
router bgp $((65000 + $1))
 bgp router-id 10.255.0.$1
 no bgp ebgp-requires-policy
 no bgp network import-check
 neighbor fabric peer-group
 neighbor fabric remote-as external
 neighbor fabric timers connect 1
 address-family ipv4 unicast
  $2
 exit-address-family
 address-family ipv6 unicast
  neighbor fabric activate
  $3
 exit-address-family
EOF
    shift 3
    printf ' neighbor to-%s interface peer-group fabric\n' "$@"
    echo exit
}

for spine in $spines; do
    {
        [ "$spine" != "$blackhole" ] || cat <<'EOF'
ip prefix-list lost permit 10.3.0.0/16
route-map install deny 10
 match ip address prefix-list lost
route-map install permit 20
exit
ip protocol bgp route-map install
EOF
        # shellcheck disable=SC2086 # One word for each peer.
        bgp 100 "neighbor fabric default-originate" "neighbor fabric default-originate" $leaves |
            sed "s/10.255.0.100/10.255.1.${spine#spine}/"
    } | "$here/daemon.sh" frr "$spine" bgpd
done
for leaf in $leaves; do
    number=${leaf#leaf}
    {
        [ "$leaf" = "$loop" ] || echo "ip route 10.$number.0.0/16 blackhole"
        echo "ipv6 route 2001:db8:$number::/48 blackhole"
        # shellcheck disable=SC2086
        bgp "$number" "network 10.$number.0.0/16" "network 2001:db8:$number::/48" $spines
    } | "$here/daemon.sh" frr "$leaf" bgpd
done

# A leaf reaches the default and two other leaves through both spines, in two families.
tries=600
for leaf in $leaves; do
    until [ "$(ip -n "$leaf" route show table all proto bgp | grep -c nexthop)" = 12 ]; do
        tries=$((tries - 1))
        [ $tries -gt 0 ] || { echo "The fabric did not converge." >&2 && exit 1; }
        sleep 0.1
    done
done

[ $# -gt 0 ] || set -- "${SHELL:-sh}"
exec "$@"
