#!/bin/sh
# Runs a command as root in a guest with the distribution's kernel, which has VRFs, MPLS and SRv6.
#
# Usage: run.sh DIRECTORY COMMAND [ARGUMENT]...
#
# DIRECTORY was filled by prepare.sh. The guest has no network. It sees the host's files read-only
# and starts in the current directory. The command's output and exit status become ours.
set -eu
guest=$(cd "$1" && pwd)
shift
exchange=$(mktemp -d)
trap 'rm -rf "$exchange"' EXIT

quote() {
    for word; do
        printf "'%s' " "$(printf %s "$word" | sed "s/'/'\\\\''/g")"
    done
}

cat >"$exchange/job" <<JOB
export TMPDIR=/dev/shm PYTHONDONTWRITEBYTECODE=1 CI=$(quote "${CI-}")
modprobe -d $(quote "$guest/root") -a vrf dummy veth bridge mpls_router mpls_iptunnel ila
cd $(quote "$PWD") && $(quote "$@") >/dev/exchange/output 2>&1
echo \$? >/dev/exchange/status
sync
echo o >/proc/sysrq-trigger
sleep 60
JOB

share=security_model=none,multidevs=remap
timeout --foreground 800 qemu-system-x86_64 -accel tcg -cpu max -m 1024 -nic none -no-reboot \
    -nodefaults -display none -serial "file:$exchange/console" \
    -kernel "$guest/vmlinuz" -initrd "$guest/initramfs.cpio" \
    -append 'console=ttyS0 quiet panic=-1 mitigations=off' \
    -virtfs "local,path=/,mount_tag=host,readonly=on,$share" \
    -virtfs "local,path=$exchange,mount_tag=exchange,$share" </dev/null || true

[ ! -f "$exchange/output" ] || cat "$exchange/output"
if [ ! -s "$exchange/status" ]; then
    echo "The guest did not finish. Its console said:" >&2
    tail -n 40 "$exchange/console" >&2
    exit 125
fi
exit "$(cat "$exchange/status")"
