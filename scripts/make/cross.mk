# The library for microcontrollers, and rules that build and run any C file on their boards:
#
#   make build/<triple>/path/name.elf   from path/name.c; name_f32.elf is built with -DSINGLE
#   make run/<triple>/path/name         runs it
#
# A program adds flags with a target-specific FIRMWARE_FLAGS, and more .c files as prerequisites.

M4F := thumbv7em-none-eabihf
M0 := thumbv6m-none-eabi
RV32 := riscv32imac-unknown-none-elf
M3 := thumbv7m-none-eabi
M4 := thumbv7em-none-eabi
M33 := thumbv8m.main-none-eabi
M33F := thumbv8m.main-none-eabihf
RV32IMC := riscv32imc-unknown-none-elf
# The first three run every test, and have their costs measured. The others run a part.
CHIPS := $(M4F) $(M0) $(RV32)
MORE_CHIPS := $(M3) $(M4) $(M33) $(M33F) $(RV32IMC)
ALL_CHIPS := $(CHIPS) $(MORE_CHIPS)

ifneq ($(TARGET),$(filter $(ALL_CHIPS),$(firstword $(TARGET))))
$(error unknown TARGET "$(TARGET)": use one of $(ALL_CHIPS), or none for this machine)
endif

BOARD := examples-c/firmware/board
CROSS_DIR := $(or $(CARGO_TARGET_DIR),target)/cross

$(foreach chip,$(filter thumb%,$(ALL_CHIPS)),$(eval TOOLS.$(chip) := arm-none-eabi-))
$(foreach chip,$(RV32) $(RV32IMC),$(eval TOOLS.$(chip) := riscv64-unknown-elf-))
$(foreach chip,$(RV32) $(RV32IMC),$(eval LD_FLAGS.$(chip) := -m elf32lriscv))

CPU.$(M4F) := -mcpu=cortex-m4 -mthumb -mfloat-abi=hard -mfpu=fpv4-sp-d16
CPU.$(M0) := -mcpu=cortex-m0 -mthumb
CPU.$(RV32) := -march=rv32imac -misa-spec=2.2 -mabi=ilp32 --specs=picolibc.specs
CPU.$(M3) := -mcpu=cortex-m3 -mthumb
CPU.$(M4) := -mcpu=cortex-m4 -mthumb -mfloat-abi=softfp -mfpu=fpv4-sp-d16
CPU.$(M33) := -mcpu=cortex-m33 -mthumb -mfloat-abi=soft
CPU.$(M33F) := -mcpu=cortex-m33 -mthumb -mfloat-abi=hard -mfpu=fpv5-sp-d16
CPU.$(RV32IMC) := -march=rv32imc -misa-spec=2.2 -mabi=ilp32 --specs=picolibc.specs

BOARD.$(M4F) := $(BOARD)/cortex-m.c $(BOARD)/mps2.c -Tmps2-an386.ld -nostartfiles --specs=rdimon.specs
BOARD.$(M0) := $(BOARD)/cortex-m.c $(BOARD)/microbit.c -Tmicrobit.ld -nostartfiles --specs=rdimon.specs
BOARD.$(RV32) := $(BOARD)/virt.c -T$(BOARD)/virt.ld --crt0=hosted --oslib=semihost
BOARD.$(M3) := $(BOARD.$(M4F))
BOARD.$(M4) := $(BOARD.$(M4F))
BOARD.$(M33) := $(subst an386,an505,$(BOARD.$(M4F)))
BOARD.$(M33F) := $(BOARD.$(M33))
BOARD.$(RV32IMC) := $(BOARD.$(RV32))

# $(call cross_cc,<triple>) compiles for a chip; $(call firmware,<triple>) is a recipe that links
# a rule's .c and .a prerequisites for its board.
cross_cc = $(TOOLS.$1)gcc $(CPU.$1) -std=c99 $(WARNINGS) -O2 -ffunction-sections -fdata-sections -Iinclude
firmware = mkdir -p $(@D) && $(call cross_cc,$1) -I$(BOARD) -L$(BOARD) $(BOARD.$1) $(FIRMWARE_FLAGS) \
	$(filter-out $(BOARD)/%,$(filter %.c %.o,$^)) $(filter %.a,$^) -lm -Wl,--gc-sections,--fatal-warnings -o $@
FIRMWARE_INPUTS := $(wildcard $(BOARD)/*) include/bdq.h scripts/make/cross.mk

define chip_rules
$(CROSS_DIR)/$1/firmware/libbdq_ffi.a: FORCE
	MAKEFLAGS= scripts/cross $1 cargo build --quiet --profile firmware --package bdq-ffi \
		--features '$$(FEATURES)' --target $1 --target-dir $(CROSS_DIR)

build/$1/libbdq.a: $(CROSS_DIR)/$1/firmware/libbdq_ffi.a scripts/seal tools/seal/src/main.rs
	scripts/seal $$< $$@ $(TOOLS.$1) $(LD_FLAGS.$1)

build/$1/%.elf: %.c $(FIRMWARE_INPUTS) build/$1/libbdq.a
	$$(call firmware,$1)

build/$1/%_f32.elf: %.c $(FIRMWARE_INPUTS) build/$1/libbdq.a
	$$(call firmware,$1) -DSINGLE

run/$1/%: build/$1/%.elf FORCE
	scripts/cross $1 run $$<

.PRECIOUS: build/$1/%.elf build/$1/%_f32.elf
endef
$(foreach chip,$(ALL_CHIPS),$(eval $(call chip_rules,$(chip))))
