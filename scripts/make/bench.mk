# The benchmarks. ARGS picks among the parts: ratios, crates, scaling, forecasts and slowest.

RIVALS := --package bdq-benches --features rivals
BENCH := $(CARGO) bench --quiet $(RIVALS) --bench ratios --

.PHONY: bench bench-slowest performance-page check-bench rival-crates
bench: build/libbdq.so rival-crates
	$(BENCH) $(or $(ARGS),ratios crates scaling forecasts)

bench-slowest: build/libbdq.so
	$(BENCH) slowest

# Every part, on every vector path, written into docs/performance.md.
performance-page: build/libbdq.so build/avx2/libbdq.so build/scalar/libbdq.so rival-crates
	$(BENCH) --paths --write $(or $(ARGS),ratios crates scaling forecasts slowest)

# Lints them and checks each answer, with no timing. The crates are slow to build, and are left out.
check-bench: build/libbdq.so
	$(CARGO) clippy $(RIVALS) --all-targets -- -D warnings
	$(BENCH) --check ratios scaling forecasts slowest

rival-crates:
	RUSTFLAGS='-C target-cpu=native' $(CARGO) build --quiet --release --locked \
		--manifest-path benches/crates/Cargo.toml --target-dir build/crates

build/avx2/libbdq.so build/scalar/libbdq.so: build/%/libbdq.so: FORCE
	RUSTFLAGS='--cfg bdq_simd="$*"' $(CARGO) build --quiet --release --package bdq-ffi --target-dir $(@D)
	scripts/seal $(@D)/release/libbdq_ffi.a $(@D)/libbdq.a
	$(CC) -shared $(LDFLAGS) -o $@ -Wl,--gc-sections,--whole-archive $(@D)/libbdq.a -Wl,--no-whole-archive
