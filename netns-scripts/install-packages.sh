#!/bin/sh
# Installs the Debian packages that a purpose needs and that are missing, and says which.
#
# Usage: install-packages.sh demo|test|bench|deb|lint
#
# On other systems it names them and carries on, since their equivalents may well be there.
set -eu

build='gcc libc6-dev binutils make pkgconf libmnl-dev libnl-route-3-dev libyajl-dev zlib1g-dev
    libbz2-dev'
labs='iproute2 util-linux mount'
case ${1-} in
demo) packages="$build $labs" ;;
deb) packages="$build dpkg-dev" ;;
bench) packages="$build $labs python3 diffutils bgpdump" ;;
test)
    packages="$build $labs python3 libcmocka-dev g++ clang libclang-rt-dev net-tools bgpdump
        strace git dpkg-dev systemd graphviz"
    # The guest, for the kernel features that the host lacks.
    if [ "$(uname -m)" = x86_64 ]; then
        packages="$packages qemu-system-x86 kmod cpio xz-utils zstd"
    fi
    ;;
lint) packages="$build libcmocka-dev clang clang-format clang-tidy shellcheck flake8 mandoc" ;;
*)
    echo "usage: $0 demo|test|bench|deb|lint" >&2
    exit 2
    ;;
esac

if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
    echo "This is not Debian or Ubuntu. Make sure that you have the equivalents of: $packages frr bird2"
    exit 0
fi

missing=
for package in $packages; do
    if ! dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null | grep -qx installed; then
        missing="$missing $package"
    fi
done
[ -n "$missing" ] || exit 0

echo "Installing missing packages:$missing"
as_root=
if [ "$(id -u)" != 0 ]; then
    as_root=sudo
    if ! command -v sudo >/dev/null; then
        echo "There is no sudo. As root, run: apt-get install$missing" >&2
        exit 1
    fi
fi

# Packages enable and start their services through these helpers, which they find on the PATH.
# Putting ones that do nothing first keeps services off, and changes no policy of the system.
stand_ins=$(mktemp -d)
trap 'rm -rf "$stand_ins"' EXIT
for helper in deb-systemd-helper deb-systemd-invoke invoke-rc.d update-rc.d; do
    ln -s /bin/true "$stand_ins/$helper"
done

$as_root apt-get -qq update || echo "Trying with the package lists that are here." >&2
# shellcheck disable=SC2086 # The list is split into words on purpose.
$as_root env DEBIAN_FRONTEND=noninteractive NEEDRESTART_SUSPEND=1 \
    apt-get -qq -o DPkg::Path="$stand_ins:/usr/sbin:/usr/bin:/sbin:/bin" -o Dpkg::Use-Pty=0 \
    install --no-install-recommends --no-remove $missing >/dev/null
