#!/bin/sh
# Unpacks Debian packages into DIRECTORY/root. It installs nothing and needs no privilege.
#
# Usage: unpack-packages.sh DIRECTORY kernel|daemons|promtool
#
#   kernel    the distribution's kernel, and a static busybox to boot it with
#   daemons   FRR and BIRD 2, and those of their libraries that are not installed
#   promtool  the package that has it, which may be the Prometheus server's
set -eu
mkdir -p "$1"
cd "$1"

# Package lists of our own are never stale.
apt() {
    tool=$1
    shift
    "apt-$tool" -qq -o Dir::State::Lists="$PWD/apt/lists" -o Dir::Cache="$PWD/apt" \
        -o APT::Sandbox::User="$(id -un)" "$@"
}

kernel_dependencies() {
    apt cache depends "$@" | awk '$1 == "Depends:" && $2 ~ /^linux-(image|modules|binary)-/ {print $2}'
}

# Debian has one package behind its metapackage; Ubuntu splits the modules off.
kernel_packages() {
    packages=$(kernel_dependencies linux-image-amd64 2>/dev/null)
    [ -n "$packages" ] || packages=$(kernel_dependencies linux-image-generic)
    # shellcheck disable=SC2086 # The list is split into words on purpose.
    echo $packages "$(kernel_dependencies $packages)" busybox-static
}

daemons_packages() {
    echo frr bird2
    apt get --simulate install --no-install-recommends frr bird2 | awk '$1 == "Inst" && $2 ~ /^lib/ {print $2}'
}

promtool_packages() {
    if apt cache show promtool 2>/dev/null | grep -q '^Filename:'; then echo promtool; else echo prometheus; fi
}

rm -rf root root.new apt ./*.deb
mkdir -p apt/lists/partial root.new
apt get update
packages=$("$2_packages" | xargs -n 1 | sort -u | xargs)
echo "Unpacking, not installing: $packages"
# shellcheck disable=SC2086 # As above.
apt get download $packages
for package in ./*.deb; do
    dpkg-deb -x "$package" root.new
done
rm -rf apt ./*.deb
mv root.new root
