# The fuzzer in ffi/tests/fuzz, on libraries with debug assertions and overflow checks.

FUZZ_SOURCES := $(filter-out %/seeded.c,$(wildcard ffi/tests/fuzz/*.c))
FUZZ_INPUTS := $(wildcard ffi/tests/fuzz/*) $(wildcard ffi/tests/c/*.h) include/bdq.h
# The flag that gives a program the precision in its name.
PRECISION = $(if $(filter %_f32,$@),-DSINGLE)
RUST_STD_LIBS := -lm -lpthread -ldl

# Random inputs from a fixed seed. Every function must both accept some and refuse some.
FUZZ_SEED := 1
FUZZ_RUNS := 30000

# The floating-point environments of ffi/tests/c/environment.h. Each gets the same inputs.
FUZZ_ENVIRONMENTS := nearest upward downward toward-zero flush-to-zero

.PHONY: test-fuzz fuzz
test: test-fuzz

test-fuzz: $(FUZZ_ENVIRONMENTS:%=run-seeded-%)

run-seeded-%: build/fuzz/seeded build/fuzz/seeded_f32 build/libbdq.so
	build/fuzz/seeded $(FUZZ_SEED) $(FUZZ_RUNS) $* >build/fuzz/tally-$*.txt
	build/fuzz/seeded_f32 $(FUZZ_SEED) $(FUZZ_RUNS) $* >>build/fuzz/tally-$*.txt
	awk '$$2 > 0 && $$4 > 0 { print $$1 }' build/fuzz/tally-$*.txt | sort -u >build/fuzz/covered-$*.txt
	nm --dynamic --defined-only --just-symbols build/libbdq.so | sort | diff build/fuzz/covered-$*.txt -
	@echo "fuzzed all $$(wc -l <build/fuzz/covered-$*.txt) functions: $*"

$(TARGET_DIR)/debug/libbdq_ffi.a: FORCE
	$(CARGO) build --quiet --package bdq-ffi --target-dir $(TARGET_DIR)

build/fuzz/seeded build/fuzz/seeded_f32: $(TARGET_DIR)/debug/libbdq_ffi.a $(FUZZ_INPUTS) | build/fuzz
	$(C99) $(PRECISION) $(FUZZ_SOURCES) ffi/tests/fuzz/seeded.c $< $(RUST_STD_LIBS) $(LDFLAGS) -o $@

# Guided by coverage. The corpus stays in build/fuzz, and so does an input that fails:
# pass its path to build/fuzz/guided or guided_f32 to run it again.
FUZZ_SECONDS := 300
LIBFUZZER ?= $(lastword $(wildcard /usr/lib/llvm-*/lib/libFuzzer.a))
COVERAGE := -Cpasses=sancov-module \
	$(addprefix -Cllvm-args=-sanitizer-coverage-,level=3 inline-8bit-counters pc-table)
# With a target named, RUSTFLAGS spares the build scripts.
GUIDED_ARCHIVE := $(TARGET_DIR)/guided/$(THIS_HOST)/checked/libbdq_ffi.a

fuzz: run-guided run-guided_f32

run-guided run-guided_f32: run-%: build/fuzz/%
	mkdir -p $<-corpus
	$< $<-corpus -artifact_prefix=$<- -max_total_time=$(FUZZ_SECONDS) -timeout=30 -rss_limit_mb=1024 \
		-max_len=2048 -len_control=0 -entropic_scale_per_exec_time=1 -verbosity=0 -print_final_stats=1

$(GUIDED_ARCHIVE): FORCE
	RUSTFLAGS='$(COVERAGE)' $(CARGO) build --quiet --profile checked --package bdq-ffi \
		--target $(THIS_HOST) --target-dir $(TARGET_DIR)/guided

build/fuzz/guided build/fuzz/guided_f32: $(GUIDED_ARCHIVE) $(FUZZ_INPUTS) | build/fuzz
	$(if $(LIBFUZZER),,$(error install libFuzzer (Debian: libfuzzer-14-dev), or set LIBFUZZER to its archive))
	$(C99) $(PRECISION) $(FUZZ_SOURCES) $< $(LIBFUZZER) -lstdc++ $(RUST_STD_LIBS) $(LDFLAGS) -o $@

build/fuzz:
	mkdir -p $@
