# The C tests, in both precisions, on each board; and the C firmware example.

BDQ_REFERENCE ?= reference
# A board runs one in this many of the transient rows that fit its RAM.
TRANSIENT_STRIDE := 7

MOST_STATES.$(M4F) := 4096
MOST_STATES.$(M0) := 51
MOST_STATES.$(RV32) := 4096

BOARD_TESTS := $(basename $(wildcard ffi/tests/c/*.c))
BOARD_TESTS += $(BOARD_TESTS:=_f32)

.PHONY: test-firmware-models test-firmware-admission
test-firmware: test-firmware-models test-firmware-admission

define board_test_rules
test-firmware-models: $(BOARD_TESTS:%=run/$1/%)
$(BOARD_TESTS:%=run/$1/%): build/$1/reference
$(BOARD_TESTS:%=build/$1/%.elf): $(wildcard ffi/tests/c/*.h) scripts/make/boards.mk
build/$1/ffi/tests/c/%.elf: FIRMWARE_FLAGS = -DMOST_STATES=$(MOST_STATES.$1) -DREFERENCE='"build/$1/reference"'

build/$1/reference: FORCE
	scripts/board-tables $(BDQ_REFERENCE) $$@ $(TRANSIENT_STRIDE) $(MOST_STATES.$1)
endef
$(foreach chip,$(CHIPS),$(eval $(call board_test_rules,$(chip))))

# The other chips run the tests that read no table.
test-firmware-models: $(foreach name,textbook textbook_f32 questions_f32 gate,$(MORE_CHIPS:%=run/%/ffi/tests/c/$(name)))

# Its work buffer takes half of the micro:bit's RAM, which leaves too little for the full newlib.
build/$(M0)/ffi/tests/c/split_merge.elf: BOARD.$(M0) += --specs=nano.specs -u _printf_float

test-firmware-admission: $(ALL_CHIPS:%=run/%/examples-c/firmware/admission)
