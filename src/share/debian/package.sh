#!/bin/sh
# Makes a Debian package of what has been installed into DIRECTORY/root, in the parent of DIRECTORY.
# It has no maintainer scripts, so installing it enables and starts nothing.
#
# Usage: package.sh DIRECTORY VERSION
set -eu
umask 022
template=$(cd "$(dirname "$0")" && pwd)/control.in
cd "$1"

strip root/usr/bin/fibcheck
strip --strip-debug root/usr/lib/libfibcheck.a
gzip -9n root/usr/share/man/man1/fibcheck.1

# dpkg-shlibdeps insists on being in a source package.
mkdir -p debian
: >debian/control
depends=$(dpkg-shlibdeps -O root/usr/bin/fibcheck)

size=$(du -sk root | cut -f 1)
mkdir root/DEBIAN
sed -e "s/@VERSION@/$2/" -e "s/@ARCHITECTURE@/$(dpkg --print-architecture)/" -e "s/@SIZE@/$size/" \
    -e "s/@MAINTAINER@/${DEBFULLNAME:-Local build} <${DEBEMAIL:-root@localhost}>/" \
    -e "s/@DEPENDS@/${depends#*=}/" "$template" >root/DEBIAN/control
(cd root && find . -type f ! -path './DEBIAN/*' -printf '%P\0' | sort -z | xargs -0 md5sum) >md5sums
mv md5sums root/DEBIAN
chmod -R go-w,a+rX root
dpkg-deb --root-owner-group --build root ..
