# Windows, macOS, and the oldest Rust that the crates claim. That Rust builds for the other hosts too.

OLDEST = MAKEFLAGS= CARGO_TARGET_DIR=$(call quoted,$(abspath $(TARGET_DIR))/oldest) scripts/oldest-rust

.PHONY: test-msrv test-windows test-macos
test-msrv:
	$(OLDEST) cargo check --quiet --locked --package bdq --package bdq-ffi --package bdq-sync --features bdq/sim,bdq/defmt,bdq/micromath
	$(OLDEST) cargo check --quiet --locked --package bdq-cli
	$(OLDEST) cargo check --quiet --locked --manifest-path integrations/tower/Cargo.toml

test-windows test-macos: test-%:
	$(OLDEST) ffi/tests/hosts/$*
