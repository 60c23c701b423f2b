# The record of the ABI, which may only grow. The three chips share the 32-bit layout.

.PHONY: test-abi test-firmware-abi record-abi
test: test-abi
test-firmware: test-firmware-abi

# test-header shows that the library exports just what the header declares.
test-abi: test-header
	scripts/abi check include/bdq.h ffi/abi/64-bit.txt $(CC)
	ffi/tests/abi/run $(CC)

test-firmware-abi:
	$(foreach chip,$(CHIPS),scripts/abi check include/bdq.h ffi/abi/32-bit.txt \
		$(TOOLS.$(chip))gcc $(CPU.$(chip)) &&) true

record-abi:
	scripts/abi record include/bdq.h ffi/abi/64-bit.txt $(CC)
	scripts/abi record include/bdq.h ffi/abi/32-bit.txt $(TOOLS.$(M4F))gcc $(CPU.$(M4F))
