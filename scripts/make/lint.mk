# Formatters and linters. They find their files by themselves.

SHELL_SCRIPTS = $(shell git grep --untracked -lE '^.!/(usr/)?bin/(env )?(ba)?sh')
PYTHON_FILES = $(shell git ls-files --cached --others --exclude-standard '*.py')

.PHONY: lint lint-rust lint-scripts
lint: lint-rust lint-scripts

lint-rust:
	$(CARGO) fmt --all --check
	rustfmt --edition 2024 --check ffi/tests/seal/fixture.rs ffi/tests/install/neighbour.rs
	$(CARGO) clippy --workspace --all-targets -- -D warnings
	RUSTDOCFLAGS='-D warnings' $(CARGO) doc --workspace --features bdq/sim --no-deps

lint-scripts:
	shellcheck $(SHELL_SCRIPTS)
	ruff check $(PYTHON_FILES)
	ruff format --check $(PYTHON_FILES)
	mypy --disallow-untyped-defs --ignore-missing-imports $(PYTHON_FILES)
