# Installing. With TARGET, a chip's archive goes in a folder of its own, beside this machine's.

PREFIX ?= /usr/local
LIBDIR ?= lib
INCLUDEDIR ?= include

# LIBDIR and INCLUDEDIR are absolute, or else under PREFIX.
under_prefix = $(if $(filter /%,$(firstword $1)),$1,$(PREFIX)/$1)
lib_dir = $(call under_prefix,$(LIBDIR))
include_dir = $(call under_prefix,$(INCLUDEDIR))
archive_dir = $(lib_dir)$(TARGET:%=/%)
package_dir = $(lib_dir)/cmake/bdq

# Installed files find each other by relative paths, so that the tree can be moved.
path_from = $$(realpath --canonicalize-missing --no-symlinks --relative-to='$1' '$2')
# $(call install_template,<name in packaging/, less .in>,<folder>)
install_template = install -D -m 644 packaging/$1.in '$(DESTDIR)$2/$1' && sed --in-place \
	-e 's|@VERSION@|$(VERSION)|; s|@MAJOR@|$(MAJOR)|; s|@PREFIX@|$(subst &,\&,$(subst $() ,\\ ,$(PREFIX)))|' \
	-e "s|@PREFIX_TO_ARCHIVE@|$(call path_from,$(PREFIX),$(archive_dir))|" \
	-e "s|@PREFIX_TO_INCLUDE@|$(call path_from,$(PREFIX),$(include_dir))|" \
	-e "s|@PACKAGE_TO_INCLUDE@|$(call path_from,$(package_dir),$(include_dir))|" \
	'$(DESTDIR)$2/$1'
need_absolute_prefix = $(if $(filter-out /%,$(firstword $(PREFIX))),$(error PREFIX must be an absolute path, not "$(PREFIX)"))

# `sudo make install` seldom has a Cargo, and then installs what `make` has built.
ifneq ($(filter install,$(MAKECMDGOALS)),)
BUILT_WITHOUT_CARGO := $(shell $(CARGO) --version >/dev/null 2>&1 || echo $(wildcard build$(TARGET:%=/%)/libbdq.a))
endif

.PHONY: install uninstall test-install
install: $(if $(BUILT_WITHOUT_CARGO),,all)
	$(need_absolute_prefix)
	install -D -m 644 -t '$(DESTDIR)$(include_dir)' include/bdq.h include/bdq.hpp
	install -D -m 644 build$(TARGET:%=/%)/libbdq.a '$(DESTDIR)$(archive_dir)/libbdq.a'
ifeq ($(TARGET),)
	install -m 755 build/$(SONAME) '$(DESTDIR)$(lib_dir)/libbdq.so.$(VERSION)'
	ln -sf libbdq.so.$(VERSION) '$(DESTDIR)$(lib_dir)/$(SONAME)'
	ln -sf $(SONAME) '$(DESTDIR)$(lib_dir)/libbdq.so'
endif
	install -D -m 644 packaging/bdq-target.cmake '$(DESTDIR)$(package_dir)/bdq-target.cmake'
	@$(call install_template,bdq-config.cmake,$(package_dir))
	@$(call install_template,bdq-config-version.cmake,$(package_dir))
	@$(call install_template,bdq.pc,$(archive_dir)/pkgconfig)

# The header and the CMake package go with the last archive.
uninstall:
	$(need_absolute_prefix)
	rm -f $(foreach file,libbdq.a pkgconfig/bdq.pc libbdq.so $(SONAME) libbdq.so.$(VERSION),'$(DESTDIR)$(archive_dir)/$(file)')
	for folder in . $(ALL_CHIPS); do [ ! -e '$(DESTDIR)$(lib_dir)'/$$folder/libbdq.a ] || exit 0; done; \
		rm -rf '$(DESTDIR)$(include_dir)/bdq.h' '$(DESTDIR)$(include_dir)/bdq.hpp' '$(DESTDIR)$(package_dir)'

test-install:
	MAKEFLAGS= ffi/tests/install/run
