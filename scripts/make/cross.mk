# The library for microcontrollers, and rules that build and run any C file on their boards:
#
#   make build/<triple>/path/name.elf   from path/name.c; name_f32.elf is built with -DSINGLE
#   make run/<triple>/path/name         runs it
#
# A program adds flags with a target-specific FIRMWARE_FLAGS, and more .c files as prerequisites.

M4F := thumbv7em-none-eabihf
M0 := thumbv6m-none-eabi
RV32 := riscv32imac-unknown-none-elf
CHIPS := $(M4F) $(M0) $(RV32)

ifneq ($(TARGET),$(filter $(CHIPS),$(firstword $(TARGET))))
$(error unknown TARGET "$(TARGET)": use one of $(CHIPS), or none for this machine)
endif

BOARD := examples-c/firmware/board
CROSS_DIR := $(or $(CARGO_TARGET_DIR),target)/cross

TOOLS.$(M4F) := arm-none-eabi-
TOOLS.$(M0) := arm-none-eabi-
TOOLS.$(RV32) := riscv64-unknown-elf-
LD_FLAGS.$(RV32) := -m elf32lriscv

CPU.$(M4F) := -mcpu=cortex-m4 -mthumb -mfloat-abi=hard -mfpu=fpv4-sp-d16
CPU.$(M0) := -mcpu=cortex-m0 -mthumb
CPU.$(RV32) := -march=rv32imac -misa-spec=2.2 -mabi=ilp32 --specs=picolibc.specs

BOARD.$(M4F) := $(BOARD)/cortex-m.c $(BOARD)/mps2-an386.c -Tmps2-an386.ld -nostartfiles --specs=rdimon.specs
BOARD.$(M0) := $(BOARD)/cortex-m.c $(BOARD)/microbit.c -Tmicrobit.ld -nostartfiles --specs=rdimon.specs
BOARD.$(RV32) := $(BOARD)/virt.c -T$(BOARD)/virt.ld --crt0=hosted --oslib=semihost

# $(call cross_cc,<triple>) compiles for a chip; $(call firmware,<triple>) is a recipe that links
# a rule's .c and .a prerequisites for its board.
cross_cc = $(TOOLS.$1)gcc $(CPU.$1) -std=c99 $(WARNINGS) -O2 -ffunction-sections -fdata-sections -Iinclude
firmware = mkdir -p $(@D) && $(call cross_cc,$1) -I$(BOARD) -L$(BOARD) $(BOARD.$1) $(FIRMWARE_FLAGS) \
	$(filter-out $(BOARD)/%,$(filter %.c %.o,$^)) $(filter %.a,$^) -lm -Wl,--gc-sections,--fatal-warnings -o $@
FIRMWARE_INPUTS := $(wildcard $(BOARD)/*) include/bdq.h scripts/make/cross.mk

define chip_rules
$(CROSS_DIR)/$1/firmware/libbdq_ffi.a: FORCE
	MAKEFLAGS= scripts/cross $1 cargo build --quiet --profile firmware --package bdq-ffi \
		--features '$$(FEATURES)' --target-dir $(CROSS_DIR)

build/$1/libbdq.a: $(CROSS_DIR)/$1/firmware/libbdq_ffi.a scripts/seal
	scripts/seal $$< $$@ $(TOOLS.$1) $(LD_FLAGS.$1)

build/$1/%.elf: %.c $(FIRMWARE_INPUTS) build/$1/libbdq.a
	$$(call firmware,$1)

build/$1/%_f32.elf: %.c $(FIRMWARE_INPUTS) build/$1/libbdq.a
	$$(call firmware,$1) -DSINGLE

run/$1/%: build/$1/%.elf FORCE
	scripts/cross $1 run $$<

.PRECIOUS: build/$1/%.elf build/$1/%_f32.elf
endef
$(foreach chip,$(CHIPS),$(eval $(call chip_rules,$(chip))))
