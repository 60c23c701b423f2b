# The gate against other limiters, in simulation. TRACES adds request traces, by path.

GATE_BENCH := $(CARGO) run --quiet --profile bench --package bdq-gate-bench --

.PHONY: bench-gate check-gate figures-gate
bench-gate:
	$(GATE_BENCH) $(TRACES)
	$(CARGO) test --quiet --package bdq --test gate -- --nocapture starvation cached

check-gate:
	$(GATE_BENCH) --quick

figures: figures-gate
figures-gate:
	$(GATE_BENCH) --plot
