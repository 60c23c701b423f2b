# The figures of the manual. They are committed, and a test fails when one is stale.

.PHONY: figures figures-papers
figures: figures-papers

figures-papers:
	$(CARGO) run --quiet --package bdq-figures --example papers
