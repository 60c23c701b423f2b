# The two libraries, and their header.

TARGET_DIR := $(or $(CARGO_TARGET_DIR),target)
# Naming the target overrides a `build.target` in the user's settings, which would move the archive.
THIS_HOST := $(shell $(CARGO) -vV 2>/dev/null | sed -n 's/^host: //p')
RAW_ARCHIVE := $(TARGET_DIR)/$(THIS_HOST)/release/libbdq_ffi.a
VERSION := $(shell sed -n 's/^version = "\(.*\)"$$/\1/p' Cargo.toml)
MAJOR := $(firstword $(subst ., ,$(VERSION)))
SONAME := libbdq.so.$(MAJOR)

# Cargo knows what is stale, and leaves the archive's date alone when nothing is.
$(RAW_ARCHIVE): FORCE
	$(CARGO) build --quiet --release --package bdq-ffi --target '$(THIS_HOST)' --target-dir $(TARGET_DIR)

build/libbdq.a: $(RAW_ARCHIVE) scripts/seal tools/seal/src/main.rs
	scripts/seal $< $@

build/$(SONAME): build/libbdq.a
	$(CC) -shared $(LDFLAGS) -o $@ -Wl,-soname,$(SONAME),-z,defs,-z,text,-z,noexecstack,-z,relro,-z,now \
		-Wl,--gc-sections,--whole-archive $< -Wl,--no-whole-archive

build/libbdq.so: build/$(SONAME)
	ln -sf $(SONAME) $@

.PHONY: header
header:
	$(CARGO) run --quiet --package bdq-header
