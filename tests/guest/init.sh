#!/bin/sh
# The guest's first process: mounts the host's files read-only, runs the job in them, powers off.
/bin/busybox --install -s /bin
export PATH=/usr/sbin:/usr/bin:/sbin:/bin

while read -r module; do
    insmod "/$module"
done </modules

options=trans=virtio,version=9p2000.L,msize=512000
mount -t 9p -o "$options,ro,cache=loose" host /host
mount -t proc proc /host/proc
mount -t sysfs sysfs /host/sys
mount -t devtmpfs devtmpfs /host/dev
mount -t tmpfs tmpfs /host/run
# /tmp stays the host's, since the checkout may be there.
mkdir -p /host/dev/shm /host/dev/exchange
mount -t tmpfs tmpfs /host/dev/shm
mount -t 9p -o "$options" exchange /host/dev/exchange
ln -s /proc/self/fd /host/dev/fd

# A chroot may not create user namespaces, so the host's files become the real root.
exec switch_root /host /bin/sh /dev/exchange/job
