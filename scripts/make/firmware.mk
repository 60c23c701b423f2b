# The checks on microcontrollers. A file adds to `test-firmware` by naming a prerequisite of it.

.PHONY: test-firmware test-firmware-sealed test-firmware-boards
test-firmware: test-firmware-sealed test-firmware-boards

test-firmware-sealed: $(CHIPS:%=check-sealed/%)
check-sealed/%: build/%/libbdq.a FORCE
	scripts/check-sealed $< $(TOOLS.$*) $(LD_FLAGS.$*)

test-firmware-boards: $(CHIPS:%=run/%/ffi/tests/firmware/board)
