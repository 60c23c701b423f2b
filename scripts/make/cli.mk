# The bdq command.

BINDIR ?= $(PREFIX)/bin

.PHONY: install-cli uninstall-cli bench-cli
build/bdq: FORCE
	$(CARGO) install --quiet --locked --force --no-track --path cli --root build/cli
	cp build/cli/bin/bdq $@

install-cli: build/bdq
	install -d $(call staged,$(BINDIR))
	install -m 755 $< $(call staged,$(BINDIR)/bdq)

uninstall-cli:
	rm -f $(call staged,$(BINDIR)/bdq)

bench-cli: build/bdq
	python3 benches/cli.py $<
