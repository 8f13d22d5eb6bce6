#!/bin/sh
# Unpacks the distribution's kernel into DIRECTORY and makes an initramfs for it. Installs nothing.
#
# Usage: prepare.sh DIRECTORY
set -eu
export PATH="$PATH:/usr/sbin:/sbin"
here=$(cd "$(dirname "$0")" && pwd)
mkdir -p "$1"
cd "$1"

# Package lists of our own are never stale, and fetching them needs no privilege.
apt() {
    tool=$1
    shift
    "apt-$tool" -qq -o Dir::State::Lists="$PWD/apt/lists" -o Dir::Cache="$PWD/apt" \
        -o APT::Sandbox::User="$(id -un)" "$@"
}

dependencies() {
    apt cache depends "$@" | awk '$1 == "Depends:" && $2 ~ /^linux-(image|modules|binary)-/ {print $2}'
}

# Debian has one package behind its metapackage; Ubuntu splits the modules off.
kernel_packages() {
    packages=$(dependencies linux-image-amd64 2>/dev/null)
    [ -n "$packages" ] || packages=$(dependencies linux-image-generic)
    # shellcheck disable=SC2086 # The list is split into words on purpose.
    printf '%s\n' $packages "$(dependencies $packages)" | sort -u
}

unpack_packages() {
    rm -rf root apt ./*.deb
    mkdir -p apt/lists/partial root
    apt get update
    packages="$(kernel_packages | xargs) busybox-static"
    echo "Unpacking for the test guest: $packages"
    # shellcheck disable=SC2086 # As above.
    apt get download $packages
    for package in ./*.deb; do
        dpkg-deb -x "$package" root
    done
    rm -rf apt ./*.deb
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

[ -f vmlinuz ] || unpack_packages
rm -rf initramfs
mkdir -p initramfs/bin initramfs/host
: >initramfs/modules
cp "$(find root -name busybox -type f -path '*bin/*' | head -n 1)" initramfs/bin/busybox
ln -s busybox initramfs/bin/sh
cp "$here/init.sh" initramfs/init
copy_boot_modules
(cd initramfs && find . | cpio --quiet -o -H newc -R 0:0) >initramfs.cpio.new
mv initramfs.cpio.new initramfs.cpio
