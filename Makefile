# make            builds build/fibcheck and build/libfibcheck.a; installs nothing
# make demo       installs missing packages, builds, and runs a small lab
# make test       installs missing packages, builds, and runs every test
# make bench      likewise measures speed; DATA=DIRECTORY uses the real tables in it
# make deb        likewise makes a Debian package in build/
# make install    honours PREFIX, DESTDIR, CC, CFLAGS, CPPFLAGS and LDFLAGS

PREFIX ?= /usr/local
BINDIR ?= $(PREFIX)/bin
LIBDIR ?= $(PREFIX)/lib
INCLUDEDIR ?= $(PREFIX)/include
DATADIR ?= $(PREFIX)/share
MANDIR ?= $(DATADIR)/man
UNITDIR ?= $(PREFIX)/lib/systemd/system
CFLAGS ?= -O2 -g
PKG_CONFIG ?= pkg-config
OBJCOPY ?= $(shell $(CC) -print-prog-name=objcopy)
PYTHON ?= $(firstword $(wildcard /usr/bin/python3) python3)
BUILD ?= build

VERSION := $(shell sed -n 's/.*FIBCHECK_VERSION "\(.*\)"/\1/p' include/fibcheck.h)
PACKAGES := libmnl libnl-route-3.0 yajl zlib
WARNINGS := -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wcast-qual -Wformat=2 -Wundef -Wvla \
	-Wstrict-prototypes -Wmissing-prototypes -Wwrite-strings
# These two are evaluated on use, because `make demo` starts before the packages are there.
PROJECT_CFLAGS = -std=c11 -D_GNU_SOURCE -D_FILE_OFFSET_BITS=64 -Iinclude -Isrc -pthread $(WARNINGS) \
	$(patsubst -I%,-isystem %,$(shell $(PKG_CONFIG) --cflags $(PACKAGES)))
PROJECT_LIBS = $(shell $(PKG_CONFIG) --libs $(PACKAGES)) -lbz2 -pthread
COMPILE = $(CC) $(PROJECT_CFLAGS) $(CPPFLAGS) $(CFLAGS) -MMD -MP

objects = $(patsubst %.c,$(BUILD)/%.o,$(wildcard $(1:%=src/%/*.c)))
CORE_OBJECTS := $(call objects,fib verify)
IO_OBJECTS := $(call objects,formats sources report)
CLI_OBJECTS := $(call objects,cli)
LIB_OBJECTS := $(call objects,lib)

# For the targets that install packages first, and so have to start make again.
SUBMAKE_FLAGS = --no-print-directory --silent $(if $(findstring -j,$(MAKEFLAGS)),,-j$(shell nproc))

.PHONY: all install uninstall clean deb daemons demo libraries
.DELETE_ON_ERROR:

all: $(BUILD)/fibcheck $(BUILD)/libfibcheck.a

libraries:
	@$(PKG_CONFIG) --exists $(PACKAGES) && \
		$(CC) $(CPPFLAGS) -E -include bzlib.h -x c /dev/null >/dev/null 2>&1 || { \
		echo "Building needs pkg-config and the development files of: $(PACKAGES) libbz2."; \
		echo "On Debian and Ubuntu, 'make demo' installs them."; exit 1; } >&2

# Rewritten only when the compiler or its flags change, so that objects follow them.
$(BUILD)/flags: libraries
	@mkdir -p $(@D)
	@flags='$(subst ','\'',$(COMPILE) $(LDFLAGS))'; \
		[ "$$flags" = "$$(cat $@ 2>/dev/null)" ] || printf '%s\n' "$$flags" >$@

# Position-independent, so that the library can go into a shared object, and without link-time
# optimisation, which would defeat the hiding of its symbols.
$(CORE_OBJECTS) $(LIB_OBJECTS): LIBRARY_CFLAGS := -fPIC -fno-semantic-interposition -fno-lto

$(BUILD)/%.o: %.c $(BUILD)/flags
	@mkdir -p $(@D)
	$(COMPILE) $(LIBRARY_CFLAGS) -c -o $@ $<

$(BUILD)/fibcheck: $(CLI_OBJECTS) $(IO_OBJECTS) $(CORE_OBJECTS)
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(PROJECT_LIBS) $(LDLIBS)

# One object in which only fibcheck_* is global: our names must not clash with a router's own.
$(BUILD)/libfibcheck.a: $(LIB_OBJECTS) $(CORE_OBJECTS)
	$(CC) $(filter -m% --target=%,$(CFLAGS)) -r -nostdlib -o $(BUILD)/libfibcheck.o $^
	$(OBJCOPY) --wildcard --keep-global-symbol='fibcheck_*' --keep-global-symbol='__*' \
		$(BUILD)/libfibcheck.o
	rm -f $@
	$(AR) rcs $@ $(BUILD)/libfibcheck.o

SERVICES := fibcheck.service fibcheck-watch.service
EXAMPLES := fibcheck.conf fibcheck.rules.yml
COMPLETION := $(DATADIR)/bash-completion/completions/fibcheck

install: all
	install -D -m 755 $(BUILD)/fibcheck "$(DESTDIR)$(BINDIR)/fibcheck"
	install -D -m 644 $(BUILD)/libfibcheck.a "$(DESTDIR)$(LIBDIR)/libfibcheck.a"
	install -D -m 644 include/fibcheck.h "$(DESTDIR)$(INCLUDEDIR)/fibcheck.h"
	install -D -m 644 docs/fibcheck.1 "$(DESTDIR)$(MANDIR)/man1/fibcheck.1"
	sed -e 's|@PREFIX@|$(PREFIX)|' -e 's|@LIBDIR@|$(LIBDIR)|' -e 's|@INCLUDEDIR@|$(INCLUDEDIR)|' \
		-e 's|@VERSION@|$(VERSION)|' src/share/fibcheck.pc.in | \
		install -D -m 644 /dev/stdin "$(DESTDIR)$(LIBDIR)/pkgconfig/fibcheck.pc"
	install -D -m 644 src/share/completion.bash "$(DESTDIR)$(COMPLETION)"
	install -D -m 644 -t "$(DESTDIR)$(DATADIR)/fibcheck" $(EXAMPLES:%=src/share/%)
	install -D -m 644 -t "$(DESTDIR)$(UNITDIR)" src/share/systemd/fibcheck.timer
	for unit in $(SERVICES); do \
		sed 's|@BINDIR@|$(BINDIR)|' src/share/systemd/$$unit.in src/share/systemd/hardening.conf | \
			install -m 644 /dev/stdin "$(DESTDIR)$(UNITDIR)/$$unit" || exit; \
	done

uninstall:
	rm -f "$(DESTDIR)$(BINDIR)/fibcheck" "$(DESTDIR)$(LIBDIR)/libfibcheck.a" \
		"$(DESTDIR)$(INCLUDEDIR)/fibcheck.h" "$(DESTDIR)$(MANDIR)/man1/fibcheck.1" \
		"$(DESTDIR)$(LIBDIR)/pkgconfig/fibcheck.pc" "$(DESTDIR)$(COMPLETION)" \
		$(EXAMPLES:%="$(DESTDIR)$(DATADIR)/fibcheck/%") \
		$(SERVICES:%="$(DESTDIR)$(UNITDIR)/%") "$(DESTDIR)$(UNITDIR)/fibcheck.timer"

deb:
	@netns-scripts/install-packages.sh deb
	@rm -rf $(BUILD)/package
	@$(MAKE) $(SUBMAKE_FLAGS) DESTDIR=$(BUILD)/package/root PREFIX=/usr UNITDIR=/lib/systemd/system install
	@install -D -m 644 -t $(BUILD)/package/root/usr/share/doc/fibcheck README.md
	@install -D -m 644 -t $(BUILD)/package/root/usr/share/doc/fibcheck/docs docs/*.md docs/*.svg
	@src/share/debian/package.sh $(BUILD)/package $(VERSION)

# FRR and BIRD for the labs. Unpacking them, unlike installing, cannot start a service.
export FIBCHECK_DAEMONS ?= $(abspath $(BUILD))/daemons
daemons:
	@[ -d "$(FIBCHECK_DAEMONS)/root" ] || ! command -v apt-get >/dev/null || \
		netns-scripts/unpack-packages.sh "$(FIBCHECK_DAEMONS)" daemons

demo:
	@netns-scripts/install-packages.sh demo
	@$(MAKE) $(SUBMAKE_FLAGS) all daemons
	@FIBCHECK=$(BUILD)/fibcheck netns-scripts/demo.sh

clean:
	rm -rf $(BUILD)

include tests/tests.mk

-include $(wildcard $(BUILD)/src/*/*.d $(BUILD)/tests/*/*.d $(BUILD)/tests/*/*/*.d)
