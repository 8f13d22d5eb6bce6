#!/bin/sh
# Starts FRR or BIRD inside a lab, and talks to them. They end with the lab.
#
# Usage: daemon.sh frr NETNS [DAEMON]... <CONFIGURATION    zebra, staticd and the DAEMONs
#        daemon.sh vtysh NETNS [ARGUMENT]...
#        daemon.sh bird NETNS <CONFIGURATION
#        daemon.sh birdc NETNS [ARGUMENT]...
#
# NETNS is also FRR's pathspace, and BIRD's socket is /run/bird/NETNS.ctl. With "-", the daemon runs
# in the lab's own namespace and has its usual socket. ZEBRA_OPTIONS is passed to zebra.
#
# The programs are those that `make daemons` has unpacked, else the system's.
set -eu
[ -n "${FIBCHECK_SANDBOX-}" ] || { echo "$0: run this inside sandbox.sh" >&2 && exit 2; }
action=$1
netns=$2
shift 2

root=${FIBCHECK_DAEMONS:-$(dirname "$0")/../build/daemons}/root
[ ! -d "$root" ] || root=$(cd "$root" && pwd)
PATH=$root/usr/lib/frr:$root/usr/sbin:$root/usr/bin:$PATH:/usr/lib/frr
for directory in "$root"/usr/lib/*-linux-* "$root"/usr/lib/*-linux-*/frr; do
    LD_LIBRARY_PATH=$directory${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}
done
export LD_LIBRARY_PATH

enter=
pathspace=
name=
if [ "$netns" != - ]; then
    enter="nsenter --net=/run/netns/$netns"
    pathspace="-N $netns"
    name=$netns
fi

# FRR insists on its group and writes under /var. The host sees neither of these mounts.
prepare_for_frr() {
    [ ! -d /run/frr ] || return 0
    mkdir -p /run/frr /run/frr-pam
    printf '%s sufficient pam_permit.so\n' auth account >/run/frr-pam/frr
    { grep -v '^frrvty:' /etc/group && echo 'frrvty:x:0:'; } >/run/group
    mount -n --bind /run/group /etc/group
    for directory in /var/tmp /var/lib; do
        case $root in
        "$directory"/*) ;;
        *) mount -n -t tmpfs tmpfs "$directory" ;;
        esac
    done
}

# shellcheck disable=SC2086 # $enter and the options are split into words on purpose.
start_frr() {
    prepare_for_frr
    directory=/run/frr/$name
    mkdir -p "$directory" "/run/frr-configuration/$name"
    : >"/run/frr-configuration/$name/vtysh.conf"
    cat >"$directory/lab.conf"
    # From FRR 9 on, static routes are configured through mgmtd.
    for daemon in zebra $(! command -v mgmtd >/dev/null || echo mgmtd) staticd "$@"; do
        options=
        [ "$daemon" != zebra ] || options=${ZEBRA_OPTIONS-}
        # A daemon that reads a file of its own must not get the host's.
        ! "$daemon" --help | grep -q config_file || options="$options --config_file /dev/null"
        $enter "$daemon" $pathspace $options --daemon --user root --group root --vty_port 0 \
            --log "file:$directory/$daemon.log" </dev/null >"$directory/$daemon.out" 2>&1 ||
            { cat "$directory/$daemon.out" >&2 && exit 1; }
    done
    run_vtysh -f "$directory/lab.conf" >"$directory/vtysh.out" 2>&1 || { cat "$directory/vtysh.out" >&2 && exit 1; }
}

# vtysh needs a PAM file, which an unpacked package does not install. Only vtysh sees this mount.
run_vtysh() {
    # shellcheck disable=SC2016,SC2086 # The inner shell expands its own arguments.
    VTYSH_HISTFILE=/dev/null unshare --mount sh -c 'mount -n --bind /run/frr-pam /etc/pam.d; exec "$@"' \
        sh vtysh $pathspace --config_dir /run/frr-configuration "$@"
}

socket=/run/bird/${name:-bird}.ctl
case $action in
frr) start_frr "$@" ;;
vtysh) run_vtysh "$@" ;;
bird)
    mkdir -p /run/bird
    cat >"${socket%.ctl}.conf"
    $enter bird -c "${socket%.ctl}.conf" -s "$socket" -P "${socket%.ctl}.pid" </dev/null >&2
    ;;
birdc) birdc -s "$socket" "$@" ;;
*) echo "$0: unknown action '$action'" >&2 && exit 2 ;;
esac
