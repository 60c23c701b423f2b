# A sample of cargo-mutants, to find gaps in the tests. It is too slow for CI.

SEED := 1
COUNT := 7
AREAS :=

.PHONY: mutants
mutants:
	scripts/mutants $(SEED) $(COUNT) $(AREAS)
