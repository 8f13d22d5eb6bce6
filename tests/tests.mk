# The targets for tests and benchmarks. The top-level Makefile includes this.

export PYTHONDONTWRITEBYTECODE := 1

SANITIZED := $(BUILD)/sanitized
SANITIZER_CFLAGS := -O1 -g -fsanitize=address,undefined -fno-sanitize-recover=all
UNIT_TESTS := $(patsubst %.c,$(BUILD)/%,$(wildcard tests/unit/*_test.c))
BENCH_TOOLS := $(patsubst %.c,$(BUILD)/%,$(wildcard tests/bench/*.c))

.PHONY: test test-programs bench bench-programs project-cflags

$(UNIT_TESTS): %: %.o $(LIB_OBJECTS) $(IO_OBJECTS) $(CORE_OBJECTS)
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(PROJECT_LIBS) $(shell $(PKG_CONFIG) --libs cmocka)

$(BENCH_TOOLS): %: %.o
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(PROJECT_LIBS)

$(BUILD)/tests/support/spoil_dumps.so: tests/support/spoil_dumps.c $(BUILD)/flags
	@mkdir -p $(@D)
	$(COMPILE) $(LDFLAGS) -fPIC -shared -o $@ $<

test-programs: $(BUILD)/fibcheck $(UNIT_TESTS)

bench-programs: $(BUILD)/fibcheck $(BENCH_TOOLS)

# ONLY=WORD runs just the tests with WORD in their name.
test:
	@netns-scripts/install-packages.sh test
	@$(MAKE) $(SUBMAKE_FLAGS) all daemons $(BUILD)/tests/support/spoil_dumps.so
	@$(MAKE) $(SUBMAKE_FLAGS) BUILD=$(SANITIZED) CFLAGS='$(SANITIZER_CFLAGS)' test-programs
	@$(PYTHON) tests/run.py $(BUILD) $(ONLY)

# CASES="files namespaces bird frr" picks some.
bench:
	@netns-scripts/install-packages.sh bench
	@$(MAKE) $(SUBMAKE_FLAGS) bench-programs daemons
	@netns-scripts/sandbox.sh $(PYTHON) tests/bench/bench.py $(BUILD) $(DATA:%=--data %) $(CASES)

# For linters.
project-cflags:
	@echo $(PROJECT_CFLAGS)
