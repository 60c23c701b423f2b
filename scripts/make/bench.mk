# The benchmarks. ARGS goes to criterion: `make bench ARGS=rk4` runs the jobs with that name.

RIVALS := --package bdq-benches --features rivals

.PHONY: bench check-bench
bench: build/libbdq.a
	$(CARGO) bench $(RIVALS) --bench ratios -- $(ARGS)

# Lints them and runs each once, with its checks and no timing.
check-bench: build/libbdq.a
	$(CARGO) clippy $(RIVALS) --all-targets -- -D warnings
	$(CARGO) bench $(RIVALS) --bench ratios -- --test
