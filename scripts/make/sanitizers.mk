# The C and C++ tests and the seeded fuzzer under AddressSanitizer and UBSan. The library is
# instrumented too, since it makes the reads and writes that matter. Rust's flag for that is
# unstable, hence RUSTC_BOOTSTRAP; the C compiler supplies the runtime.

SANITIZE := -O1 -g -fsanitize=address,undefined -fno-sanitize-recover=all
SANITIZED_ARCHIVE := $(TARGET_DIR)/sanitized/$(THIS_HOST)/debug/libbdq_ffi.a
SANITIZED_INPUTS := $(SANITIZED_ARCHIVE) $(wildcard ffi/tests/c/*.h) include/bdq.h
SANITIZED_LIBS = $(SANITIZED_ARCHIVE) $(RUST_STD_LIBS) $(LDFLAGS)
SANITIZED_TESTS := $(basename $(notdir $(wildcard ffi/tests/c/*.c)))
SANITIZED_TESTS += $(SANITIZED_TESTS:=_f32) $(basename $(notdir $(wildcard ffi/tests/c/*.cpp)))

.PHONY: test-sanitizers
test-sanitizers: $(SANITIZED_TESTS:%=run-sanitized-%) build/sanitized/seeded build/sanitized/seeded_f32
	build/sanitized/seeded $(FUZZ_SEED) $(FUZZ_RUNS) >/dev/null
	build/sanitized/seeded_f32 $(FUZZ_SEED) $(FUZZ_RUNS) >/dev/null
.SECONDARY: $(SANITIZED_TESTS:%=build/sanitized/%)

run-sanitized-%: build/sanitized/%
	$<

$(SANITIZED_ARCHIVE): FORCE
	RUSTC_BOOTSTRAP=1 RUSTFLAGS=-Zsanitizer=address \
		$(CARGO) build --quiet --package bdq-ffi --target $(THIS_HOST) --target-dir $(TARGET_DIR)/sanitized

build/sanitized/%: ffi/tests/c/%.c $(SANITIZED_INPUTS) | build/sanitized
	$(C99) $(SANITIZE) $< $(SANITIZED_LIBS) -o $@

build/sanitized/%_f32: ffi/tests/c/%.c $(SANITIZED_INPUTS) | build/sanitized
	$(C99) $(SANITIZE) -DSINGLE $< $(SANITIZED_LIBS) -o $@

build/sanitized/%: ffi/tests/c/%.cpp $(SANITIZED_INPUTS) | build/sanitized
	$(CXX11) $(SANITIZE) $< $(SANITIZED_LIBS) -o $@

build/sanitized/seeded build/sanitized/seeded_f32: $(SANITIZED_ARCHIVE) $(FUZZ_INPUTS) | build/sanitized
	$(C99) $(SANITIZE) $(PRECISION) $(FUZZ_SOURCES) ffi/tests/fuzz/seeded.c $(SANITIZED_LIBS) -o $@

build/sanitized:
	mkdir -p $@
