# The benchmarks. ARGS picks among the parts: questions, ratios, crates, scaling, forecasts and slowest.

RACE_PROGRAMS = $(foreach path,$1,build/$(path)/race build/$(path)/race_f32)
RIVALS := --package bdq-benches --features rivals
BENCH := $(CARGO) bench --quiet $(RIVALS) --bench ratios --

.PHONY: bench bench-slowest cost-page performance-page check-bench rival-crates
bench: build/libbdq.so $(call RACE_PROGRAMS,default) rival-crates
	$(BENCH) $(or $(ARGS),questions ratios crates scaling forecasts)

bench-slowest: build/libbdq.so
	$(BENCH) slowest

# The same, written into docs/cost.md and from there into the header.
cost-page: build/libbdq.so
	$(BENCH) --write slowest
	$(MAKE) header

# The other parts, on every vector path, written into docs/performance.md.
performance-page: build/libbdq.so build/avx2/libbdq.so build/scalar/libbdq.so rival-crates \
		$(call RACE_PROGRAMS,default avx2 scalar)
	$(BENCH) --paths --write $(or $(ARGS),questions ratios crates scaling forecasts)

# Lints them and checks each answer, with no timing. The crates are slow to build, and are left out.
check-bench: build/libbdq.so $(call RACE_PROGRAMS,default)
	$(CARGO) clippy $(RIVALS) --all-targets -- -D warnings
	$(BENCH) --check questions ratios scaling forecasts slowest

rival-crates:
	RUSTFLAGS='-C target-cpu=native' $(CARGO) build --quiet --release --locked \
		--manifest-path benches/crates/Cargo.toml --target-dir build/crates
