#!/bin/sh
# Unpacks the distribution's kernel into DIRECTORY and makes an initramfs for it. Installs nothing.
#
# Usage: prepare.sh DIRECTORY
set -eu
export PATH="$PATH:/usr/sbin:/sbin"
here=$(cd "$(dirname "$0")" && pwd)
mkdir -p "$1"
cd "$1"

unpack_kernel() {
    "$here/../../netns-scripts/unpack-packages.sh" . kernel
    [ -d root/lib/modules ] || { rm -rf root/lib && ln -s usr/lib root/lib; }
    depmod -b root "$(ls root/lib/modules)"
    cp "$(find root -name 'vmlinuz*' -type f | head -n 1)" vmlinuz
}

# Enough to mount the host's files; the other modules are loaded from there.
copy_boot_modules() {
    modprobe -d root -S "$(ls root/lib/modules)" --show-depends -a virtio_pci 9pnet_virtio 9p |
        awk '$1 == "insmod" && !seen[$2]++ {print $2}' |
        while read -r module; do
            name=$(basename "${module%%.ko*}").ko
            case $module in
            *.xz) xz -dc "$module" ;;
            *.zst) zstd -qdc "$module" ;;
            *) cat "$module" ;;
            esac >"initramfs/$name"
            echo "$name" >>initramfs/modules
        done
}

[ -f vmlinuz ] || unpack_kernel
rm -rf initramfs
mkdir -p initramfs/bin initramfs/host
: >initramfs/modules
cp "$(find root -name busybox -type f -path '*bin/*' | head -n 1)" initramfs/bin/busybox
ln -s busybox initramfs/bin/sh
cp "$here/init.sh" initramfs/init
copy_boot_modules
(cd initramfs && find . | cpio --quiet -o -H newc -R 0:0) >initramfs.cpio.new
mv initramfs.cpio.new initramfs.cpio
