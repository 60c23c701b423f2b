# One file with the headers, the CMake package and every chip's archive, for projects with no Rust.

DIST := bdq-$(VERSION)

.PHONY: dist
dist: $(ALL_CHIPS:%=build/%/libbdq.a)
	rm -rf build/dist
	$(foreach chip,$(ALL_CHIPS),$(MAKE) --silent install TARGET=$(chip) CARGO=false \
		DESTDIR=build/dist PREFIX=/$(DIST) LIBDIR=lib INCLUDEDIR=include &&) true
	rm -r build/dist/$(DIST)/lib/*/pkgconfig
	cp LICENSE-MIT LICENSE-APACHE build/dist/$(DIST)
	{ cat packaging/dist-readme.md; sed -n '/^| chip |/,/^$$/p' docs/firmware.md; } >build/dist/$(DIST)/README.md
	tar --create --gzip --owner=0 --group=0 --sort=name --directory=build/dist --file=build/$(DIST).tar.gz $(DIST)
	@echo build/$(DIST).tar.gz
