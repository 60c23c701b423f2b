# The bdq command.

BINDIR ?= $(PREFIX)/bin

# `sudo make install-cli` seldom has a Cargo, and then installs what `make build/bdq` has built.
ifneq ($(filter install-cli,$(MAKECMDGOALS)),)
CLI_BUILT_WITHOUT_CARGO := $(shell $(CARGO) --version >/dev/null 2>&1 || echo $(wildcard build/bdq))
endif

.PHONY: install-cli uninstall-cli bench-cli bench-size
build/bdq: FORCE
	$(CARGO) install --quiet --locked --force --no-track --path cli --root build/cli
	cp build/cli/bin/bdq $@

install-cli: $(if $(CLI_BUILT_WITHOUT_CARGO),,build/bdq)
	install -d $(call staged,$(BINDIR))
	install -m 755 build/bdq $(call staged,$(BINDIR)/bdq)

uninstall-cli:
	rm -f $(call staged,$(BINDIR)/bdq)

bench-cli: build/bdq
	python3 benches/cli.py $<

bench-size: build/bdq
	python3 benches/size.py $< $(TRACES)
