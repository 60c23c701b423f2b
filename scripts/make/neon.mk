# The C tests, in both precisions, against the NEON kernels under qemu-aarch64.

A64 := aarch64-unknown-linux-gnu
A64_TOOLS := aarch64-linux-gnu-
A64_C99 = $(A64_TOOLS)gcc -std=c99 $(WARNINGS) -O2 -Iinclude -static
NEON_TESTS := $(basename $(notdir $(wildcard ffi/tests/c/*.c)))
NEON_TESTS += $(NEON_TESTS:=_f32)
NEON_INPUTS := $(wildcard ffi/tests/c/*.h) include/bdq.h build/$(A64)/libbdq.a

.PHONY: test-firmware-neon
test-firmware: test-firmware-neon
test-firmware-neon: $(NEON_TESTS:%=run-neon/%) $(addprefix uses-neon/,chain chain_f32 steady steady_f32)
	scripts/check-sealed build/$(A64)/libbdq.a $(A64_TOOLS)

$(CROSS_DIR)/$(A64)/release/libbdq_ffi.a: FORCE
	MAKEFLAGS= scripts/cross $(A64) cargo build --quiet --release --package bdq-ffi --target-dir $(CROSS_DIR)

build/$(A64)/libbdq.a: $(CROSS_DIR)/$(A64)/release/libbdq_ffi.a scripts/seal
	scripts/seal $< $@ $(A64_TOOLS)

.SECONDARY: $(NEON_TESTS:%=build/$(A64)/%.elf)
build/$(A64)/%.elf: ffi/tests/c/%.c $(NEON_INPUTS)
	$(A64_C99) $< build/$(A64)/libbdq.a -lm -o $@

build/$(A64)/%_f32.elf: ffi/tests/c/%.c $(NEON_INPUTS)
	$(A64_C99) -DSINGLE $< build/$(A64)/libbdq.a -lm -o $@

run-neon/%: build/$(A64)/%.elf FORCE
	scripts/cross $(A64) run $<

# QEMU lists the code that it runs. Neither compiler fuses a multiply and an add by itself here, so
# a vector `fmla` comes from a NEON kernel.
uses-neon/%: build/$(A64)/%.elf FORCE
	QEMU_LOG=in_asm QEMU_LOG_FILENAME=$<.log scripts/cross $(A64) run $< >/dev/null
	grep -qE 'fmla +v[0-9]+\.$(if $(filter %_f32,$*),4s,2d)' $<.log
