# The targets for tests and benchmarks. The top-level Makefile includes this.

export PYTHONDONTWRITEBYTECODE := 1

SANITIZED := $(BUILD)/sanitized
SANITIZER_CFLAGS := -O1 -g -fsanitize=address,undefined -fno-sanitize-recover=all
UNIT_TESTS := $(patsubst %.c,$(BUILD)/%,$(wildcard tests/unit/*_test.c))
BENCH_TOOLS := $(patsubst %.c,$(BUILD)/%,$(wildcard tests/bench/*.c))
BASELINE := $(BUILD)/tests/bench/baseline

FUZZED := $(BUILD)/fuzzed
FUZZ_CFLAGS := $(SANITIZER_CFLAGS) -fsanitize=fuzzer-no-link -DFUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION
FUZZERS := $(patsubst %.c,$(BUILD)/%,$(wildcard tests/fuzz/*_fuzzer.c))

.PHONY: promtool fuzz fuzz-programs test test-programs bench bench-programs project-cflags

$(UNIT_TESTS): %: %.o $(LIB_OBJECTS) $(IO_OBJECTS) $(CORE_OBJECTS)
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(PROJECT_LIBS) $(shell $(PKG_CONFIG) --libs cmocka)

$(FUZZERS): %: %.o $(BUILD)/tests/fuzz/round_trip.o $(IO_OBJECTS) $(CORE_OBJECTS)
	$(CC) $(CFLAGS) -fsanitize=fuzzer $(LDFLAGS) -o $@ $^ $(PROJECT_LIBS)

$(BENCH_TOOLS): %: %.o
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(PROJECT_LIBS)

$(BASELINE): $(patsubst %.c,$(BUILD)/%.o,$(wildcard tests/bench/baselines/*.c)) $(CORE_OBJECTS)
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ -pthread

$(BUILD)/tests/support/spoil_dumps.so: tests/support/spoil_dumps.c $(BUILD)/flags
	@mkdir -p $(@D)
	$(COMPILE) $(LDFLAGS) -fPIC -shared -o $@ $<

promtool:
	@[ -d $(BUILD)/promtool/root ] || ! command -v apt-get >/dev/null || \
		netns-scripts/unpack-packages.sh $(BUILD)/promtool promtool

test-programs: $(BUILD)/fibcheck $(UNIT_TESTS)

fuzz-programs: $(FUZZERS)

bench-programs: $(BUILD)/fibcheck $(BENCH_TOOLS) $(BASELINE)

# ONLY=WORD runs just the tests with WORD in their name.
test:
	@netns-scripts/install-packages.sh test
	@$(MAKE) $(SUBMAKE_FLAGS) all daemons promtool $(BASELINE) $(BUILD)/tests/support/spoil_dumps.so
	@$(MAKE) $(SUBMAKE_FLAGS) BUILD=$(SANITIZED) CFLAGS='$(SANITIZER_CFLAGS)' test-programs
	@$(MAKE) $(SUBMAKE_FLAGS) BUILD=$(FUZZED) CC=clang CFLAGS='$(FUZZ_CFLAGS)' fuzz-programs
	@$(PYTHON) tests/run.py $(BUILD) $(ONLY)

# FUZZ_SECONDS for each decoder, or for those with ONLY in their name.
FUZZ_SECONDS ?= 600
fuzz:
	@netns-scripts/install-packages.sh test
	@$(MAKE) $(SUBMAKE_FLAGS) BUILD=$(FUZZED) CC=clang CFLAGS='$(FUZZ_CFLAGS)' fuzz-programs
	@cd tests && FIBCHECK_BUILD=$(abspath $(BUILD)) $(PYTHON) -m fuzz.targets $(FUZZ_SECONDS) $(ONLY)

# CASES picks groups, such as "speed paper", or cases; a wrong name lists them.
bench:
	@netns-scripts/install-packages.sh bench
	@$(MAKE) $(SUBMAKE_FLAGS) bench-programs daemons
	@netns-scripts/sandbox.sh $(PYTHON) tests/bench/bench.py $(BUILD) $(DATA:%=--data %) $(CASES)

# For linters.
project-cflags:
	@echo $(PROJECT_CFLAGS)
