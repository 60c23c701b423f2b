# The FreeRTOS example, on the Cortex-M4F's board. FREERTOS may name your own copy of the kernel.

RTOS := examples-c/freertos
RTOS_DIR := build/$(M4F)/$(RTOS)
FREERTOS ?= $(shell $(CARGO) metadata --quiet --locked --format-version 1 --manifest-path $(RTOS)/kernel/Cargo.toml | \
	grep -oE '"[^"]*/freertos-next-[^"/]*/Cargo.toml' | sed 's/^"//; s/Cargo.toml$$/FreeRTOS-Kernel/')

$(RTOS_DIR)/main.elf $(RTOS_DIR)/short_ticks.elf: $(RTOS)/work.c $(wildcard $(RTOS)/*.h)
$(RTOS_DIR)/%.elf: FIRMWARE_FLAGS = -I$(RTOS) $(call kernel_flags,$(FREERTOS))
kernel_flags = -I$1/include -I$1/portable/GCC/ARM_CM4F \
	$(addprefix $1/,tasks.c queue.c list.c portable/MemMang/heap_4.c portable/GCC/ARM_CM4F/port.c)

$(RTOS_DIR)/short_ticks.elf: $(RTOS)/main.c $(FIRMWARE_INPUTS) build/$(M4F)/libbdq.a
	$(call firmware,$(M4F)) -DconfigTICK_TYPE_WIDTH_IN_BITS=TICK_TYPE_WIDTH_16_BITS

# The manual shows a part of the example, which must be that part.
.PHONY: test-rtos
test-rtos: run/$(M4F)/$(RTOS)/main run/$(M4F)/$(RTOS)/short_ticks
	sed -n '/^static bdq_gate gate/,/^static unsigned shed/p' $(RTOS)/main.c | head -n -2 >$(RTOS_DIR)/shown.c
	sed -n '/^```c,ignore/,/^```$$/p' docs/firmware.md | sed '1d; $$d' | diff $(RTOS_DIR)/shown.c -
