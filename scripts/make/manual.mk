# The manual's samples and links.

.PHONY: test-manual
test: test-manual
test-manual: build/libbdq.a
	$(CARGO) build --quiet --package bdq --features sim
	scripts/test-manual build/manual '$(C99)' $(TARGET_DIR)/debug
